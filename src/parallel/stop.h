/* All that asks a job to stop in good order: signals, time limits and a file. Not collective. */
#ifndef BF_STOP_H
#define BF_STOP_H

typedef struct {
    double deadline; /* on the clock of bf_seconds */
    const char *deadline_name;
    const char *file; /* whose appearing is a request; NULL for none */
    double next_look;
} bf_stop;

/* The deadline, which may be infinite, or else shortly before the end of the Slurm job. */
bf_stop bf_stop_at(double deadline);

/* What asks for the stop, or NULL. */
const char *bf_stop_reason(bf_stop *stop, double now);

#endif
