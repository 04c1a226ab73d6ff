/* Gathers what the file says about each of its names. */
#include "formats/sbml/reader.h"

#include "model/lexer.h"

#include <search.h>

static int by_id(const void *a, const void *b)
{
    return strcmp(((const bf_symbol *)a)->id, ((const bf_symbol *)b)->id);
}

static int by_text(const void *a, const void *b)
{
    return strcmp(a, b);
}

static bf_symbol *look_up(const bf_sbml_reader *r, const char *id)
{
    bf_symbol *const *found = tfind(&(bf_symbol){.id = id}, &r->by_id, by_id);
    return found ? *found : NULL;
}

static const char *local_id(const bf_sbml_reader *r, const char *reaction, const char *id)
{
    return bf_format(r->arena, "%s %s", reaction, id);
}

bf_status bf_sbml_find(bf_sbml_reader *r, const char *id, const char *reaction, bf_where where,
                       bf_symbol **out)
{
    id = id ? id : "";
    *out = reaction ? look_up(r, local_id(r, reaction, id)) : NULL;
    if (!*out) *out = look_up(r, id);
    return *out ? BF_OK : bf_fail_at(r->err, where, "'%.200s' is not declared", id);
}

static void give_name(bf_sbml_reader *r, bf_symbol *s, const char *wanted)
{
    static const char *const reserved[] = {"t", "pi", "and", "or", "not"};
    s->name = bf_format(r->arena, "%s", wanted);
    while (bf_names_find((bf_names){reserved, BF_COUNT(reserved)}, s->name) >= 0 ||
           tfind(s->name, &r->names, by_text) || (look_up(r, s->name) && look_up(r, s->name) != s))
        s->name = bf_format(r->arena, "%s_", s->name);
    tsearch(s->name, &r->names, by_text);
}

static bf_symbol *add(bf_sbml_reader *r, const char *id, bf_where where)
{
    bf_symbol *s = *BF_APPEND(r->symbols, r->count) = BF_TAKE(r->arena, bf_symbol, 1);
    *s = (bf_symbol){.id = bf_format(r->arena, "%s", id), .where = where};
    return s;
}

bf_symbol *bf_sbml_add_own(bf_sbml_reader *r, const char *wanted, bf_where where)
{
    bf_symbol *s = add(r, wanted, where);
    give_name(r, s, wanted);
    return s;
}

/* It gets its name once all ids are known. */
static bf_status declare(bf_sbml_reader *r, const char *id, const void *element, bool has_value, double value,
                         bf_symbol **out)
{
    const bf_where where = bf_sbml_where(r, element);
    if (!id || !*id) return bf_fail_at(r->err, where, "this element has no id");
    if (look_up(r, id)) return bf_fail_at(r->err, where, "'%.200s' is declared twice", id);
    if (r->count == BF_MOST_PARAMETERS)
        return bf_fail_at(r->err, where, "the model has more than the limit of %d names", BF_MOST_PARAMETERS);
    bf_symbol *s = add(r, id, where);
    s->has_value = has_value, s->value = value;
    tsearch(s, &r->by_id, by_id);
    if (out) *out = s;
    return BF_OK;
}

static bf_status declare_species(bf_sbml_reader *r, Species_t *species)
{
    const bool as_concentration = Species_isSetInitialConcentration(species);
    const char *compartment = Species_getCompartment(species);
    bf_symbol *s;
    BF_TRY(declare(
        r, Species_getId(species), species, as_concentration || Species_isSetInitialAmount(species),
        as_concentration ? Species_getInitialConcentration(species) : Species_getInitialAmount(species), &s));
    BF_TRY(bf_sbml_find(r, compartment, NULL, s->where, &s->compartment));
    const Compartment_t *own = Model_getCompartmentById(r->model, compartment);
    if (!own) return bf_fail_at(r->err, s->where, "'%.200s' is no compartment", compartment);
    const bool has_size = Compartment_getSpatialDimensionsAsDouble(own) != 0 || Compartment_isSetSize(own);
    s->is_concentration = has_size && !Species_getHasOnlySubstanceUnits(species);
    s->given_as_concentration = has_size && as_concentration;
    return BF_OK;
}

static int count_references(const Reaction_t *reaction)
{
    return (int)(Reaction_getNumReactants(reaction) + Reaction_getNumProducts(reaction));
}

/* The reactants come first. */
static SpeciesReference_t *reference_of(Reaction_t *reaction, int k)
{
    const int reactants = (int)Reaction_getNumReactants(reaction);
    return k < reactants ? Reaction_getReactant(reaction, (unsigned)k)
                         : Reaction_getProduct(reaction, (unsigned)(k - reactants));
}

