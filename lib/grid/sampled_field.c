#include "grid/sampled_field.h"

#include "core/hash.h"
#include "medium/spread.h"
#include "medium/voxels.h"

#include <math.h>
#include <string.h>

/* Nodes along one dimension, at a fixed place in the others. */
typedef struct {
    const pnbci_layout *layout;
    const pnbc_field *field;
    int family, along;
    double *spare;                  /* a line */
    const pnbci_voxel_line *voxels; /* or NULL, to take each cell by itself */
    const pnbci_line_edit *edit;    /* or NULL */
} sampler;

pnbci_cell pnbci_cell_in(const pnbci_layout *layout) {
    pnbci_cell cell = {.radial = pnbci_is_radial(layout)};
    for (int d = 0; d < layout->dims; d++) {
        cell.faces[layout->dim[d].axis][0] = layout->dim[d].sbp->low;
        cell.faces[layout->dim[d].axis][1] = layout->dim[d].sbp->high;
    }
    return cell;
}

static void place_cell(const sampler *s, int d, int64_t node, pnbci_cell *cell) {
    const pnbci_dim *dim = &s->layout->dim[d];
    const int parity = pnbci_parity(s->family, d);
    cell->at[dim->axis] = dim->node[parity][node];
    cell->low[dim->axis] = dim->bound[parity][node];
    cell->high[dim->axis] = dim->bound[parity][node + 1];
}

/* The volume of the first edge of a periodic axis has a piece at each end. This cuts `cell` to one
 * piece, and gives its share; any other volume is all piece 0. */
static double cut_piece(const pnbci_dim *dim, int piece, pnbci_cell *cell) {
    const pnbc_sbp *sbp = dim->sbp;
    const int a = dim->axis;
    if (!sbp || sbp->end[0] != PNBCI_END_PERIODIC || cell->low[a] >= sbp->low)
        return piece == 0;
    const double below = sbp->low - cell->low[a];
    if (piece == 0) {
        cell->low[a] = sbp->low;
    } else {
        cell->at[a] = cell->high[a] = sbp->high;
        cell->low[a] = sbp->high - below;
    }
    return 0.5;
}

/* The same in both dimensions across the line, with a bit of `pieces` for each. */
static double cut_across(const sampler *s, int pieces, pnbci_cell *cell) {
    return cut_piece(&s->layout->dim[(s->along + 1) % 3], pieces & 1, cell) *
           cut_piece(&s->layout->dim[(s->along + 2) % 3], pieces >> 1, cell);
}

/* Samples the wrapped node of a periodic line again, in its two pieces. */
static pnbc_status mend_first(const sampler *s, const pnbci_cell *cell, double *value) {
    const pnbci_dim *dim = &s->layout->dim[s->along];
    double pieces[2];
    for (int piece = 0; piece < 2; piece++) {
        pnbci_cell part = *cell;
        place_cell(s, s->along, 0, &part);
        if (cut_piece(dim, piece, &part) == 1)
            return PNBC_OK;
        const double bounds[2] = {part.low[dim->axis], part.high[dim->axis]};
        PNBCI_TRY(pnbci_field_sample_line(s->field, &part, dim->axis, &part.at[dim->axis], bounds,
                                          1, &pieces[piece]));
    }
    *value = 0.5 * (pieces[0] + pieces[1]);
    return PNBC_OK;
}

static pnbc_status sample_piece(const sampler *s, const pnbci_cell *cell, double *values) {
    const pnbci_dim *dim = &s->layout->dim[s->along];
    const int parity = pnbci_parity(s->family, s->along);
    if (s->voxels)
        pnbci_voxel_line_means(s->voxels, cell, values);
    PNBCI_TRY((s->voxels ? pnbci_field_paint_line : pnbci_field_sample_line)(
        s->field, cell, dim->axis, dim->node[parity], dim->bound[parity], dim->count[parity],
        values));
    return pnbci_field_is_smooth(s->field) ? PNBC_OK : mend_first(s, cell, values);
}

static pnbc_status sample(const sampler *s, const pnbci_cell *cell, double *values) {
    if (pnbci_field_is_smooth(s->field))
        return sample_piece(s, cell, values);
    const int64_t count = s->layout->family[s->family].count[s->along];
    memset(values, 0, (size_t)count * sizeof *values);
    for (int pieces = 0; pieces < 4; pieces++) {
        pnbci_cell part = *cell;
        const double share = cut_across(s, pieces, &part);
        if (share == 0)
            continue;
        PNBCI_TRY(sample_piece(s, &part, s->spare));
        const double *piece = s->spare;
#pragma omp simd
        for (int64_t i = 0; i < count; i++)
            values[i] += share * piece[i];
    }
    return PNBC_OK;
}

/* The distinct lines of one family, hashed by their bits. */
typedef struct {
    const double **slot;
    uint64_t slots;
    double *room; /* NULL, or for the next lines, which lie as a sweep reads them */
    int64_t kept, spare;
} line_set;

