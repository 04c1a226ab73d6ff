/* Files, folders and the clock. Functions that return bool leave the cause of a failure in errno. */
#ifndef BF_SYSTEM_H
#define BF_SYSTEM_H

#include "base/text.h"

/* Appends the file's bytes; fails with EFBIG past the limit. */
bool bf_read_file(const char *path, size_t limit, bf_text *bytes);
bool bf_write_all(int descriptor, const void *bytes, size_t length);
bool bf_write_all_at(int descriptor, const void *bytes, size_t length, int64_t offset);
bool bf_read_all(int descriptor, void *bytes, size_t length, int64_t offset);
/* Opens a new file, whose name is the prefix and a random number that is not 0. Returns -1 on failure. */
int bf_create_numbered(const char *folder, const char *prefix, uint64_t *number);
const char *bf_numbered_path(bf_arena *arena, const char *folder, const char *prefix, uint64_t number);
/* Writes under a temporary name, syncs and renames, so that readers see all or nothing. */
bool bf_publish_file(const char *path, const void *bytes, size_t length);
/* Forces a file or a folder's entries to disk. */
bool bf_path_sync(const char *path);
bool bf_is_file(const char *path);
bool bf_is_folder(const char *path);
/* A folder, a device or a pipe: what a result must never replace. */
bool bf_is_special(const char *path);
bool bf_is_same_file(const char *a, const char *b);
/* Creates the folder and its parents, for the owner alone. */
bool bf_folder_create(const char *path);
/* The sorted names in a folder, but for those that start with a dot; none if it cannot be read. */
bf_names bf_folder_list(bf_arena *arena, const char *path);
/* Removes a folder of plain files. */
void bf_folder_remove(const char *path);
const char *bf_folder_of(bf_arena *arena, const char *path);
const char *bf_temporary_folder(void);

/* Seconds since an arbitrary moment. */
double bf_seconds(void);
void bf_sleep(double seconds);

#endif
