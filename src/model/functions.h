/* A model's equations as functions, compiled or interpreted. field.h says what each gives. This file is also
 * compiled with each model. */
#ifndef BF_FUNCTIONS_H
#define BF_FUNCTIONS_H

/* `slope` may be NULL. */
typedef struct {
    void (*rates)(void *self, double t, const double *x, const double *p, double *rate, double *slope);
    /* du/dt and its Jacobian by u. After the n states, x holds each one's coordinate. */
    void (*motions)(void *self, double t, double piece, const double *x, const double *p, double *motion,
                    double *slope);
    void (*jump)(void *self, int event, double t, const double *x, const double *p, double *after);
    void (*margins)(void *self, double t, double piece, const double *x, const double *p, double *margin);
    double (*forcing_period)(void *self, const double *p);
    double (*until_switch)(void *self, double t, const double *p);
    /* What the vector stepper needs of the parameters and of a piece; NULL if nothing. */
    void (*prepare)(double piece, const double *p, double *constants);
} bf_functions;

#endif
