/* libyaml's events, made into a tree. */
#include "formats/document.h"

#include "model/lexer.h"

#include <ctype.h>
#include <limits.h>
#include <yaml.h>

enum { DEEPEST = 32, MOST_ITEMS = 1000000, MOST_ANCHORS = 1000, MOST_ALIASED_BYTES = 64 << 20 };

typedef struct {
    const char *name;
    bf_item item;
    size_t items, bytes; /* that it holds, aliases expanded */
    int depth;
} anchor;

typedef struct {
    yaml_parser_t parser;
    yaml_event_t event;
    const char *file;
    bf_arena *arena;
    anchor *anchors;
    int anchor_count, deepest;
    size_t items, bytes;
    bf_error *err;
} reader;

static bf_where here(const reader *r)
{
    return (bf_where){r->file, (int)r->event.start_mark.line + 1};
}

static bf_status next_event(reader *r)
{
    yaml_event_delete(&r->event);
    if (yaml_parser_parse(&r->parser, &r->event)) return BF_OK;
    const yaml_parser_t *p = &r->parser;
    const bf_where where = {r->file, p->error == YAML_READER_ERROR ? 0 : (int)p->problem_mark.line + 1};
    const char *context =
        p->context ? bf_format(r->arena, " %s from line %d", p->context, (int)p->context_mark.line + 1) : "";
    return bf_fail_at(r->err, where,
                      "not valid YAML: %s%s. Check the indentation (a tab counts as 8 spaces), and that each "
                      "key has a colon and a space after it",
                      p->problem ? p->problem : "unreadable", context);
}

/* Within braces YAML refuses the brackets of N[i], and what they may hold. So it is given stand-ins for
 * those, the Unicode noncharacters from U+FDD0 on. */
static const char masked[] = "[],:#{}", stand_in[] = "\xEF\xB7";
enum { FIRST_STAND_IN = 0x90 };

static const char *unmask(char *text)
{
    char *out = text;
    for (const char *in = text; *in; in++) {
        const unsigned which =
            bf_starts_with(in, stand_in) ? (unsigned char)in[2] - (unsigned)FIRST_STAND_IN : UINT_MAX;
        if (which < sizeof masked - 1) in += 2;
        *out++ = (char)(which < sizeof masked - 1 ? masked[which] : *in);
    }
    *out = '\0';
    return text;
}

/* Just past the bracket that closes one straight after a name, on the same line; or NULL. */
static const char *subscript_end(const char *start, const char *at)
{
    if (*at != '[' || at == start ||
        !(isalnum((unsigned char)at[-1]) || at[-1] == '_' || at[-1] == ')' || at[-1] & 0x80))
        return NULL;
    for (int depth = 0; *at && *at != '\n'; at++)
        if (depth > DEEPEST || !(depth += (*at == '[') - (*at == ']'))) return depth ? NULL : at + 1;
    return NULL;
}

static int open_brackets(const char *text)
{
    int depth = 0;
    for (; *text; text++) depth += (*text == '(') - (*text == ')');
    return depth;
}

/* Inside {...} and [...], YAML splits uniform(0, 1) at its comma. This puts the pieces back together. */
static void rejoin(bf_item *parent, bf_arena *arena)
{
    int kept = 0;
    for (int i = 0; i < parent->count; kept++) {
        bf_item item = parent->items[i++];
        int depth = item.shape == BF_SCALAR ? open_brackets(item.text) : 0;
        bf_text whole = {0};
        for (; depth > 0 && i < parent->count && parent->items[i].shape == BF_SCALAR; i++) {
            const bf_item *piece = &parent->items[i];
            if (parent->shape == BF_MAP && *piece->text) break;
            const char *text = parent->shape == BF_MAP ? piece->key : piece->text;
            bf_text_printf(&whole, "%s, %s", whole.data ? "" : item.text, text);
            depth += open_brackets(text);
        }
        if (whole.data) item.text = bf_text_finish(&whole, arena);
        parent->items[kept] = item;
    }
    parent->count = kept;
}

