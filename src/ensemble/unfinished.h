/* A look into the journal of a run that has not finished. */
#ifndef BF_UNFINISHED_H
#define BF_UNFINISHED_H

#include "store/dataset.h"

/* The counts so far. `dataset` starts zeroed. Not collective, and it writes nothing in the journal. */
bf_status bf_read_unfinished(const char *output, bf_dataset *dataset, bf_error *err);

#endif
