/* The generated functions, in the forms that bf_compiled_model gives them. */
#ifndef BF_DEVICE_SCALAR_H
#define BF_DEVICE_SCALAR_H

static void model_rates(UNUSED void *self, double t, const double *x, const double *p, double *rate,
                        double *slope)
{
    (slope ? slopes : rates)(t, t, x, p, rate, slope);
}

static void model_jump(UNUSED void *self, int event, double t, const double *x, const double *p,
                       double *after)
{
    jumps[event](t, t, x, p, after, 0);
}

static void model_margins(UNUSED void *self, double t, double piece, const double *x, const double *p,
                          double *margin)
{
    margins(t, piece, x, p, margin, 0);
}

static double model_forcing_period(UNUSED void *self, const double *p)
{
    double value;
    period(0, 0, 0, p, &value, 0);
    return value;
}

static double model_until_switch(UNUSED void *self, double t, const double *p)
{
    double value;
    until_switch(t, t, 0, p, &value, 0);
    return value;
}

static void model_prepare(double piece, const double *p, double *q)
{
    constants(0, piece, 0, p, q, 0);
}

const bf_compiled_model basinfate_model = {{model_rates, model_motions, model_jump, model_margins,
                                            model_forcing_period, model_until_switch, model_prepare},
                                           CONSTANTS,
                                           LANES,
                                           workspace_size,
                                           advance};

#endif