static int by_key_then_line(const void *a, const void *b)
{
    const bf_item *x = a, *y = b;
    const int order = strcmp(x->key, y->key);
    return order ? order : x->where.line - y->where.line;
}

static bf_status check_duplicates(const reader *r, const bf_item *map)
{
    if (map->count < 2) return BF_OK;
    bf_item *sorted =
        memcpy(BF_TAKE(r->arena, bf_item, map->count), map->items, (size_t)map->count * sizeof *sorted);
    qsort(sorted, (size_t)map->count, sizeof *sorted, by_key_then_line);
    for (int i = 1; i < map->count; i++)
        if (bf_same(sorted[i].key, sorted[i - 1].key))
            return bf_fail_at(r->err, sorted[i].where, "duplicate key '%.200s'; it is also on line %d",
                              sorted[i].key, sorted[i - 1].where.line);
    return BF_OK;
}

static bf_status read_item(reader *r, int depth, const char *key, bf_item *item);

static bf_status read_children(reader *r, int depth, bf_item *parent)
{
    for (;;) {
        BF_TRY(next_event(r));
        if (r->event.type == YAML_MAPPING_END_EVENT || r->event.type == YAML_SEQUENCE_END_EVENT) return BF_OK;
        bf_item key = {.text = parent->key}, child;
        if (parent->shape == BF_MAP) {
            BF_TRY(read_item(r, depth + 1, parent->key, &key));
            if (key.shape != BF_SCALAR) return bf_fail_at(r->err, key.where, "a key must be a plain name");
            BF_TRY(next_event(r));
        }
        BF_TRY(read_item(r, depth + 1, key.text, &child));
        if (parent->shape == BF_MAP) child.where = key.where;
        *BF_APPEND(parent->items, parent->count) = child;
    }
}

static bf_status read_collection(reader *r, int depth, bf_item *item)
{
    const bool is_map = r->event.type == YAML_MAPPING_START_EVENT;
    const bool flow = is_map ? r->event.data.mapping_start.style == YAML_FLOW_MAPPING_STYLE
                             : r->event.data.sequence_start.style == YAML_FLOW_SEQUENCE_STYLE;
    item->shape = is_map ? BF_MAP : BF_LIST;
    const bf_status status = read_children(r, depth, item);
    bf_arena_adopt(r->arena, item->items);
    if (status) return status;
    if (flow) rejoin(item, r->arena);
    return is_map ? check_duplicates(r, item) : BF_OK;
}

static bf_status read_alias(reader *r, int depth, bf_item *item)
{
    const char *name = (const char *)r->event.data.alias.anchor;
    for (int i = r->anchor_count - 1; i >= 0; i--) {
        const anchor *found = &r->anchors[i];
        if (!bf_same(found->name, name)) continue;
        const char *key = item->key;
        *item = found->item;
        item->key = key;
        r->items += found->items;
        r->bytes += found->bytes;
        if (depth + found->depth > r->deepest) r->deepest = depth + found->depth;
        return BF_OK;
    }
    return bf_fail_at(r->err, here(r),
                      "no anchor '&%.200s' comes before this alias; put a value that starts with * in quotes",
                      name);
}

static bf_status check_limits(const reader *r)
{
    if (r->deepest > DEEPEST)
        return bf_fail_at(r->err, here(r), "the file is nested deeper than the limit of %d", DEEPEST);
    if (r->items > MOST_ITEMS || r->bytes > MOST_ALIASED_BYTES || r->anchor_count > MOST_ANCHORS)
        return bf_fail_at(
            r->err, here(r),
            "with its aliases expanded the file passes the limit of %d values, %d MB or %d anchors",
            MOST_ITEMS, MOST_ALIASED_BYTES >> 20, MOST_ANCHORS);
    return BF_OK;
}

