#include "design/mesh.h"

#include "base/numbers.h"

/* A cell and its neighbours are a block of 3^AXES, and a cell has 2^AXES corners. */
enum { AXES = BF_MOST_REFINED_AXES, BLOCK = 27, CORNERS = 8, FEWEST_CELLS = 16 };

/* A point that has been asked for. It also stands for the nested cells whose lowest corner it is. */
typedef struct {
    uint64_t used : 1, point : 40, kind : 11;
    uint64_t split : 6, mixed : 6; /* its cells of lesser depths than these are split, and mixed */
} node;

/* The cells of the coarse lattice have depth 0. */
typedef struct {
    int64_t map, low[AXES];
    int depth;
} cell;

struct bf_mesh {
    int64_t lengths[AXES], size, maps;
    int shifts[AXES], depths; /* a coarse cell spans 2^shift steps; one of depth `depths`, one step */
    node *nodes;              /* a hash table */
    int bits;
    int64_t *points, count, sorted;
    int64_t *strays, stray_count; /* the caller's points */
    cell *fresh;                  /* whose corners have not been compared */
    int64_t fresh_count;
};

/* A longer axis gets more coarse cells, and larger ones. */
static bf_mesh shape_of(const bf_design *grid)
{
    bf_mesh m = {.lengths = {1, 1, 1}, .size = grid->rows};
    for (int k = AXES - 1, f = grid->factor_count - 1; f >= 0; f--, k--) {
        const int64_t length = m.lengths[k] = grid->factors[f].distribution.count;
        while ((double)(length >> (m.shifts[k] + 1)) >= bf_max(FEWEST_CELLS, 2 * sqrt((double)length)))
            m.shifts[k]++;
        if (m.shifts[k] > m.depths) m.depths = m.shifts[k];
    }
    return m;
}

static int64_t step_of(const bf_mesh *m, int axis, int depth)
{
    return depth < m->shifts[axis] ? INT64_C(1) << (m->shifts[axis] - depth) : 1;
}

static int64_t coarse_cells(const bf_mesh *m, int axis)
{
    return m->lengths[axis] == 1 ? 1 : (m->lengths[axis] - 2) / step_of(m, axis, 0) + 1;
}

int64_t bf_mesh_coarse_points(const bf_design *grid)
{
    const bf_mesh m = shape_of(grid);
    int64_t points = 1;
    for (int k = 0; k < AXES; k++) points *= coarse_cells(&m, k) + (m.lengths[k] > 1);
    return points;
}

bf_mesh *bf_mesh_create(const bf_design *grid, int64_t maps)
{
    bf_mesh *m = BF_NEW(bf_mesh, 1);
    *m = shape_of(grid);
    m->maps = maps;
    m->nodes = BF_NEW(node, 1 << (m->bits = 10));
    return m;
}

void bf_mesh_free(bf_mesh *m)
{
    if (!m) return;
    free(m->nodes);
    free(m->points);
    free(m->strays);
    free(m->fresh);
    free(m);
}

/* The point's node, or the free slot where it would go. */
static node *node_of(const bf_mesh *m, int64_t point)
{
    uint64_t hash = (uint64_t)point * 0x9E3779B97F4A7C15u;
    hash = (hash ^ hash >> 32) * 0xBF58476D1CE4E5B9u;
    size_t slot = hash >> (64 - m->bits);
    while (m->nodes[slot].used && m->nodes[slot].point != (uint64_t)point)
        slot = (slot + 1) & (((size_t)1 << m->bits) - 1);
    return &m->nodes[slot];
}

static bool add_point(bf_mesh *m, int64_t point)
{
    node *n = node_of(m, point), *old = m->nodes;
    if (n->used) return false;
    *n = (node){.used = 1, .point = (uint64_t)point & 0xFFFFFFFFFF};
    *BF_APPEND(m->points, m->count) = point;
    const int64_t slots = INT64_C(1) << m->bits;
    if (4 * m->count < 3 * slots) return true;
    m->nodes = BF_NEW(node, INT64_C(1) << ++m->bits);
    BF_EACH (const node, each, old, slots)
        if (each->used) *node_of(m, (int64_t)each->point) = *each;
    free(old);
    return true;
}

/* Digit k of `which`, in this base, less `back`, is how many steps of that depth it goes along axis k. */
static cell moved(const bf_mesh *m, cell c, int depth, int which, int base, int back)
{
    for (int k = AXES - 1; k >= 0; k--, which /= base)
        c.low[k] += (which % base - back) * step_of(m, k, depth);
    c.depth = depth;
    return c;
}

/* The last cell along an axis may be cut short. */
static int64_t point_at(const bf_mesh *m, cell c)
{
    int64_t point = c.map;
    for (int k = 0; k < AXES; k++)
        point = point * m->lengths[k] + (c.low[k] < m->lengths[k] ? c.low[k] : m->lengths[k] - 1);
    return point;
}

static bool is_in_grid(const bf_mesh *m, cell c)
{
    for (int k = 0; k < AXES; k++)
        if (c.low[k] < 0 || (c.low[k] > 0 && c.low[k] >= m->lengths[k] - 1)) return false;
    return true;
}

/* An axis that has come down to single steps is not halved. */
static bool is_half_of(const bf_mesh *m, cell half, cell whole)
{
    for (int k = 0; k < AXES; k++)
        if (half.low[k] >= whole.low[k] + step_of(m, k, whole.depth)) return false;
    return is_in_grid(m, half);
}

