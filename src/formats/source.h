/* What every reader of a format starts from. */
#ifndef BF_SOURCE_H
#define BF_SOURCE_H

#include "base/text.h"

/* Decoded text, and the path under which messages cite it. */
typedef struct {
    const char *path, *text;
} bf_source;

#endif