static const double **find_line(const line_set *set, const double *values, int64_t count) {
    uint64_t at = pnbci_hash(values, count) % set->slots;
    while (set->slot[at] && memcmp(set->slot[at], values, (size_t)count * sizeof *values) != 0)
        at = (at + 1) % set->slots;
    return &set->slot[at];
}

/* Room grows so that few lines take little memory, and many take few blocks. `rows` are still to
 * come. */
static pnbc_status keep_line(pnbci_sampled_field *sampled, line_set *set, const double *values,
                             int64_t count, int64_t rows, const double **kept) {
    enum { GROWTH = 15 };
    const int64_t pitch = pnbci_padded(count);
    double *line = set->room, smallest = sampled->least, largest = sampled->largest;
    if (!line) {
        set->spare = pnbci_clamp(GROWTH * set->kept, 1, rows);
        PNBCI_TRY(PNBCI_POOL_NEW(&sampled->pool, line, set->spare * pitch));
        pnbci_ask_for_huge_pages(line, (size_t)(set->spare * pitch) * sizeof *line);
    }
#pragma omp simd reduction(min : smallest) reduction(max : largest)
    for (int64_t i = 0; i < count; i++) {
        line[i] = values[i];
        smallest = values[i] < smallest ? values[i] : smallest;
        largest = values[i] > largest ? values[i] : largest;
    }
    sampled->least = smallest;
    sampled->largest = largest;
    set->room = --set->spare > 0 ? line + pitch : NULL;
    set->kept++;
    *kept = line;
    return PNBC_OK;
}

static pnbc_status prepare_voxels(sampler *s, pnbci_pool *scratch) {
    const pnbci_dim *dim = &s->layout->dim[s->along];
    const int parity = pnbci_parity(s->family, s->along);
    const pnbci_cell cell = pnbci_cell_in(s->layout);
    pnbci_voxel_line *line = NULL;
    if (!s->field || !s->field->voxels.values)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, line, 1));
    s->voxels = line;
    return pnbci_voxel_line_init(line, &s->field->voxels, &cell, dim->axis, dim->bound[parity],
                                 dim->count[parity], scratch);
}

static pnbc_status sample_family(pnbci_sampled_field *sampled, sampler *s, pnbci_pool *scratch) {
    const pnbci_family *family = &s->layout->family[s->family];
    const int64_t rows = pnbci_row_count(family), count = family->count[0];
    line_set set = {.slots = 2 * (uint64_t)rows};
    double *values = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, set.slot, 2 * rows));
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, values, count));
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, s->spare, count));
    PNBCI_TRY(prepare_voxels(s, scratch));
    for (int64_t row = 0; row < rows; row++) {
        pnbci_cell cell = pnbci_cell_in(s->layout);
        place_cell(s, 1, row % family->count[1], &cell);
        place_cell(s, 2, row / family->count[1], &cell);
        PNBCI_TRY(sample(s, &cell, values));
        if (s->edit)
            PNBCI_TRY(s->edit->apply(s->edit->context, s->family, row, values));
        const double **kept = find_line(&set, values, count);
        if (!*kept)
            PNBCI_TRY(keep_line(sampled, &set, values, count, rows - row, kept));
        sampled->line[s->family][row] = *kept;
    }
    return PNBC_OK;
}

/* All rows share one line. */
static pnbc_status fill_constant(pnbci_sampled_field *sampled, const pnbci_family *family, int f) {
    double *line = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&sampled->pool, line, family->count[0]));
    for (int64_t i = 0; i < family->count[0]; i++)
        line[i] = sampled->value;
    for (int64_t row = 0; row < pnbci_row_count(family); row++)
        sampled->line[f][row] = line;
    sampled->least = sampled->largest = sampled->value;
    return PNBC_OK;
}

static pnbc_status fill_family(pnbci_sampled_field *sampled, const pnbci_layout *layout,
                               const pnbc_field *field, int f, const pnbci_line_edit *edit) {
    const int64_t rows = pnbci_row_count(&layout->family[f]);
    PNBCI_TRY(PNBCI_POOL_NEW(&sampled->pool, sampled->line[f], rows));
    if (sampled->constant)
        return fill_constant(sampled, &layout->family[f], f);
    sampler s = {layout, field, f, .along = 0, .edit = edit};
    pnbci_pool scratch = {0};
    const pnbc_status status = sample_family(sampled, &s, &scratch);
    pnbci_pool_free(&scratch);
    return status;
}

pnbc_status pnbci_sampled_field_init_even(pnbci_sampled_field *sampled, const pnbci_layout *layout,
                                          const pnbc_field *field) {
    *sampled = (pnbci_sampled_field){.value = 1, .least = INFINITY, .largest = -INFINITY};
    sampled->constant = !field || pnbci_field_is_constant(field, &sampled->value);
    const pnbci_cell cell = pnbci_cell_in(layout);
    PNBCI_TRY(pnbci_field_check_radial(field, &cell));
    return layout->family[0].moments > 0 ? fill_family(sampled, layout, field, 0, NULL) : PNBC_OK;
}