static cell holding(const bf_mesh *m, cell inner, int depth)
{
    for (int k = 0; k < AXES; k++) inner.low[k] &= -step_of(m, k, depth);
    inner.depth = depth;
    return inner;
}

static cell least_cell_of(const bf_mesh *m, int64_t point)
{
    cell c = {.depth = m->depths};
    for (int k = AXES - 1; k >= 0; point /= m->lengths[k--]) {
        c.low[k] = point % m->lengths[k];
        c.low[k] -= c.low[k] > 0 && c.low[k] == m->lengths[k] - 1;
    }
    c.map = point;
    return c;
}

static void ask_for_corners(bf_mesh *m, cell c)
{
    for (int k = 0; k < CORNERS; k++) add_point(m, point_at(m, moved(m, c, c.depth, k, 2, 0)));
    *BF_APPEND(m->fresh, m->fresh_count) = c;
}

void bf_mesh_ask_for_lattice(bf_mesh *m)
{
    const int64_t cells = m->maps * coarse_cells(m, 0) * coarse_cells(m, 1) * coarse_cells(m, 2);
    for (int64_t index = 0; index < cells; index++) {
        cell c = {.map = index};
        for (int k = AXES - 1; k >= 0; c.map /= coarse_cells(m, k--))
            c.low[k] = c.map % coarse_cells(m, k) * step_of(m, k, 0);
        ask_for_corners(m, c);
    }
}

bool bf_mesh_ask(bf_mesh *m, int64_t point)
{
    if (!add_point(m, point)) return false;
    *BF_APPEND(m->strays, m->stray_count) = point;
    return true;
}

static void split(bf_mesh *m, cell c)
{
    node *corner = node_of(m, point_at(m, c));
    if (corner->split > c.depth) return;
    corner->split = (unsigned)(c.depth + 1) & 63;
    for (int k = 0; k < CORNERS; k++) {
        const cell half = moved(m, c, c.depth + 1, k, 2, 0);
        if (is_half_of(m, half, c)) ask_for_corners(m, half);
    }
}

/* The cells that hold it are mixed too. Splitting their neighbours first makes sure that its own exist. */
static void mark_mixed(bf_mesh *m, cell c)
{
    if (c.depth < m->depths && node_of(m, point_at(m, c))->mixed > c.depth) return;
    if (c.depth) mark_mixed(m, holding(m, c, c.depth - 1));
    if (c.depth == m->depths) return;
    node_of(m, point_at(m, c))->mixed = (unsigned)(c.depth + 1) & 63;
    for (int k = 0; k < BLOCK; k++) {
        const cell neighbour = moved(m, c, c.depth, k, 3, 1);
        if (is_in_grid(m, neighbour)) split(m, neighbour);
    }
}

static bool corners_differ(const bf_mesh *m, cell c)
{
    const int kind = bf_mesh_kind(m, point_at(m, c));
    for (int k = 1; k < CORNERS; k++)
        if (bf_mesh_kind(m, point_at(m, moved(m, c, c.depth, k, 2, 0))) != kind) return true;
    return kind == BF_UNLIKE_ANY;
}

void bf_mesh_refine(bf_mesh *m)
{
    const int64_t before = m->count;
    /* The points of the new halves may all be known already. */
    while (m->count == before) {
        cell *cells = m->fresh;
        const int64_t count = m->fresh_count;
        m->fresh = NULL, m->fresh_count = 0;
        BF_EACH (const cell, c, cells, count)
            if (corners_differ(m, *c)) mark_mixed(m, *c);
        free(cells);
        if (m->fresh_count) continue;
        /* All the fillings are judged before any cell is split, since its halves have no kinds yet. */
        int64_t *odd = NULL, odd_count = 0, unused;
        BF_EACH (const int64_t, point, m->strays, m->stray_count)
            if (bf_mesh_kind(m, *point) != bf_mesh_filling(m, *point, &unused))
                *BF_APPEND(odd, odd_count) = *point;
        BF_EACH (const int64_t, point, odd, odd_count) mark_mixed(m, least_cell_of(m, *point));
        free(odd);
        if (!m->fresh_count) return;
    }
}

static int by_number(const void *a, const void *b)
{
    const int64_t x = *(const int64_t *)a, y = *(const int64_t *)b;
    return (x > y) - (x < y);
}

const int64_t *bf_mesh_points(bf_mesh *m, int64_t *count)
{
    if (m->count > m->sorted)
        qsort(m->points + m->sorted, (size_t)(m->count - m->sorted), sizeof *m->points, by_number);
    *count = m->sorted = m->count;
    return m->points;
}

void bf_mesh_set_kind(bf_mesh *m, int64_t point, int kind)
{
    node_of(m, point)->kind = (unsigned)kind & 2047;
}

int bf_mesh_kind(const bf_mesh *m, int64_t point)
{
    return (int)node_of(m, point)->kind;
}

int bf_mesh_filling(const bf_mesh *m, int64_t point, int64_t *count)
{
    const cell least = least_cell_of(m, point);
    cell c = holding(m, least, 0);
    const node *corner;
    while ((corner = node_of(m, point_at(m, c)))->split > c.depth) c = holding(m, least, c.depth + 1);
    const int64_t length = m->lengths[AXES - 1], end = c.low[AXES - 1] + step_of(m, AXES - 1, c.depth);
    *count = (end < length - 1 ? end : length) - point % length;
    return (int)corner->kind;
}
