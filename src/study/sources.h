/* The texts that make up a study. They are read once, then travel to the other ranks and into the
 * journal and the result, so that each of those can rebuild the study without the user's files. */
#ifndef BF_SOURCES_H
#define BF_SOURCES_H

#include "formats/source.h"
#include "model/series.h"

typedef enum {
    BF_STUDY_TEXT,
    BF_MODEL_TEXT,
    BF_DESIGN_FILE,
    BF_STARTS_FILE,
    BF_SETTINGS,      /* one NAME=VALUE a line, from --set */
    BF_PETSC_OPTIONS, /* one a line */
    BF_DATA_FILES,    /* those that the model names, each after a line with its name's length and its own */
    BF_SPECIES_LIST,  /* one a line: those of an imported model, which once chosen stay with the run */
    BF_SOURCE_KINDS
} bf_source_kind;

extern const char *const bf_source_names[BF_SOURCE_KINDS];

enum { BF_MEGABYTES_OF_TEXT = 16 };

/* Zeroed, it is empty. It owns its strings. */
typedef struct {
    bf_arena arena;
    bf_source parts[BF_SOURCE_KINDS]; /* with NULLs where the study has no such part */
    bf_names swept;    /* borrowed: what a command varies beside the study, which may be entries of arrays */
    bool gathers_data; /* the data files come from disk; if not, those that it has are all */
    bool predates_species_list; /* a journal of release 0.1, whose species follow from its own rule */
} bf_sources;

void bf_sources_put(bf_sources *sources, bf_source_kind kind, const char *path, const char *text);
/* Reads and decodes a file, unless the part is already there. `asked` is where the user named it. */
bf_status bf_sources_read(bf_sources *sources, bf_source_kind kind, const char *path, bf_where asked,
                          bf_error *err);
/* The same for one of the data files, which is known by its name in the model. If there is no such file,
 * `standby` serves, unless that is NULL. */
bf_status bf_sources_read_data(bf_sources *sources, bf_formula name, const char *path, int megabytes,
                               const bf_source *standby, bf_source *data, bf_error *err);
/* A study or a model, as named on the command line: a file, or an entry of the catalogue. */
bf_status bf_sources_open(bf_sources *sources, const char *name, bf_error *err);
/* The lines of a part. */
bf_names bf_sources_lines(bf_sources *sources, bf_source_kind kind);

void bf_sources_put_species(bf_sources *sources, bf_names species);

void bf_sources_pack(const bf_sources *sources, bf_text *bytes);
/* False if the bytes are not from bf_sources_pack. */
bool bf_sources_unpack(bf_sources *sources, const char *bytes, size_t length);

/* The models and studies of jobs/, which are built into the program. Each list ends with a NULL path. */
extern const bf_source bf_catalogue_models[], bf_catalogue_studies[], bf_catalogue_tables[];
const bf_source *bf_catalogue_find(const bf_source *catalogue, const char *name);
bf_names bf_catalogue_names(const bf_source *catalogue, bf_arena *arena);

#endif