static double stoichiometry_of(const SpeciesReference_t *reference)
{
    return SpeciesReference_getStoichiometry(reference) / SpeciesReference_getDenominator(reference);
}

static bf_status declare_reaction(bf_sbml_reader *r, Reaction_t *reaction)
{
    KineticLaw_t *law = Reaction_getKineticLaw(reaction);
    bf_symbol *s;
    BF_TRY(declare(r, Reaction_getId(reaction), reaction, false, 0, &s));
    if (Reaction_getFast(reaction))
        return bf_fail_at(r->err, s->where,
                          "'%.200s' is a fast reaction, which basinfate does not read; give it a large rate",
                          s->id);
    if (!law || !KineticLaw_getMath(law))
        return bf_fail_at(r->err, s->where, "the reaction '%.200s' has no kinetic law", s->id);
    s->assigned = (bf_math){KineticLaw_getMath(law), bf_sbml_where(r, law), s->id};
    for (unsigned k = 0; k < KineticLaw_getNumParameters(law); k++) {
        const Parameter_t *p = KineticLaw_getParameter(law, k);
        const char *id = Parameter_getId(p);
        BF_TRY(declare(r, id ? local_id(r, s->id, id) : NULL, p, Parameter_isSetValue(p),
                       Parameter_getValue(p), NULL));
    }
    for (int k = 0; k < count_references(reaction); k++) {
        const SpeciesReference_t *reference = reference_of(reaction, k);
        if (SpeciesReference_isSetId(reference))
            BF_TRY(declare(r, SpeciesReference_getId(reference), reference,
                           !isnan(stoichiometry_of(reference)), stoichiometry_of(reference), NULL));
    }
    return BF_OK;
}

static bf_status declare_all(bf_sbml_reader *r)
{
    for (unsigned k = 0; k < Model_getNumCompartments(r->model); k++) {
        const Compartment_t *c = Model_getCompartment(r->model, k);
        BF_TRY(declare(r, Compartment_getId(c), c, true,
                       Compartment_isSetSize(c) ? Compartment_getSize(c) : 1, NULL));
    }
    for (unsigned k = 0; k < Model_getNumSpecies(r->model); k++)
        BF_TRY(declare_species(r, Model_getSpecies(r->model, k)));
    for (unsigned k = 0; k < Model_getNumParameters(r->model); k++) {
        const Parameter_t *p = Model_getParameter(r->model, k);
        BF_TRY(declare(r, Parameter_getId(p), p, Parameter_isSetValue(p), Parameter_getValue(p), NULL));
    }
    for (unsigned k = 0; k < Model_getNumReactions(r->model); k++)
        BF_TRY(declare_reaction(r, Model_getReaction(r->model, k)));
    for (int k = 0; k < r->count; k++) {
        char *wanted = bf_format(r->arena, "%s", r->symbols[k]->id);
        if (strchr(wanted, ' ')) *strchr(wanted, ' ') = '_';
        give_name(r, r->symbols[k], wanted);
        BF_TRY(bf_name_check(r->symbols[k]->name, r->symbols[k]->where, r->err));
    }
    return BF_OK;
}

static bf_status set_once(bf_sbml_reader *r, const bf_symbol *s, bf_math *slot, bf_math math)
{
    if (!math.node) return BF_OK;
    if (slot->node || s->assigned.node || (slot == &s->assigned && (s->rate.node || s->initial.node)))
        return bf_fail_at(r->err, math.where, "'%.200s' has a rule or an initial assignment already", s->id);
    *slot = math;
    return BF_OK;
}

static bf_status attach_formulas(bf_sbml_reader *r)
{
    bf_symbol *s;
    for (unsigned k = 0; k < Model_getNumRules(r->model); k++) {
        const Rule_t *rule = Model_getRule(r->model, k);
        const bf_math math = {Rule_getMath(rule), bf_sbml_where(r, rule), NULL};
        if (Rule_isAlgebraic(rule))
            return bf_fail_at(
                r->err, math.where,
                "basinfate does not read algebraic rules; solve this one for a name, as an assignment rule");
        BF_TRY(bf_sbml_find(r, Rule_getVariable(rule), NULL, math.where, &s));
        BF_TRY(set_once(r, s, Rule_isRate(rule) ? &s->rate : &s->assigned, math));
    }
    for (unsigned k = 0; k < Model_getNumInitialAssignments(r->model); k++) {
        const InitialAssignment_t *a = Model_getInitialAssignment(r->model, k);
        const bf_math math = {InitialAssignment_getMath(a), bf_sbml_where(r, a), NULL};
        BF_TRY(bf_sbml_find(r, InitialAssignment_getSymbol(a), NULL, math.where, &s));
        BF_TRY(set_once(r, s, &s->initial, math));
    }
    for (unsigned k = 0; k < Model_getNumEvents(r->model); k++) {
        Event_t *event = Model_getEvent(r->model, k);
        for (unsigned j = 0; j < Event_getNumEventAssignments(event); j++) {
            const EventAssignment_t *a = Event_getEventAssignment(event, j);
            BF_TRY(bf_sbml_find(r, EventAssignment_getVariable(a), NULL, bf_sbml_where(r, a), &s));
            if (s->assigned.node)
                return bf_fail_at(r->err, bf_sbml_where(r, a),
                                  "an event cannot set '%.200s', which has a rule", s->id);
            s->set_by_events |= EventAssignment_getMath(a) != NULL;
        }
    }
    return BF_OK;
}