pnbc_status pnbci_sampled_field_init(pnbci_sampled_field *sampled, const pnbci_layout *layout,
                                     const pnbc_field *field) {
    PNBCI_TRY(pnbci_sampled_field_init_even(sampled, layout, field));
    for (int f = 1; f < PNBCI_FAMILIES; f++) {
        const int twin = pnbci_family_of_nodes(layout, f);
        if (layout->family[f].moments == 0)
            continue;
        if (sampled->line[twin])
            sampled->line[f] = sampled->line[twin];
        else
            PNBCI_TRY(fill_family(sampled, layout, field, f, NULL));
    }
    return PNBC_OK;
}

pnbc_status pnbci_sampled_field_init_edited(pnbci_sampled_field *sampled,
                                            const pnbci_layout *layout, const pnbc_field *field,
                                            int families, const pnbci_line_edit *edit) {
    static const pnbc_field one = {.constant = 1};
    const pnbci_cell cell = pnbci_cell_in(layout);
    *sampled = (pnbci_sampled_field){.least = INFINITY, .largest = -INFINITY};
    PNBCI_TRY(pnbci_field_check_radial(field, &cell));
    for (int f = 0; f < families; f++)
        if (layout->family[f].moments > 0)
            PNBCI_TRY(fill_family(sampled, layout, field ? field : &one, f, edit));
    return PNBC_OK;
}

void pnbci_sampled_field_release(pnbci_sampled_field *sampled) {
    pnbci_pool_free(&sampled->pool);
}

/* The transpose of sample_piece, for derivatives that `spare` holds. */
static void spread_piece(const sampler *s, const pnbci_cell *cell, double *by_value) {
    const pnbci_dim *dim = &s->layout->dim[s->along];
    const int parity = pnbci_parity(s->family, s->along), axis = dim->axis;
    for (int piece = 0; piece < 2; piece++) {
        pnbci_cell part = *cell;
        place_cell(s, s->along, 0, &part);
        const double by_piece = cut_piece(dim, piece, &part) * s->spare[0];
        pnbci_field_spread_line(s->field, &part, axis, (double[]){part.low[axis], part.high[axis]},
                                1, &by_piece, by_value);
    }
    pnbci_field_spread_line(s->field, cell, axis, dim->bound[parity] + 1, dim->count[parity] - 1,
                            s->spare + 1, by_value);
}

pnbc_status pnbci_spread_family(const pnbci_layout *layout, const pnbc_field *field, int family,
                                const double *by_node, double *by_value) {
    const int64_t *count = layout->family[family].count;
    sampler s = {layout, field, family, .along = 0};
    PNBCI_TRY(PNBCI_NEW(s.spare, count[0]));
    for (int64_t row = 0; row < count[1] * count[2]; row++)
        for (int pieces = 0; pieces < 4; pieces++) {
            pnbci_cell part = pnbci_cell_in(layout);
            place_cell(&s, 1, row % count[1], &part);
            place_cell(&s, 2, row / count[1], &part);
            const double share = cut_across(&s, pieces, &part);
            if (share == 0)
                continue;
            for (int64_t i = 0; i < count[0]; i++)
                s.spare[i] = share * by_node[row * count[0] + i];
            spread_piece(&s, &part, by_value);
        }
    pnbci_free(s.spare);
    return PNBC_OK;
}

pnbc_status pnbci_sample_face(const pnbci_layout *layout, const pnbc_field *field, int family,
                              int dim, int side, double *values) {
    const pnbc_sbp *sbp = layout->dim[dim].sbp;
    return pnbci_sample_plane(layout, field, family, dim, side ? sbp->high : sbp->low, values);
}

pnbc_status pnbci_sample_plane(const pnbci_layout *layout, const pnbc_field *field, int family,
                               int dim, double position, double *values) {
    const int slow = dim == 2 ? 1 : 2, axis = layout->dim[dim].axis;
    const int64_t *count = layout->family[family].count;
    sampler s = {layout, field, family, .along = dim == 0 ? 1 : 0};
    pnbci_cell cell = pnbci_cell_in(layout);
    cell.low[axis] = cell.high[axis] = cell.at[axis] = position;
    PNBCI_TRY(pnbci_field_check_radial(field, &cell));
    pnbc_status status = PNBCI_NEW(s.spare, count[s.along]);
    for (int64_t n = 0; n < count[slow] && status == PNBC_OK; n++) {
        place_cell(&s, slow, n, &cell);
        status = sample(&s, &cell, values + n * count[s.along]);
    }
    pnbci_free(s.spare);
    return status;
}
