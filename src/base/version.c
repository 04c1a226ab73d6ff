#include <basinfate/basinfate.h>

const char *bf_version(void)
{
    return BF_VERSION;
}
