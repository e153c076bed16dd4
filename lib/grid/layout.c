#include "grid/layout.h"

#include "basis/harmonics.h"

#include <stdlib.h>
#include <string.h>

static void place_absent(pnbci_dim *dim) {
    static const double origin[2] = {0, 0}, unit = 1;
    for (int p = 0; p < 2; p++) {
        dim->count[p] = 1;
        dim->node[p] = dim->bound[p] = origin;
        dim->norm[p] = &unit;
    }
}

/* The first node of a part that starts at this cell. A cell owns its centre and its low edge. */
static int64_t first_node(const pnbc_sbp *sbp, int parity, int64_t cell) {
    if (cell == 0 || cell == sbp->cells)
        return cell == 0 ? 0 : sbp->count[parity];
    if (parity == PNBC_EVEN)
        return cell + (sbp->end[0] == PNBCI_END_CLOSURE);
    return cell - (sbp->end[0] == PNBCI_END_MIRROR);
}

static void place_present(pnbci_dim *dim, int64_t begin, int64_t end) {
    const pnbc_sbp *sbp = dim->sbp;
    const bool at_end[2] = {begin == 0, end == sbp->cells};
    for (int side = 0; side < 2; side++) {
        const bool wraps = sbp->end[side] == PNBCI_END_PERIODIC && !(at_end[0] && at_end[1]);
        dim->face[side] = at_end[side] && sbp->end[side] == PNBCI_END_CLOSURE;
        dim->cut[side] = !at_end[side] || wraps;
        for (int p = 0; p < 2; p++)
            dim->ghosts[side][p] = sbp->order / 2 - (p != side);
    }
    for (int p = 0; p < 2; p++) {
        const int64_t first = dim->first[p] = first_node(sbp, p, begin);
        dim->count[p] = first_node(sbp, p, end) - first;
        dim->node[p] = sbp->node[p] + first;
        dim->norm[p] = sbp->volume[p] + first;
        dim->bound[p] = sbp->bound[p] + first;
    }
}

static pnbc_status place_axes(pnbci_layout *layout, const pnbc_sbp *const axes[3],
                              const pnbci_part *part) {
    layout->dims = !!axes[0] + !!axes[1] + !!axes[2];
    int present = 0, absent = layout->dims;
    for (int axis = 0; axis < 3; axis++) {
        layout->dim_of[axis] = axes[axis] ? present++ : absent++;
        pnbci_dim *dim = &layout->dim[layout->dim_of[axis]];
        dim->axis = axis;
        if (!axes[axis]) {
            place_absent(dim);
            continue;
        }
        PNBCI_TRY(pnbci_sbp_copy(axes[axis], &dim->sbp));
        place_present(dim, part ? part->begin[axis] : 0, part ? part->end[axis] : dim->sbp->cells);
    }
    return PNBC_OK;
}

/* The harmonics go by |k| and then by l. Those that share a derivative along z are then neighbours,
 * and the cosine and the sine that a sweep differences together stand at the same distance from the
 * end of their families. Returns how many the family has. */
static int64_t list_by_order(const pnbci_layout *layout, const pnbc_system *system, int f,
                             int64_t *stored) {
    int64_t count = 0;
    for (int k = 0; k <= system->degree; k = k > 0 ? -k : 1 - k)
        for (int l = abs(k); l <= system->degree; l++) {
            const int64_t s = pnbci_system_find(system, pnbci_harmonic_index(l, k));
            if (s >= 0 && pnbci_layout_family(layout, system->family[s]) == f)
                stored[count++] = s;
        }
    return count;
}

static int64_t list_in_turn(const pnbci_layout *layout, const pnbc_system *system, int f,
                            int64_t *stored) {
    int64_t count = 0;
    for (int64_t s = 0; s < system->size; s++)
        if (pnbci_layout_family(layout, system->family[s]) == f)
            stored[count++] = s;
    return count;
}

static pnbc_status assign_slots(pnbci_layout *layout, const pnbc_system *system) {
    PNBCI_TRY(PNBCI_POOL_NEW(&layout->pool, layout->slot_of, system->size));
    PNBCI_TRY(PNBCI_POOL_NEW(&layout->pool, layout->stored, system->size));
    const bool by_order = system->l && (layout->dims > 1 || pnbci_is_radial(layout));
    int64_t slot = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        pnbci_family *family = &layout->family[f];
        family->first_slot = slot;
        family->moments =
            (by_order ? list_by_order : list_in_turn)(layout, system, f, layout->stored + slot);
        slot += family->moments;
        if (family->moments > layout->most_moments)
            layout->most_moments = family->moments;
    }
    for (slot = 0; slot < system->size; slot++)
        layout->slot_of[layout->stored[slot]] = slot;
    return PNBC_OK;
}

