/* Locates the moment at which a condition on the state turns true. */
#ifndef BF_TRIGGERS_H
#define BF_TRIGGERS_H

#include "integrate/device/interface.h"
#include "model/field.h"

/* Each trigger's margin at u. One is *armed* while that is not positive. */
void bf_triggers_margins(const bf_field *field, const double *parameters, bf_moment at, const double *u,
                         double *margins);

typedef struct {
    double s;    /* the share of the step, or NaN if none fires in it */
    int trigger; /* the first to fire */
} bf_firing;

/* Reads the step's interpolant, and so also finds a condition that holds for only a part of the step. If one
 * fires, `armed` says which triggers were so just before. */
bf_firing bf_triggers_find(const bf_field *field, const bf_leg *leg, const bf_step *step, bool *armed);

/* From a state near a trigger's surface: the time, either way and up to `reach`, after which the flow has
 * just passed it; or NaN. */
double bf_triggers_delay(const bf_field *field, const double *parameters, bf_moment at, const double *u,
                         int trigger, double reach);
/* Moves u along the flow, for a time so short that one step of Euler's method will do. */
void bf_triggers_slide(const bf_field *field, const double *parameters, bf_moment at, double *u, double time);

#endif
