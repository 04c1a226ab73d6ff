/* Takes the place of this folder's other files in a build without libSBML. */
#include "formats/sbml/sbml.h"

bf_status bf_sbml_read(bf_source source, bf_arena *arena, bf_model_text *text, bf_error *err)
{
    (void)arena, (void)text;
    return bf_fail_at(err, ((bf_where){source.path, 1}),
                      "this is an SBML file, and basinfate was built without libSBML; install libsbml5-dev "
                      "and build it again");
}