static pnbc_status count_unknowns(pnbci_layout *layout) {
    const int64_t most = INT64_C(1) << 44; /* doubles that a 47-bit address space holds */
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        pnbci_family *family = &layout->family[f];
        int64_t size = family->moments;
        for (int d = 0; d < 3; d++) {
            family->count[d] = layout->dim[d].count[pnbci_parity(f, d)];
            size = pnbci_product(size, family->count[d]);
        }
        if (size > most - layout->size)
            return PNBCI_FAIL(PNBC_ERROR_MEMORY,
                              "the size of a state overflows: these cells and moments make more "
                              "than %" PRId64 " unknowns, which no memory holds",
                              most);
        layout->size += size;
    }
    return PNBC_OK;
}

/* Both parities have the same body. Their counts differ by 1 at most, so a tail has 0 to 8 nodes.
 */
static void assign_offsets(pnbci_layout *layout) {
    const int64_t *count = layout->dim[0].count;
    const int64_t shorter = count[0] < count[1] ? count[0] : count[1];
    int64_t offset = 0;
    for (int piece = 0; piece < PNBCI_PIECES; piece++)
        for (int f = 0; f < PNBCI_FAMILIES; f++) {
            pnbci_family *family = &layout->family[f];
            family->body = shorter - shorter % PNBCI_MAX_LANES;
            family->offset[piece] = offset;
            offset = pnbci_row_offset(family, piece, pnbci_row_count(family));
        }
}

pnbc_status pnbci_layout_init(pnbci_layout *layout, const pnbc_system *system,
                              const pnbc_sbp *const axes[3], const pnbci_part *part) {
    PNBCI_TRY(place_axes(layout, axes, part));
    PNBCI_TRY(assign_slots(layout, system));
    PNBCI_TRY(count_unknowns(layout));
    assign_offsets(layout);
    return PNBC_OK;
}

void pnbci_layout_release(pnbci_layout *layout) {
    for (int d = 0; d < 3; d++)
        pnbc_sbp_destroy(layout->dim[d].sbp);
    pnbci_pool_free(&layout->pool);
}

int pnbci_layout_family(const pnbci_layout *layout, int axis_bits) {
    int family = 0;
    for (int d = 0; d < 3; d++)
        family |= pnbci_parity(axis_bits, layout->dim[d].axis) << d;
    return family;
}

void pnbci_layout_point(const pnbci_layout *layout, int family, const int64_t node[3],
                        double x[3]) {
    for (int d = 0; d < 3; d++)
        x[layout->dim[d].axis] = layout->dim[d].node[pnbci_parity(family, d)][node[d]];
}

void pnbci_line_get(const pnbci_family *family, const double *u, int64_t row, int64_t moment,
                    int64_t first, int64_t count, double *values) {
    for (int64_t done = 0; done < count;) {
        const pnbci_segment at = pnbci_segment_at(family, row, moment, first + done);
        const int64_t taken = at.count < count - done ? at.count : count - done;
        memmove(values + done, u + at.offset, (size_t)taken * sizeof *u);
        done += taken;
    }
}

void pnbci_line_set(const pnbci_family *family, double *u, int64_t row, int64_t moment,
                    const double *values) {
    for (int64_t done = 0; done < family->count[0];) {
        const pnbci_segment at = pnbci_segment_at(family, row, moment, done);
        memmove(u + at.offset, values + done, (size_t)at.count * sizeof *u);
        done += at.count;
    }
}

void pnbci_node_on_face(const pnbci_family *family, int dim, int side, int64_t index,
                        int64_t node[3]) {
    const int fast = dim == 0 ? 1 : 0;
    node[dim] = side ? family->count[dim] - 1 : 0;
    node[fast] = index % family->count[fast];
    node[dim == 2 ? 1 : 2] = index / family->count[fast];
}

double pnbci_plane_norm(const pnbci_layout *layout, int family, int dim, double position,
                        const int64_t node[3]) {
    double norm = pnbci_sbp_area(layout->dim[dim].sbp, position);
    for (int d = 0; d < 3; d++)
        if (d != dim)
            norm *= layout->dim[d].norm[pnbci_parity(family, d)][node[d]];
    return norm;
}

double pnbci_face_norm(const pnbci_layout *layout, int family, int dim, const int64_t node[3]) {
    return pnbci_plane_norm(layout, family, dim,
                            layout->dim[dim].node[pnbci_parity(family, dim)][node[dim]], node);
}

int64_t pnbci_part_min_cells(const pnbc_sbp *sbp, bool low_end, bool high_end) {
    /* A neighbour takes order / 2 layers, and a mirror has one edge fewer than cells. */
    const int64_t stencil = sbp->order / 2 + 1, closure = pnbci_sbp_closure_cells(sbp->order);
    const bool closed = (low_end && sbp->end[0] == PNBCI_END_CLOSURE) ||
                        (high_end && sbp->end[1] == PNBCI_END_CLOSURE);
    const int64_t cells = closed && closure > stencil ? closure : stencil;
    return low_end && high_end ? 1 : cells;
}
