/* The time, memory and disk that a run will need, from its pilot. docs/clusters.md has the model. */
#ifndef BF_FORECAST_H
#define BF_FORECAST_H

#include "ensemble/pilot.h"

/* The advice on ranks is for a file system of this speed, in bytes a second, and for this efficiency. */
#define BF_ASSUMED_BANDWIDTH 1e10
#define BF_WANTED_EFFICIENCY 0.8

typedef struct {
    double seconds;              /* on one core */
    double memory, first_memory; /* of each rank, and of rank 0 */
    double file, peak_disk;
    int64_t ranks;
    double seconds_on_ranks;
} bf_forecast;

/* For this process just after its pilot, whose memory it takes as the base. */
bf_forecast bf_forecast_of(const bf_layout *layout, const bf_pilot *pilot);

#endif
