/* Where each unknown is in a state.
 *
 * The present axes, in the order x, y, z, are dimensions 0, 1 and 2; absent ones follow, with one
 * node. i, j and k run along the three dimensions. The values of one moment along i are a line, and
 * the lines of one family at (j, k) are a row.
 *
 * A row is cut along i into tiles, each stored as [moment][i]. The tiles of its body are whole
 * cache lines wide, and the few nodes that are left over are its tail. A state holds all the
 * bodies, as [family][k][j][tile], and then all the tails, so that the bodies are aligned without
 * padding. */
#ifndef PNBCI_GRID_LAYOUT_H
#define PNBCI_GRID_LAYOUT_H

#include "basis/system.h"
#include "core/memory.h"
#include "kernel/kernel.h"
#include "sbp/sbp.h"

enum { PNBCI_FAMILIES = 8, PNBCI_FACES = 6 };

/* The nodes of a row that a loop takes at a time, so that its values fit on the stack. */
enum { PNBCI_RUN = 8 * PNBCI_TILE };

/* The cells of the box that one evaluator holds, by axis. */
typedef struct {
    int64_t begin[3], end[3];
} pnbci_part;

typedef struct {
    int axis;
    pnbc_sbp *sbp;                              /* the whole axis; NULL if it is absent */
    int64_t first[2], count[2];                 /* the nodes held here, by parity */
    const double *node[2], *norm[2], *bound[2]; /* from `first` on; the norm is sbp->volume */
    bool face[2];                               /* by side: a face of the box is held here */
    bool cut[2];                                /* by side: another part continues the axis */
    int ghosts[2][2];                           /* by side and parity: layers read across a cut */
} pnbci_dim;

/* The unknowns with the same parities. Bit d of a family's number is its parity in dimension d. */
typedef struct {
    int64_t moments;              /* may be 0 */
    int64_t first_slot;           /* slots number the stored unknowns family by family */
    int64_t count[3];             /* nodes */
    int64_t body;                 /* those of a line that are not in its tail */
    int64_t offset[PNBCI_PIECES]; /* in a state */
} pnbci_family;

typedef struct {
    int dims; /* the number of present axes */
    pnbci_dim dim[3];
    int dim_of[3]; /* by axis */
    pnbci_family family[PNBCI_FAMILIES];
    int64_t size;
    int64_t most_moments;      /* of any family */
    int64_t *slot_of, *stored; /* from the system's numbering to slots, and back */
    pnbci_pool pool;
} pnbci_layout;

/* `part` is NULL for the whole box. Release the layout even if this fails. */
pnbc_status pnbci_layout_init(pnbci_layout *layout, const pnbc_system *system,
                              const pnbc_sbp *const axes[3], const pnbci_part *part);
void pnbci_layout_release(pnbci_layout *layout);

/* The fewest cells of a part that holds the given ends of an axis. */
int64_t pnbci_part_min_cells(const pnbc_sbp *sbp, bool low_end, bool high_end);

/* The family of an unknown that is odd along the axes whose bits are set. */
int pnbci_layout_family(const pnbci_layout *layout, int axis_bits);

/* The point in space of a node. */
void pnbci_layout_point(const pnbci_layout *layout, int family, const int64_t node[3], double x[3]);

static inline int64_t pnbci_clamp(int64_t value, int64_t low, int64_t high) {
    return value < low ? low : value > high ? high : value;
}

/* Only x can be a radius. */
static inline bool pnbci_is_radial(const pnbci_layout *layout) {
    return layout->dim[0].sbp->radial;
}

static inline int pnbci_parity(int family, int dim) {
    return (family >> dim) & 1;
}

/* The first family that has the same nodes. Parities along absent axes do not move them. */
static inline int pnbci_family_of_nodes(const pnbci_layout *layout, int family) {
    return family & ((1 << layout->dims) - 1);
}

/* The parity of the degree l. Transport couples each degree parity only to the other. */
static inline int pnbci_degree_parity(int family) {
    return (family ^ (family >> 1) ^ (family >> 2)) & 1;
}