/* A stoichiometry that may be more than a number is a symbol. */
static bf_status write_stoichiometry(bf_sbml_reader *r, const char *reaction, SpeciesReference_t *reference,
                                     const char **text)
{
    const StoichiometryMath_t *math = SpeciesReference_getStoichiometryMath(reference);
    const bf_where where = bf_sbml_where(r, reference);
    bf_symbol *s = SpeciesReference_isSetId(reference) ? look_up(r, SpeciesReference_getId(reference)) : NULL;
    if (math && !s)
        s = bf_sbml_add_own(
            r, bf_format(r->arena, "%.50s_%.50s", reaction, SpeciesReference_getSpecies(reference)), where);
    if (math) BF_TRY(set_once(r, s, &s->assigned, (bf_math){StoichiometryMath_getMath(math), where, NULL}));
    if (s ? !s->has_value && !s->assigned.node && !s->initial.node : !isfinite(stoichiometry_of(reference)))
        return bf_fail_at(r->err, where, "'%.200s' has no stoichiometry in the reaction '%.200s'",
                          SpeciesReference_getSpecies(reference), reaction);
    *text = s ? s->name : bf_format(r->arena, "(%s)", bf_exact(stoichiometry_of(reference)).text);
    return BF_OK;
}

static bf_status add_flux(bf_sbml_reader *r, Reaction_t *reaction, int k)
{
    SpeciesReference_t *reference = reference_of(reaction, k);
    const bf_where where = bf_sbml_where(r, reference);
    const bf_symbol *rate = look_up(r, Reaction_getId(reaction));
    const char *stoichiometry = NULL;
    bf_symbol *s, *factor = NULL;
    BF_TRY(bf_sbml_find(r, SpeciesReference_getSpecies(reference), NULL, where, &s));
    if (!s->compartment) return bf_fail_at(r->err, where, "'%.200s' is no species", s->id);
    const Species_t *species = Model_getSpeciesById(r->model, s->id);
    BF_TRY(write_stoichiometry(r, rate->id, reference, &stoichiometry));
    if (Species_getBoundaryCondition(species) || Species_getConstant(species)) return BF_OK;
    if (s->rate.node || s->assigned.node)
        return bf_fail_at(r->err, where,
                          "both a reaction and a rule change '%.200s'; make it a boundary species", s->id);
    if (Species_isSetConversionFactor(species) || Model_isSetConversionFactor(r->model))
        BF_TRY(bf_sbml_find(r,
                            Species_isSetConversionFactor(species) ? Species_getConversionFactor(species)
                                                                   : Model_getConversionFactor(r->model),
                            NULL, where, &factor));
    s->conversion = factor ? factor->name : NULL;
    bf_text_printf(&s->flux, " %c %s*%s", k < (int)Reaction_getNumReactants(reaction) ? '-' : '+',
                   stoichiometry, rate->name);
    return BF_OK;
}

bf_status bf_sbml_collect(bf_sbml_reader *r)
{
    BF_TRY(declare_all(r));
    BF_TRY(attach_formulas(r));
    for (unsigned k = 0; k < Model_getNumReactions(r->model); k++)
        for (int j = 0; j < count_references(Model_getReaction(r->model, k)); j++)
            BF_TRY(add_flux(r, Model_getReaction(r->model, k), j));
    return BF_OK;
}

static void leave(void *entry)
{
    (void)entry;
}

void bf_sbml_forget(bf_sbml_reader *r)
{
    for (int k = 0; k < r->count; k++) free(r->symbols[k]->flux.data);
    tdestroy(r->by_id, leave);
    tdestroy(r->names, leave);
    free(r->symbols);
}
