/* The nodes on which the boundary of a body acts, and how its patches read them.
 *
 * Only the even degrees feel it. Their values at those nodes make up a short vector, in the same
 * order on every part of the box. The trace T of a patch takes that vector to the even moments at
 * the patch, family by family. It interpolates along the axis that is nearest to the normal, just
 * as the derivatives spread the current, and takes the nearest node along the others. */
#ifndef PNBCI_BODY_SURFACE_H
#define PNBCI_BODY_SURFACE_H

#include "body/shares.h"
#include "grid/comm.h"

enum { PNBCI_EVEN_FAMILIES = PNBCI_FAMILIES / 2 };

typedef struct {
    int family;
    int faces; /* bit 2 dim + side is set if it lies on that face of the box */
    bool held;
    int64_t node[3];  /* if it is held here, counted from this part's first */
    pnbci_segment at; /* likewise: its moments in a state */
    int64_t first;    /* of its moments in the vector */
    double volume;
    double exposure;     /* the area that acts on it, over its volume */
    double aperture[3];  /* by dimension: the share of its area on a face that is in the body */
    double per_depth[3]; /* likewise: that whole area over its volume */
} pnbci_surface_node;

/* The little of a node that every sweep reads. */
typedef struct {
    int64_t offset;
    int32_t first, i; /* the second is its place in its row */
    int16_t pitch, faces;
    int32_t moments; /* 0 unless it is held here */
} pnbci_surface_place;

/* An entry of a trace. */
typedef struct {
    int32_t node, first; /* the second is that of the node */
    double weight;
} pnbci_trace_tap;

/* The same, transposed. */
typedef struct {
    int64_t patch; /* among those that act here */
    double weight; /* times the patch's area, over the node's volume */
} pnbci_patch_link;

typedef struct {
    /* The even families that have moments, and where these start among all the even moments. */
    int families, family[PNBCI_EVEN_FAMILIES];
    int64_t first_moment[PNBCI_FAMILIES], moments;

    pnbci_surface_node *node; /* of the whole box, by family and then as in a moment's array */
    pnbci_surface_place *place;
    int64_t nodes, size; /* the second of the vector */
    int64_t (*row)[2];   /* where the nodes held here begin and end, from first_row[family] on */
    int64_t first_row[PNBCI_FAMILIES];

    /* The weights of a trace carry the signs that reflect its patch's normal into the first octant,
     * and each patch has one of a few such normals. */
    int64_t *first_tap; /* [patch][family], and one more */
    pnbci_trace_tap *tap;
    int32_t *normal_of; /* by patch */
    double (*normal)[3];
    int64_t normals;

    int64_t *acting, acting_count; /* the patches that read a node held here */
    int64_t *first_link;           /* by node, and one more; only those held here have links */
    pnbci_patch_link *link;

    /* By 2 dim + side and even family: the nodes' apertures by pnbci_face_index, if held here. */
    double *aperture[PNBCI_FACES][PNBCI_FAMILIES];

    /* By family and row: where the nodes begin and end that are inside, or that those read. */
    int32_t (*extent[PNBCI_FAMILIES])[2];

    int64_t *shared, shared_count; /* the nodes that a part reads and does not hold */
    double *marks;                 /* by node, until those are known */
    pnbci_pool pool;
} pnbci_surface;

/* Fills a zeroed surface. Release it even if this fails. Not collective. */
pnbc_status pnbci_surface_init(pnbci_surface *surface, const pnbci_shares *shares);
void pnbci_surface_release(pnbci_surface *surface);

/* Finds the shared nodes. Collective. */
pnbc_status pnbci_surface_connect(pnbci_surface *surface, const pnbci_comm *comm);

/* The sign that a patch's trace gives a family. */
double pnbci_trace_sign(const pnbci_layout *layout, const pnbci_surface_patch *patch, int family);

/* The outward normal of a patch as its wall has it, which is rounded. */
static inline void pnbci_rounded_normal(const pnbci_surface *surface, const pnbci_cut *cut,
                                        int64_t patch, double normal[3]) {
    for (int a = 0; a < 3; a++)
        normal[a] = (cut->patch[patch].normal[a] < 0 ? -1 : 1) *
                    surface->normal[surface->normal_of[patch]][a];
}

/* What a patch has without a state is counted by one part: that which holds its first node. */
static inline bool pnbci_counts_patch(const pnbci_surface *surface, int64_t patch) {
    return surface->node[surface->tap[surface->first_tap[patch * surface->families]].node].held;
}

/* The sum of a diagonal term over what acts on node n, per volume. It is per_normal[stride *
 * normal] per area of a patch, and per_face[2 dim + side] per area of a face. */
double pnbci_surface_row_sum(const pnbci_surface *surface, int64_t n, const double *per_normal,
                             int64_t stride, const double per_face[PNBCI_FACES]);

/* The taps of a patch on the n-th even family, up to the start of the next. */
static inline const pnbci_trace_tap *pnbci_trace_of(const pnbci_surface *surface, int64_t patch,
                                                    int n) {
    return surface->tap + surface->first_tap[patch * surface->families + n];
}

/* Where the nodes of an even family's row begin and end. */
static inline const int64_t *pnbci_surface_row(const pnbci_surface *surface, int family,
                                               int64_t row) {
    return surface->row[surface->first_row[family] + row];
}

#endif
