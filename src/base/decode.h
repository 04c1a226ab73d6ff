/* From the bytes that editors and spreadsheets save to plain UTF-8. */
#ifndef BF_DECODE_H
#define BF_DECODE_H

#include "base/text.h"

/* Reads UTF-8, UTF-16, UTF-32 and Windows-1252. The result, in the arena, has "\n" line ends, ASCII
 * blanks and minus signs, and no byte-order mark or invisible characters. */
bf_status bf_decode(bf_arena *arena, const char *bytes, size_t length, const char *file, char **out,
                    bf_error *err);

#endif
