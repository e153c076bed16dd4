/* A smooth function is taken at the nodes, which keeps the order of the scheme. But the samples of
 * a spot that is narrower than a cell add up to a power that depends on where it falls. So if they
 * bend sharply, the function is integrated over the area of each node around the spot, by always
 * halving the piece whose two Gauss rules differ most. If that gives another power, the nodes take
 * those integrals. */
#include "beams/profile.h"

#include "core/dense.h"
#include "medium/field.h"
#include "medium/shape.h"

/* Second differences and differences of the samples, relative to the largest. A Gaussian that
 * stays below the first has a standard deviation of over 0.7 cells, and its power is right to 1e-4.
 */
static const double sharp = 0.6, flat = 1e-9;
/* Relative to the power: the goal of the integration, and the error that the samples may have. */
static const double tolerance = 1e-5, harmless = 1e-3;
enum { MOST_PIECES = 4096 };

typedef struct {
    int64_t node;
    double low[2], high[2];
    double integral, error;
} piece;

typedef struct {
    const pnbci_layout *layout; /* of the whole box */
    const pnbc_field *field;
    int dim, side, across[2];
    piece *piece;
    int64_t pieces;
} footprint;

static pnbc_status integrate(const footprint *f, piece *p) {
    static const double node[] = {0.21132486540518713, 0.7886751345948129, 0.1127016653792583, 0.5,
                                  0.8872983346207417};
    static const double weight[] = {0.5, 0.5, 5.0 / 18, 8.0 / 18, 5.0 / 18};
    const pnbci_dim *normal = &f->layout->dim[f->dim];
    const bool plane = f->layout->dims == 3;
    pnbci_cell cell = pnbci_cell_in(f->layout);
    double sum[2] = {0, 0}; /* by the rules of two and of three points */
    for (int n = 0; n < (plane ? 25 : 5); n++) {
        const int point[2] = {n % 5, n / 5}, rule = point[0] > 1;
        if (plane && (point[1] > 1) != rule)
            continue;
        double share = 1, value = 0;
        cell.at[normal->axis] = f->side ? normal->sbp->high : normal->sbp->low;
        for (int k = 0; k < 1 + plane; k++) {
            cell.at[f->layout->dim[f->across[k]].axis] =
                p->low[k] + (p->high[k] - p->low[k]) * node[point[k]];
            share *= (p->high[k] - p->low[k]) * weight[point[k]];
        }
        memcpy(cell.low, cell.at, sizeof cell.low);
        memcpy(cell.high, cell.at, sizeof cell.high);
        PNBCI_TRY(pnbci_field_sample_line(f->field, &cell, 0, cell.at,
                                          (double[]){cell.at[0], cell.at[0]}, 1, &value));
        sum[rule] += share * value;
    }
    p->integral = sum[1];
    p->error = fabs(sum[1] - sum[0]);
    return PNBC_OK;
}

/* Lists a piece for each node around which the samples are not flat, if they bend sharply and those
 * nodes are few. The errors of many cancel. */
static void list_pieces(footprint *f, const double *values) {
    const pnbci_family *family = f->layout->family;
    const int64_t nodes = pnbci_face_count(family, f->dim);
    const double peak = pnbci_dense_largest(values, nodes);
    bool bends = false;
    for (int64_t n = 0; n < nodes && f->pieces < MOST_PIECES / 2; n++) {
        int64_t node[3];
        piece p = {.node = n};
        bool varies = false;
        pnbci_node_on_face(family, f->dim, f->side, n, node);
        for (int k = 0; k < f->layout->dims - 1; k++) {
            const int64_t i = node[f->across[k]], stride = k ? family->count[f->across[0]] : 1;
            const double before = values[i > 0 ? n - stride : n] - values[n];
            const double after =
                values[i + 1 < family->count[f->across[k]] ? n + stride : n] - values[n];
            bends = bends || fabs(before + after) > sharp * peak;
            varies = varies || fmax(fabs(before), fabs(after)) > flat * peak;
            p.low[k] = f->layout->dim[f->across[k]].bound[PNBC_EVEN][i];
            p.high[k] = f->layout->dim[f->across[k]].bound[PNBC_EVEN][i + 1];
        }
        if (varies)
            f->piece[f->pieces++] = p;
    }
    f->pieces = bends && f->pieces < MOST_PIECES / 2 ? f->pieces : 0;
}

