#include "integrate/kernel.h"

#include "base/environment.h"
#include "integrate/wide/engine.h"
#include "model/emit.h"

/* The files of device/, as CMake embeds them. */
extern const char bf_text_before_model[], bf_text_after_model[], bf_text_after_operations[];

const char *const bf_instruction_names[BF_INSTRUCTION_SETS] = {"portable", "neon", "avx2", "avx512"};

/* A small model's loops over its states are unrolled. */
enum { MOST_SMALL_STATES = 8 };

/* No contraction and no fast-math: a member's bits must not depend on its lane. The flags also undo what $CC
 * or the compiler's defaults may turn on, since the code may run on other nodes than it was compiled on. */
#define COMMON_FLAGS                                                                                         \
    "-std=gnu11", "-O2", "-fno-fast-math", "-ffp-contract=off", "-fno-math-errno", "-fno-strict-aliasing",   \
        "-fno-tree-vectorize"
enum { MOST_FLAGS = 16 };
static const char *const flags[BF_INSTRUCTION_SETS][MOST_FLAGS] = {
#ifdef __x86_64__
    [BF_PORTABLE] = {COMMON_FLAGS, "-march=x86-64", "-mno-sse3"},
    [BF_AVX2] = {COMMON_FLAGS, "-march=x86-64", "-mno-avx512f", "-mavx2", "-mfma"},
    [BF_AVX512] = {COMMON_FLAGS, "-march=x86-64", "-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"},
#elif defined(__aarch64__)
    [BF_PORTABLE] = {COMMON_FLAGS, "-march=armv8-a", "-DWITHOUT_NEON"},
    [BF_NEON] = {COMMON_FLAGS, "-march=armv8-a"},
#else
    [BF_PORTABLE] = {COMMON_FLAGS},
#endif
};

/* The best set of this architecture that is no higher. */
static bf_instructions at_most(int set)
{
    while (!flags[set][0]) set--;
    return (bf_instructions)set;
}

/* These passes take a quarter of the compiler's time, and gain nothing here. Before GCC 12 the pragma would
 * also undo the flags. */
static const char idle_passes[] =
    "#if __GNUC__ >= 12 && !defined(__clang__)\n"
    "#pragma GCC optimize(\"no-tree-vrp,no-tree-pre,no-gcse,no-ipa-cp,no-tree-pta,no-code-hoisting\")\n"
    "#pragma GCC optimize(\"no-thread-jumps,no-expensive-optimizations,no-ipa-icf,no-ipa-modref\")\n"
    "#endif\n";

bf_status bf_instructions_here(bf_instructions *best, bf_error *err)
{
    *best = BF_PORTABLE;
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) *best = BF_AVX2;
    if (__builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl")) *best = BF_AVX512;
#elif defined(__aarch64__)
    *best = BF_NEON;
#endif
    const char *asked = bf_environment_get("BASINFATE_INSTRUCTIONS", NULL);
    if (!asked) return BF_OK;
    int index;
    BF_TRY(bf_names_choose((bf_names){bf_instruction_names, BF_INSTRUCTION_SETS}, asked, "instruction set",
                           (bf_where){"BASINFATE_INSTRUCTIONS", 0}, &index, err));
    if (index < (int)*best) *best = at_most(index);
    return BF_OK;
}

/* The same for every wide model. */
static char *write_wide_source(void)
{
    bf_text c = {0};
    bf_text_printf(&c, "%s", bf_text_before_model);
    bf_emit_operations(&c);
    bf_text_printf(&c, "%s", bf_text_after_operations);
    return c.data;
}

static char *write_source(bf_model *model)
{
    if (bf_is_wide(model)) return write_wide_source();
    /* A large model has enough independent work of its own, and more vectors would overflow the cache. */
    const int vectors = model->states <= 4 ? 4 : model->states <= MOST_SMALL_STATES ? 2 : 1;
    bf_text c = {0};
    bf_text_printf(&c, "#ifndef VECTORS\n#define VECTORS %d\n#endif\n#define SMALL_MODEL %d\n", vectors,
                   model->states <= MOST_SMALL_STATES);
    bf_text_printf(&c, "%s%s", idle_passes, bf_text_before_model);
    bf_emit_scalar(model, &c);
    bf_emit_vector(model, &c);
    bf_text_printf(&c, "%s", bf_text_after_model);
    return c.data;
}

typedef struct {
    const char *words[1 + MOST_FLAGS];
} flag_list;

static flag_list narrow_flags(int set)
{
    flag_list list = {{"-DVECTORS=1"}};
    memcpy(list.words + 1, flags[set], sizeof flags[set]);
    return list;
}

static bool is_cached(const char *source, int set, bool narrow, bool any_compiler, bf_text *library)
{
    return bf_compiler_cached(source, flags[set], any_compiler, library) ||
           (narrow && bf_compiler_cached(source, narrow_flags(set).words, any_compiler, library));
}

bf_status bf_kernel_build(bf_model *model, bool narrow, bf_instructions *instructions, bf_text *library,
                          bf_error *err)
{
    char *source = write_source(model);
    bf_status status = BF_OK;
    const int best = *instructions = at_most((int)*instructions);
    narrow = narrow && !bf_is_wide(model) && model->states <= MOST_SMALL_STATES;
    if (!is_cached(source, best, narrow, false, library))
        status = bf_compiler_run(source, narrow ? narrow_flags(best).words : flags[best], library, err);
    for (int lesser = best; status == BF_FAILURE && lesser >= 0; lesser--) {
        if (!flags[lesser][0] || !is_cached(source, lesser, true, true, library)) continue;
        *instructions = (bf_instructions)lesser;
        status = BF_OK;
    }
    free(source);
    return status;
}

bf_status bf_kernel_load(bf_model *model, const bf_text *library, bf_kernel *kernel, bf_error *err)
{
    const void *symbol;
    BF_TRY(bf_library_load(library, "basinfate_model", &kernel->library, &symbol, err));
    const bf_compiled_model *code = kernel->code = symbol;
    const int n = model->states;
    /* The Jacobian and its factors dominate an implicit step of a large system. */
    kernel->field =
        (bf_field){model, model->kinds,    model->coordinates,          n, model->species, &code->functions,
                   NULL,  code->constants, 2 + n / 8.0 + n * n / 2000.0};
    kernel->tape = code->functions.rates ? NULL : bf_engine_create(model, &kernel->field);
    return BF_OK;
}

bf_status bf_kernel_open(bf_model *model, bf_kernel *kernel, bf_error *err)
{
    bf_instructions instructions;
    bf_text library = {0};
    bf_status status = bf_instructions_here(&instructions, err);
    if (!status) status = bf_kernel_build(model, false, &instructions, &library, err);
    if (!status) status = bf_kernel_load(model, &library, kernel, err);
    free(library.data);
    return status;
}

void bf_kernel_close(bf_kernel *kernel)
{
    bf_engine_free(kernel->tape);
    kernel->tape = NULL;
    bf_library_unload(&kernel->library);
}
