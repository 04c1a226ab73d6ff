#include "unit.h"

#include "model/derivative.h"
#include "model/emit.h"

static double number(const char *text)
{
    double value = NAN;
    bf_error err;
    if (bf_parse_number((bf_formula){.text = text, .where = BF_NOWHERE}, &value, &err))
        fail_msg("%s", err.message);
    return value;
}

TEST(test_operators_bind_as_in_a_paper)
{
    static const struct {
        const char *text;
        double value;
    } cases[] = {{"-2^2", -4},
                 {"2^3^2", 512},
                 {"2**-1", 0.5},
                 {"8/4/2", 1},
                 {"1 - 2 - 3", -4},
                 {"1 < 2 < 1.5", 0},
                 {"not 1 > 2 and 3 >= 3", 1},
                 {"0 or 0 and 1", 0},
                 {"if(1 > 2, 5, 6)", 6},
                 {"min(3, 1, 2)", 1},
                 {"log10(1e3)", 3},
                 {"2 × 3² − 1", 17},
                 {"10⁻² · 5", 0.05},
                 {"atan2(-1, -1)/pi", -0.75},
                 {"mod(-1, 3)", 2}};
    for (int i = 0; i < BF_COUNT(cases); i++) assert_near(number(cases[i].text), cases[i].value, 1e-15);
}

/* A random expression in a, x and y, and its value by C's own arithmetic. Its parts stay positive. */
static double random_expression(bf_text *text, int depth, const double *values)
{
    static const char *const forms[][3] = {{"(", " + ", ")"},           {"(", "*", ")"},
                                           {"(", "/(0.3 + ", "))"},     {"((0.2 + ", ")^tanh(", "))"},
                                           {"min(", ", 0.013 + ", ")"}, {"exp(-", "/(1 + ", "))"},
                                           {"log(1 + ", "*", ")"},      {"sqrt(", " + 0.1 + ", ")"},
                                           {"(1.5 + sin(", " - ", "))"}};
    if (depth == 0) {
        const int leaf = (int)(3 * next_random());
        bf_text_printf(text, "%c", "axy"[leaf]);
        return values[leaf];
    }
    const int form = (int)(BF_COUNT(forms) * next_random());
    bf_text_printf(text, "%s", forms[form][0]);
    const double p = random_expression(text, depth - 1, values);
    bf_text_printf(text, "%s", forms[form][1]);
    const double q = random_expression(text, (int)(depth * next_random()), values);
    bf_text_printf(text, "%s", forms[form][2]);
    const double results[] = {p + q,
                              p * q,
                              p / (0.3 + q),
                              pow(0.2 + p, tanh(q)),
                              fmin(p, 0.013 + q),
                              exp(-p / (1 + q)),
                              log(1 + p * q),
                              sqrt(p + 0.1 + q),
                              1.5 + sin(p - q)};
    return results[form];
}

static bf_study *model_with(const char *equation)
{
    bf_arena arena = {0};
    bf_study *study = study_from(bf_format(
        &arena, "model:\n  parameters: {a: 0.7}\n  species: {x: 1, y: 1}\n  equations:\n    y: 0\n    x: %s",
        equation));
    bf_arena_free(&arena);
    return study;
}

static double value_at(const bf_model *model, int node, double x, double y)
{
    return bf_value_of(model->graph, node,
                       &(bf_point){.parameters = model->defaults, .state = (const double[]){x, y}});
}

TEST(test_random_expressions_have_their_values_and_derivatives)
{
    for (int trial = 0; trial < 300; trial++) {
        const double x = 0.1 + next_random(), y = 0.1 + next_random(), h = 1e-6;
        bf_text text = {0};
        const double expected = random_expression(&text, 4, (const double[]){0.7, x, y});
        bf_study *study = model_with(text.data);
        bf_model *model = study->model;
        const int f = model->equations[0];
        int slope;
        bf_differentiate(model->graph, &f, 1, bf_leaf(model->graph, BF_STATE, 0), &slope);
        assert_near(value_at(model, f, x, y), expected, 1e-13 * (1 + expected));
        /* A central difference with this step is good to about 1e-9. */
        const double difference = (value_at(model, f, x + h, y) - value_at(model, f, x - h, y)) / (2 * h);
        assert_near(value_at(model, slope, x, y), difference, 1e-7 * (1 + fabs(difference)));
        bf_study_free(study);
        free(text.data);
    }
}