/* The current event starts the item. */
static bf_status read_item(reader *r, int depth, const char *key, bf_item *item)
{
    const yaml_event_t *event = &r->event;
    *item = (bf_item){.where = here(r), .key = key, .text = ""};
    const size_t items_before = r->items++, bytes_before = r->bytes;
    if (depth > r->deepest) r->deepest = depth;
    BF_TRY(check_limits(r));
    if (event->type == YAML_ALIAS_EVENT) return read_alias(r, depth, item);

    const yaml_char_t *label = event->type == YAML_SCALAR_EVENT          ? event->data.scalar.anchor
                               : event->type == YAML_MAPPING_START_EVENT ? event->data.mapping_start.anchor
                                                                         : event->data.sequence_start.anchor;
    const char *name = label ? bf_format(r->arena, "%s", (const char *)label) : NULL;
    if (event->type == YAML_SCALAR_EVENT) {
        const char *text = (const char *)event->data.scalar.value;
        item->text = bf_name_spelling(r->arena, unmask(bf_trimmed(r->arena, text, strlen(text))));
        r->bytes += event->data.scalar.length;
    } else {
        BF_TRY(read_collection(r, depth, item));
    }
    if (name)
        *BF_APPEND(r->anchors, r->anchor_count) =
            (anchor){name, *item, r->items - items_before, r->bytes - bytes_before, r->deepest - depth};
    return BF_OK;
}

static bf_status read_document(reader *r, bf_item *root)
{
    BF_TRY(next_event(r));
    BF_TRY(next_event(r));
    if (r->event.type == YAML_STREAM_END_EVENT)
        return bf_fail_at(r->err, ((bf_where){r->file, 1}), "the file is empty");
    BF_TRY(next_event(r));
    BF_TRY(read_item(r, 0, "the file", root));
    BF_TRY(check_limits(r));
    BF_TRY(next_event(r));
    BF_TRY(next_event(r));
    if (r->event.type == YAML_STREAM_END_EVENT) return BF_OK;
    BF_TRY(next_event(r));
    if (r->event.type == YAML_SCALAR_EVENT && r->event.data.scalar.length == 0) return BF_OK;
    return bf_fail_at(r->err, here(r), "a second document starts here; a file holds one");
}

/* YAML forbids tabs in indentation and knows only straight quotes; editors and word processors give both. */
static char *retype(const char *text, bf_arena *arena)
{
    bf_text plain = {0};
    size_t column = 0;
    for (const char *start = text, *next = text, *unmasked = text; *text; text = next) {
        const uint32_t code = bf_next_character(&next);
        const char *end = text < unmasked ? NULL : subscript_end(start, text), *sign = strchr(masked, *text);
        if (end) unmasked = end;
        if (sign && text < unmasked)
            bf_text_printf(&plain, "%s%c", stand_in, FIRST_STAND_IN + (int)(sign - masked));
        else if (code == '\t')
            bf_text_append(&plain, "        ", 8 - column % 8);
        else if (code == 0x201C || code == 0x201D)
            bf_text_append(&plain, "\"", 1);
        else
            bf_text_append(&plain, text, (size_t)(next - text));
        column = code == '\n' || code == '\t' ? 0 : column + 1;
    }
    return bf_text_finish(&plain, arena);
}

bf_status bf_document_parse(bf_source source, bf_arena *arena, bf_item *root, bf_error *err)
{
    reader r = {.file = source.path, .arena = arena, .err = err};
    const char *text = retype(source.text, arena);
    if (!yaml_parser_initialize(&r.parser)) return bf_fail(err, "out of memory");
    yaml_parser_set_input_string(&r.parser, (const unsigned char *)text, strlen(text));
    const bf_status status = read_document(&r, root);
    yaml_event_delete(&r.event);
    yaml_parser_delete(&r.parser);
    free(r.anchors);
    return status;
}
