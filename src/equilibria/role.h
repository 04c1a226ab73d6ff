/* The part that a state plays in a candidate attractor. */
#ifndef BF_ROLE_H
#define BF_ROLE_H

typedef enum {
    BF_KEPT,  /* a variable, or a species that persists */
    BF_LOST,  /* a species that is dying out */
    BF_ABSENT /* one that is at zero for good */
} bf_role;

#endif
