/* What tasks leave for later ones, in files that any rank can read. Each rank appends to a file of its own.
 * A record is kept in pages that each end in a checksum, so that any stretch of it can be read and trusted
 * alone. Not collective. Functions that return bool leave the cause of a failure in errno. */
#ifndef BF_RECORDS_H
#define BF_RECORDS_H

#include "base/text.h"

#define BF_RECORDS_PREFIX "parts-"

typedef struct {
    uint64_t key; /* of the pass */
    int64_t task, bytes, parts, count;
    uint64_t checksum; /* of the fields above */
} bf_record_head;

typedef struct {
    bf_record_head head;
    uint64_t file;
    int64_t offset; /* of its first page; 0 if there is no such record */
} bf_record_place;

typedef struct bf_records bf_records;

/* Without a folder they go to a temporary file that has no name. */
bf_records *bf_records_create(const char *folder);
void bf_records_free(bf_records *records);

/* Appends to `places` the whole records in a file of the folder, if it is one of ours. */
void bf_records_scan(bf_records *records, const char *name, bf_text *places);

/* The record waits in memory until the next flush. Completes the place, whose head is given. */
bool bf_records_append(bf_records *records, bf_record_place *place, const void *bytes);
size_t bf_records_waiting(const bf_records *records);
/* Makes what was appended readable on other nodes, and what they have flushed readable here. */
bool bf_records_flush(bf_records *records);

/* Damage gives EBADMSG. */
bool bf_records_read(bf_records *records, const bf_record_place *place, int64_t offset, int64_t length,
                     void *bytes);

#endif
