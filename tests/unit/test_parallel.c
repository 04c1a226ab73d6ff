#include "unit.h"

#include "analysis/gaps.h"
#include "base/system.h"
#include "parallel/ranking.h"
#include "statistics/counter.h"

#include <fcntl.h>
#include <unistd.h>

enum { ROWS = 1500 };

static void read_column(void *values, int column, bf_range rows, double *to)
{
    bf_copy(to, (double *)values + column * ROWS + rows.first, rows.count);
}

static double rank_by_counting(const double *values, int row, bool distinct)
{
    double rank = isnan(values[row]) ? NAN : distinct ? 0 : -0.5;
    for (int k = 0; k < ROWS; k++)
        rank += values[k] < values[row] ? 1 : values[k] != values[row] ? 0 : distinct ? k < row : 0.5;
    return rank;
}

TEST(test_a_ranking_agrees_with_counting_whatever_its_slabs)
{
    static double values[3 * ROWS], ranks[ROWS];
    for (int k = 0; k < ROWS; k++) {
        values[k] = next_random();
        values[ROWS + k] = next_random() < 0.6 ? 0 : floor(20 * next_random()) - 5;
        values[2 * ROWS + k] = k < 400 || next_random() < 0.1 ? NAN : (double)-k;
    }
    for (int trial = 0; trial < 6; trial++) {
        const bf_columns columns = {
            {{0, ROWS}, (int64_t[]){ROWS, 700, 37}[trial % 3]}, 3, trial >= 3, read_column, values};
        bf_crew *crew = bf_crew_create(BF_ALONE, NULL, "", NULL);
        const bf_ranking ranking = bf_rank_columns(crew, &columns);
        for (int column = 0; column < columns.count; column++) {
            bf_ranking_read(&ranking, column, columns.slabs.whole, ranks);
            for (int row = 0; row < ROWS; row++) {
                const double expected = rank_by_counting(values + column * ROWS, row, columns.distinct);
                assert_true(ranks[row] == expected || (isnan(expected) && isnan(ranks[row])));
            }
        }
        bf_crew_free(crew);
    }
}

static void spell_task(void *runs, int64_t task, bf_record *record)
{
    ++*(int *)runs;
    bf_record_add(record, &(char){(char)task}, 1);
}

static void concatenate(const void *context, bf_text *sum, const bf_text *next)
{
    (void)context;
    bf_text_append(sum, next->data, next->length);
}

/* Returns how many tasks had to run, or -1 after damage, or -2 after any other failure. */
static int spell(const char *folder, const char *key)
{
    enum { TASKS = 100 };
    char letters[TASKS];
    int runs = 0;
    bf_crew *crew = bf_crew_create(BF_ALONE, folder, key, NULL);
    const bf_pass *pass = bf_crew_run(crew, (bf_plan){.tasks = TASKS, .run = spell_task, .context = &runs});
    bf_part_read(bf_crew_fold(crew, (bf_part){pass, 0}, 1, concatenate, NULL), 0, (bf_range){0, TASKS}, 1,
                 letters);
    if (bf_crew_agree(crew, NULL)) runs = bf_crew_met_damage(crew) ? -1 : -2;
    for (int k = 0; runs >= 0 && k < TASKS; k++) assert_int_equal(letters[k], k);
    bf_crew_free(crew);
    return runs;
}

TEST(test_records_are_folded_in_order_taken_up_again_and_checked)
{
    bf_arena arena = {0};
    const char *folder = mkdtemp(bf_format(&arena, "%s/records-XXXXXX", bf_temporary_folder()));
    assert_int_equal(spell(folder, "one"), 100);
    assert_int_equal(spell(folder, "one"), 0);
    const int file =
        open(bf_format(&arena, "%s/%s", folder, bf_folder_list(&arena, folder).items[0]), O_WRONLY);
    assert_true(bf_write_all_at(file, "?", 1, lseek(file, 0, SEEK_END) - 60));
    assert_int_equal(spell(folder, "one"), -1);
    assert_int_equal(ftruncate(file, 1000), 0);
    assert_in_range(spell(folder, "one"), 80, 99);
    assert_int_equal(spell(folder, "another"), 100);
    close(file);
    bf_folder_remove(folder);
    bf_arena_free(&arena);
}

TEST(test_counters_square_their_families_wherever_they_are_cut)
{
    for (int trial = 0; trial < 200; trial++) {
        const int size = 1 + (int)(30 * next_random());
        bf_counter whole = {0}, piece = {0};
        double squares = 0, in_family = 0;
        for (int member = 0; member < 20 * size; member++) {
            if (next_random() < 0.5) bf_counter_add(&piece, member / size), in_family++;
            if (next_random() < 0.2) bf_counter_merge(&whole, &piece), piece = (bf_counter){0};
            if ((member + 1) % size == 0) squares += in_family * in_family, in_family = 0;
        }
        bf_counter_merge(&whole, &piece);
        assert_near(whole.squares, squares, 0);
    }
}

TEST(test_gaps_close_exactly_or_within_their_cell)
{
    enum { MANY = 400000 };
    for (int trial = 0; trial < 2; trial++) {
        const double share = trial ? 0.5 : 0.1, width = bf_gap_width(MANY, (int64_t)(share * MANY), false);
        bool *missing = BF_NEW(bool, MANY);
        bf_text list = {0};
        for (int rank = MANY - 1; rank >= 0; rank--)
            if ((missing[rank] = next_random() < share)) bf_gaps_add(&list, rank, width);
        bf_gaps_tidy(&list);
        const bf_gaps gaps =
            bf_gaps_finish((bf_gap *)list.data, (int64_t)(list.length / sizeof(bf_gap)), width);
        for (int rank = 0, closed = 0; rank < MANY; rank++)
            if (!missing[rank]) assert_near(bf_gaps_close(&gaps, rank), closed++, trial ? width / 2 : 0);
        free(list.data);
        free(missing);
    }
}

int test_parallel(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(test_a_ranking_agrees_with_counting_whatever_its_slabs),
        cmocka_unit_test(test_records_are_folded_in_order_taken_up_again_and_checked),
        cmocka_unit_test(test_counters_square_their_families_wherever_they_are_cut),
        cmocka_unit_test(test_gaps_close_exactly_or_within_their_cell),
    };
    return cmocka_run_group_tests_name("parallel", tests, NULL, NULL);
}