/* The nodes along a dimension of the parity that has more. */
static inline int64_t pnbci_most_nodes(const pnbci_layout *layout, int dim) {
    const int64_t *count = layout->dim[dim].count;
    return count[0] > count[1] ? count[0] : count[1];
}

static inline int64_t pnbci_row_count(const pnbci_family *family) {
    return family->count[1] * family->count[2];
}

/* The nodes of a line that are in the body, or in the tail. */
static inline int64_t pnbci_piece_width(const pnbci_family *family, int piece) {
    return piece == PNBCI_BODY ? family->body : family->count[0] - family->body;
}

/* Rows are numbered j + k count[1]. */
static inline int64_t pnbci_row_offset(const pnbci_family *family, int piece, int64_t row) {
    return family->offset[piece] + row * family->moments * pnbci_piece_width(family, piece);
}

/* The nodes of a line from some node to the end of its tile. The next moment is `pitch` further. */
typedef struct {
    int64_t offset, count, pitch;
} pnbci_segment;

static inline pnbci_segment pnbci_segment_at(const pnbci_family *family, int64_t row,
                                             int64_t moment, int64_t node) {
    const int piece = node < family->body ? PNBCI_BODY : PNBCI_TAIL;
    const int64_t place = piece == PNBCI_BODY ? node : node - family->body;
    const int64_t within = place % PNBCI_TILE, start = place - within;
    const int64_t left = pnbci_piece_width(family, piece) - start;
    const int64_t width = left < PNBCI_TILE ? left : PNBCI_TILE;
    const int64_t tile = pnbci_row_offset(family, piece, row) + start * family->moments;
    return (pnbci_segment){tile + moment * width + within, width - within, width};
}

/* Copies `count` values of a line, from node `first` on, out of a state. */
void pnbci_line_get(const pnbci_family *family, const double *u, int64_t row, int64_t moment,
                    int64_t first, int64_t count, double *values);

/* Copies a whole line into a state. */
void pnbci_line_set(const pnbci_family *family, double *u, int64_t row, int64_t moment,
                    const double *values);

/* The product of the norms in dimensions 1 and 2. */
static inline double pnbci_row_norm(const pnbci_layout *layout, int family, int64_t row) {
    const int64_t across = layout->family[family].count[1];
    return layout->dim[1].norm[pnbci_parity(family, 1)][row % across] *
           layout->dim[2].norm[pnbci_parity(family, 2)][row / across];
}

/* A family's nodes on a face normal to `dim` are numbered with the lower other dimension fastest.
 * The two families that the face couples have the same numbers. */
static inline int64_t pnbci_face_count(const pnbci_family *family, int dim) {
    return family->count[dim == 0 ? 1 : 0] * family->count[dim == 2 ? 1 : 2];
}

static inline int64_t pnbci_face_index(const pnbci_family *family, int dim, const int64_t node[3]) {
    const int fast = dim == 0 ? 1 : 0;
    return node[fast] + family->count[fast] * node[dim == 2 ? 1 : 2];
}

/* The inverse of pnbci_face_index. */
void pnbci_node_on_face(const pnbci_family *family, int dim, int side, int64_t index,
                        int64_t node[3]);

/* The area that the nodes in line with `node` along `dim` have on the plane at a position. */
double pnbci_plane_norm(const pnbci_layout *layout, int family, int dim, double position,
                        const int64_t node[3]);

/* The area of a node on a face. */
double pnbci_face_norm(const pnbci_layout *layout, int family, int dim, const int64_t node[3]);

/* The first moment at a node. */
static inline pnbci_segment pnbci_node_segment(const pnbci_family *family, const int64_t node[3]) {
    return pnbci_segment_at(family, node[1] + node[2] * family->count[1], 0, node[0]);
}

static inline int64_t pnbci_position(const pnbci_family *family, int64_t moment,
                                     const int64_t node[3]) {
    return pnbci_segment_at(family, node[1] + node[2] * family->count[1], moment, node[0]).offset;
}

/* The place within its family of an unknown in the system's numbering. */
static inline int64_t pnbci_within(const pnbci_layout *layout, int family, int64_t stored) {
    return layout->slot_of[stored] - layout->family[family].first_slot;
}

#endif