static double area_of(const footprint *f, int64_t index) {
    int64_t node[3];
    pnbci_node_on_face(f->layout->family, f->dim, f->side, index, node);
    return pnbci_face_norm(f->layout, 0, f->dim, node);
}

static pnbc_status keep_power(footprint *f, double *values) {
    const int children = f->layout->dims == 3 ? 4 : 2;
    list_pieces(f, values);
    const int64_t nodes = f->pieces;
    double excess = 0, size = 0;
    for (int64_t n = 0; n < nodes; n++) {
        excess += area_of(f, f->piece[n].node) * values[f->piece[n].node];
        PNBCI_TRY(integrate(f, &f->piece[n]));
    }
    while (nodes > 0) {
        piece *worst = f->piece;
        double error = size = 0;
        for (piece *p = f->piece; p < f->piece + f->pieces; p++) {
            worst = p->error > worst->error ? p : worst;
            error += p->error;
            size += fabs(p->integral);
        }
        if (error <= tolerance * size || f->pieces + children > MOST_PIECES)
            break;
        const piece whole = *worst;
        for (int n = 0; n < children; n++) {
            piece *child = n == 0 ? worst : &f->piece[f->pieces++];
            *child = whole;
            for (int k = 0; k < 2; k++)
                (n >> k & 1 ? child->low : child->high)[k] = (whole.low[k] + whole.high[k]) / 2;
            PNBCI_TRY(integrate(f, child));
        }
    }
    for (int64_t n = 0; n < f->pieces; n++)
        excess -= f->piece[n].integral;
    if (fabs(excess) <= harmless * size)
        return PNBC_OK;
    for (int64_t n = 0; n < nodes; n++)
        values[f->piece[n].node] = 0;
    for (int64_t n = 0; n < f->pieces; n++)
        values[f->piece[n].node] += f->piece[n].integral / area_of(f, f->piece[n].node);
    return PNBC_OK;
}

/* `whole` is zeroed, and its pool is the scratch. */
static pnbc_status sample_whole(footprint f, const pnbci_layout *part, const pnbc_system *system,
                                pnbci_layout *whole, double *values) {
    const pnbc_sbp *axes[3];
    double *all = NULL;
    for (int d = 0; d < 3; d++)
        axes[part->dim[d].axis] = part->dim[d].sbp;
    PNBCI_TRY(pnbci_layout_init(whole, system, axes, NULL));
    PNBCI_TRY(PNBCI_POOL_NEW(&whole->pool, all, pnbci_face_count(whole->family, f.dim)));
    PNBCI_TRY(PNBCI_POOL_NEW(&whole->pool, f.piece, MOST_PIECES));
    PNBCI_TRY(pnbci_sample_face(whole, f.field, 0, f.dim, f.side, all));
    PNBCI_TRY(keep_power(&f, all));
    for (int64_t n = 0; n < pnbci_face_count(part->family, f.dim); n++) {
        int64_t node[3];
        pnbci_node_on_face(part->family, f.dim, f.side, n, node);
        for (int d = 0; d < 3; d++)
            node[d] += part->dim[d].first[PNBC_EVEN];
        values[n] = all[pnbci_face_index(whole->family, f.dim, node)];
    }
    return PNBC_OK;
}

pnbc_status pnbci_sample_footprint(const pnbci_layout *layout, const pnbc_system *system,
                                   const pnbc_field *field, int dim, int side, double *values) {
    /* Rings take means as it is. */
    if (!field->function || field->sampling != PNBC_SAMPLING_SMOOTH || layout->dims == 1 ||
        pnbci_is_radial(layout))
        return pnbci_sample_face(layout, field, 0, dim, side, values);
    pnbci_layout whole = {0};
    const footprint f = {&whole, field, dim, side, .across = {dim == 0 ? 1 : 0, dim == 2 ? 1 : 2}};
    const pnbc_status status = sample_whole(f, layout, system, &whole, values);
    pnbci_layout_release(&whole);
    return status;
}
