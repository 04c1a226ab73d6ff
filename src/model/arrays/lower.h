/* From patterns to the ordinary graph, for the scopes of bf_arrays_serve. For this folder alone. */
#ifndef BF_LOWER_H
#define BF_LOWER_H

/* All that has been lowered for the latest scope. */
typedef struct bf_lowered bf_lowered;

bf_lowered *bf_lowered_new(void);
void bf_lowered_free(bf_lowered *lowered);

#endif
