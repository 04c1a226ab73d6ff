/* Has libSBML read the text, and refuses a document that it finds broken or that needs a package. */
#include "formats/sbml/reader.h"

/* These only draw or group what the core says. */
static const char *const harmless_packages[] = {"layout", "render", "groups"};

static bf_status refuse_packages(SBMLDocument_t *document, bf_where where, bf_error *err)
{
    static const char prefix[] = "http://www.sbml.org/sbml/level3/";
    const XMLNamespaces_t *spaces = SBMLDocument_getNamespaces(document);
    bf_arena arena = {0};
    bf_status status = BF_OK;
    for (int k = 0; spaces && !status && k < XMLNamespaces_getLength(spaces); k++) {
        const char *uri = bf_arena_adopt(&arena, XMLNamespaces_getURI(spaces, k)),
                   *rest = uri && bf_starts_with(uri, prefix) ? strchr(uri + strlen(prefix), '/') : NULL;
        const char *package = rest ? bf_trimmed(&arena, rest + 1, strcspn(rest + 1, "/")) : "core";
        if (!bf_same(package, "core") &&
            bf_names_find((bf_names){harmless_packages, BF_COUNT(harmless_packages)}, package) < 0)
            status = bf_fail_at(err, where, "basinfate reads the core of SBML, and not the package '%.60s'",
                                package);
    }
    bf_arena_free(&arena);
    return status;
}

/* Files as people save them have many faults in their notes, annotations, drawings and units, which change no
 * number.
 */
static bool matters(const XMLError_t *error)
{
    const unsigned id = XMLError_getErrorId(error), group = id / 100;
    const char *message = XMLError_getMessage(error);
    const bool in_a_package =
        id > SBMLCodesUpperBound || id == L3PackageOnLowerSBML ||
        (id == UnrecognizedElement && message && (strstr(message, "Render") || strstr(message, "Layout")));
    return XMLError_getSeverity(error) >= LIBSBML_SEV_ERROR && !in_a_package &&
           !(group == 104 || group == 105 || group == 107 || group == 108 || group == 204 ||
             (id >= DuplicateMetaId && id <= InvalidMetaidSyntax));
}

static bf_status refuse_errors(SBMLDocument_t *document, const char *path, bf_arena *arena, bf_error *err)
{
    for (unsigned k = 0; k < SBMLDocument_getNumErrors(document); k++) {
        const XMLError_t *error = (const XMLError_t *)SBMLDocument_getError(document, k);
        if (!matters(error)) continue;
        /* The last line of its message says what is wrong here, and the others recite the rule. */
        const char *whole = XMLError_getMessage(error),
                   *message = whole ? bf_trimmed(arena, whole, strlen(whole)) : "",
                   *last = strrchr(message, '\n');
        if (last && bf_starts_with(last + 1, "Reference:"))
            message = XMLError_getShortMessage(error), last = NULL;
        return bf_fail_at(err, ((bf_where){path, (int)XMLError_getLine(error)}),
                          "this is not valid SBML: %.300s", last ? last + strspn(last, "\n ") : message);
    }
    return BF_OK;
}

static bf_status read_document(bf_sbml_reader *r, SBMLDocument_t *document, bf_model_text *text)
{
    BF_TRY(refuse_packages(document, bf_sbml_where(r, document), r->err));
    BF_TRY(refuse_errors(document, r->path, r->arena, r->err));
    if (!(r->model = SBMLDocument_getModel(document)))
        return bf_fail_at(r->err, text->where, "this SBML file holds no model");
    text->where = bf_sbml_where(r, r->model);
    if (Model_isSetName(r->model)) text->description = bf_format(r->arena, "%s", Model_getName(r->model));
    BF_TRY(bf_sbml_collect(r));
    BF_TRY(bf_sbml_write_parts(r, text));
    return bf_sbml_read_events(r, text);
}

bf_status bf_sbml_read(bf_source source, bf_arena *arena, bf_model_text *text, bf_error *err)
{
    bf_sbml_reader r = {.path = source.path, .arena = arena, .err = err};
    const char *screened;
    *text = (bf_model_text){.where = {source.path, 1}};
    BF_TRY(bf_sbml_screen(source, arena, &screened, err));
    SBMLDocument_t *document = readSBMLFromString(screened);
    const bf_status status = read_document(&r, document, text);
    bf_sbml_forget(&r);
    SBMLDocument_free(document);
    return status;
}