TEST(test_any_expression_less_its_value_at_zero_is_factored)
{
    for (int trial = 0; trial < 200; trial++) {
        bf_text e = {0}, equation = {0};
        random_expression(&e, 3, (const double[]){1, 1, 1});
        bf_text_printf(&equation, "%s - ", e.data);
        for (const char *c = e.data; *c; c++)
            bf_text_append(&equation, *c == 'x' && c[1] != 'p' ? "0" : c, 1);
        bf_study *study = model_with(equation.data);
        const bf_model *model = study->model;
        const double x = 0.1 + next_random(), y = 0.1 + next_random();
        /* min(0, b) is known to be 0 only where b's sign is. */
        if (!strstr(e.data, "min")) assert_int_equal(model->kinds[0], BF_LOGGED);
        if (model->kinds[0] == BF_LOGGED)
            assert_near(x * value_at(model, model->rates[0], x, y),
                        value_at(model, model->equations[0], x, y), 1e-9);
        bf_study_free(study);
        free(e.data);
        free(equation.data);
    }
}

TEST(test_growth_per_head_has_its_limit_however_rare_the_species)
{
    static const struct {
        const char *equation;
        double limit; /* at y = 2 */
    } cases[] = {{"y*(1 - exp(-a*x))", 1.4},
                 {"1 - a/(a + x)", 1 / 0.7},
                 {"log(1 + a*x)", 0.7},
                 {"x^1.2 - x", -1},
                 {"tanh(x/y)", 0.5},
                 {"min(a*x, y)", 0.7},
                 {"sqrt(a + x) - sqrt(a)", 0.5 / 0.83666002653407554},
                 {"x - max(0, x - a)", 1},
                 {"x*y/(x + y)", 1}};
    for (int i = 0; i < BF_COUNT(cases); i++) {
        bf_study *study = model_with(cases[i].equation);
        assert_int_equal(study->model->kinds[0], BF_LOGGED);
        assert_near(value_at(study->model, study->model->rates[0], 1e-120, 2), cases[i].limit, 1e-12);
        assert_near(value_at(study->model, study->model->rates[0], 0, 2), cases[i].limit, 1e-12);
        bf_study_free(study);
    }
}

TEST(test_inflow_is_not_mistaken_for_growth_per_head)
{
    static const char *const equations[] = {"a - x", "a*(y - x)", "if(y > 100, a, 0) - x",
                                            "max(0, y - 1e6) - x", "x - a"};
    for (int i = 0; i < BF_COUNT(equations); i++) {
        bf_study *study = model_with(equations[i]);
        assert_int_equal(study->model->kinds[0], BF_INFLOW);
        bf_study_free(study);
    }
}

TEST(test_generated_c_holds_no_name_of_the_user)
{
    bf_study *study = study_from("model: {description: SECRET, parameters: {SECRET1: 1}, species: {SECRET2: "
                                 "1}, define: {SECRET3: SECRET1*SECRET2}, equations: {SECRET2: SECRET3}}");
    bf_text c = {0};
    bf_emit_scalar(study->model, &c);
    bf_emit_vector(study->model, &c);
    assert_non_null(strstr(c.data, "vector_motions"));
    assert_null(strstr(c.data, "SECRET"));
    free(c.data);
    bf_study_free(study);
}

int test_expressions(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_operators_bind_as_in_a_paper),
        cmocka_unit_test(test_random_expressions_have_their_values_and_derivatives),
        cmocka_unit_test(test_any_expression_less_its_value_at_zero_is_factored),
        cmocka_unit_test(test_growth_per_head_has_its_limit_however_rare_the_species),
        cmocka_unit_test(test_inflow_is_not_mistaken_for_growth_per_head),
        cmocka_unit_test(test_generated_c_holds_no_name_of_the_user),
    };
    return cmocka_run_group_tests_name("expressions", tests, NULL, NULL);
}
