/* One description of what a command has to say, printed as text, JSON or CSV on standard output.
 *
 * Values go into the open record: the top level, or an item of a list. In text a list is either a table
 * or a series of blocks; only blocks may hold further lists. CSV has the tables alone. */
#ifndef BF_PRINTER_H
#define BF_PRINTER_H

#include "base/numbers.h"
#include "base/text.h"

typedef enum { BF_AS_TEXT, BF_AS_JSON, BF_AS_CSV } bf_style;

typedef struct {
    const char *key, *text;
    bool numeric;
} bf_cell;

typedef struct {
    bf_style style;
    int depth;
    bool needs_comma, in_item[8];
    bool in_table, csv_header_done;
    const char *title;
    bf_cell *cells; /* of the open table */
    int cell_count, rows;
    bf_arena arena;
} bf_printer;

void bf_print_begin(bf_printer *p, bf_style style);
/* Fails if the output could not be written. */
bf_status bf_print_end(bf_printer *p, bf_error *err);
/* The same, but an earlier failure and its message come first. */
bf_status bf_print_end_after(bf_printer *p, bf_status earlier, bf_error *err);

void bf_print_table(bf_printer *p, const char *key, const char *title);
void bf_print_blocks(bf_printer *p, const char *key);
void bf_print_item(bf_printer *p);
void bf_print_close(bf_printer *p);
/* One record as a value, outside a table. Text shows the title. */
void bf_print_record(bf_printer *p, const char *key, const char *title);
void bf_print_close_record(bf_printer *p);

/* A sentence, in text only. */
void bf_print_line(bf_printer *p, const char *format, ...) BF_PRINTF(2, 3);

/* A value that is already in the style's own form; for values.c. */
void bf_print_cell(bf_printer *p, const char *key, const char *text, bool numeric);

/* NULL and NaN are left blank, and are null in JSON. */
void bf_print_text(bf_printer *p, const char *key, const char *text);
void bf_print_number(bf_printer *p, const char *key, double value);
void bf_print_count(bf_printer *p, const char *key, int64_t count);
void bf_print_flag(bf_printer *p, const char *key, bool flag);
/* In JSON and CSV, KEY, KEY_low and KEY_high. */
void bf_print_estimate(bf_printer *p, const char *key, bf_estimate estimate, bool percent);
/* An estimate in percent. Text leaves out the interval of a share that is not of a random sample. */
void bf_print_share(bf_printer *p, const char *key, bf_estimate share, bool sampled);
/* In text only; `share` is from -1 to 1. */
void bf_print_bar(bf_printer *p, double share);
/* Text cuts a longer list short, and says so. */
enum { BF_MOST_IN_A_LINE = 12 };
/* With names an object, without them an array. */
void bf_print_vector(bf_printer *p, const char *key, const char *const *names, const double *values,
                     int count);
void bf_print_spectrum(bf_printer *p, const char *key, const double *real, const double *imag, int count);
/* The names for which `chosen` is 1. */
void bf_print_names(bf_printer *p, const char *key, bf_names names, const int8_t *chosen);
void bf_print_face(bf_printer *p, const char *key, bf_names species, unsigned face);
/* A sentence each in text, and the list "notes" in JSON. */
void bf_print_notes(bf_printer *p, bf_names notes);

/* One CSV field that no spreadsheet will take for a formula. */
void bf_print_csv_text(const char *text);
/* In quotes. */
const char *bf_json_text(bf_arena *arena, const char *text);

#endif
