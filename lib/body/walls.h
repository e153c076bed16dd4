/* The walls of a body: that of its surface, and those of the faces of the box that cut it.
 *
 * On a wall with the outward normal n, the Onsager condition u_o = L A_hat u_e + g gives the flow
 * A_n u_odd of the even degrees as B u_even - b. In the frame of the normal, B is A_hat^T L A_hat
 * and b is -A_hat^T g on the harmonics that are even along n. On the others they are L^-1 and L^-1
 * g. With the area a and the trace T of each patch,
 *
 *     S = the sum over the patches of a T^T B T / (the node's volume),
 *
 * which is symmetric and not negative. A face of the box adds the same at each of its nodes, for
 * the aperture of that node. */
#ifndef PNBCI_BODY_WALLS_H
#define PNBCI_BODY_WALLS_H

#include "body/body.h"
#include "onsager/boundary.h"
#include "onsager/wall.h"

/* What a face of the box does to an even family, per area. The matrices are padded for the kernels.
 * The plain derivative lets the partner family flow through the face, which `closure` takes back.
 */
typedef struct {
    double *flow;   /* B */
    double *inflow; /* takes g, of the one of the two families that is odd along the normal, to b */
    double *closure; /* A_n */
} pnbci_face_matrices;

typedef struct {
    pnbc_wall wall; /* of the surface */
    double parameter;
    pnbci_halfrange about_z; /* its B for the normal z, by |k| and the two degrees */
    int64_t *harmonic;       /* the index of each of the even moments among all harmonics */
    double *flow;            /* B for each of the surface's normals, padded */
    int64_t pitch;           /* of a column of it */
    pnbci_face_matrices face[PNBCI_FACES][PNBCI_FAMILIES]; /* by 2 dim + side */
    /* A diagonal matrix R on the surface's vector, at the nodes held here, such that R - S is not
     * negative. It stands for S where that would be implicit. */
    double *bound;
    double fastest; /* the largest R / W here */
    pnbci_pool pool;
} pnbci_body_walls;

/* `boundary` has those of the faces by dimension and side, or NULL. Not collective. */
pnbc_status pnbci_body_walls_create(const pnbci_body *body, const pnbc_system *system,
                                    pnbc_wall wall, double parameter,
                                    const pnbci_boundary *boundary[3][2], pnbci_body_walls **walls);
void pnbci_body_walls_destroy(pnbci_body_walls *walls);

/* v^T B v for a vector on the moments of one family: for each normal, and by 2 dim + side. */
void pnbci_body_wall_forms(const pnbci_body *body, const pnbci_body_walls *walls, int family,
                           const double *v, double *of_normal, double of_face[PNBCI_FACES]);

/* The entry of A_z between two degrees of the order m = |k|. */
double pnbci_streaming_along_z(int l, int other, int m);

static inline const double *pnbci_patch_flow(const pnbci_body *body, const pnbci_body_walls *walls,
                                             int64_t patch) {
    return walls->flow + body->surface.normal_of[patch] * body->surface.moments * walls->pitch;
}

#endif
