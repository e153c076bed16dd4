/** @file
 * One axis of a grid: a staggered pair of summation-by-parts (SBP) derivatives and their norms.
 *
 * Odd unknowns live on the `cells + 1` cell edges, and even ones on the `cells` centres and both
 * ends. A mirror end has no node. A periodic axis has `cells` nodes of each parity: the centres,
 * and every edge but the last.
 *
 * The derivative onto a parity is D = P^-1 Q, with P its diagonal norm, and Qo + Qe^T = B, where B
 * is zero but for -1 and +1 in the corners that belong to ends with nodes. The closures are those
 * of O'Reilly, Lundquist, Nordstrom and Dunham, J. Comput. Phys. 346 (2017) 572-589.
 */
#ifndef PNBC_SBP_H
#define PNBC_SBP_H

#include <pnbc/common.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The nodes, norms and derivatives of one axis. */
typedef struct pnbc_sbp pnbc_sbp;

/** An end of an axis. */
typedef enum pnbc_end {
    PNBC_END_LOW = 0, /**< The smaller coordinate. */
    PNBC_END_HIGH = 1 /**< The larger coordinate. */
} pnbc_end;

/** A smooth, rising map of [0, 1] onto itself: writes x(xi) and its slope dx/dxi > 0. */
typedef int (*pnbc_map_fn)(double xi, double *x, double *slope, void *user);

/** Creates equal cells on the interval from `low` to `high`.
 * @param order 2, 4 or 6, in the interior; the rows next to an end have half of it.
 * @param cells At least 4, 8 or 10 for these orders, and at most 2^40.
 * @param low, high The ends, in the caller's unit of length; `low < high`.
 * @param[out] sbp The caller's, to release with pnbc_sbp_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_sbp_create(int order, int64_t cells, double low, double high, pnbc_sbp **sbp);

/** As pnbc_sbp_create(), for an axis whose ends are joined. */
pnbc_status pnbc_sbp_create_periodic(int order, int64_t cells, double low, double high,
                                     pnbc_sbp **sbp);

/** Creates an axis for a layered medium: a cell's edge lies on every interface, and the cells grow
 * smoothly away from it. If the cells at an interface have the size s, one at the distance d from
 * it is at most about `sqrt(s^2 + (growth d)^2)` wide. Point values are never interpolated across
 * an interface, and a point on one belongs to the layer above it. Either end can be made a mirror.
 * @param order As in pnbc_sbp_create().
 * @param positions The low end, the interfaces in rising order, and the high end. Those that agree
 * to 14 digits count as one.
 * @param sizes The width of the cells at each position: 0.01 mean free paths of the denser side
 * suits a jump or a lit face, and INFINITY sets no limit. A size is reduced where a finer one is
 * near, and so that each layer has at least 4 cells, or 6 at order 6.
 * @param count The length of both arrays; at least 2.
 * @param growth From 0.01 to 0.5: neighbours differ by about this share. 0.3 suits most uses.
 * @param largest No cell is wider. It may be INFINITY.
 * @param[out] sbp The caller's, to release with pnbc_sbp_destroy(). It has one cell fewer than the
 * pnbc_sbp_size() of ::PNBC_ODD.
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_sbp_create_graded(int order, const double *positions, const double *sizes,
                                   int64_t count, double growth, double largest, pnbc_sbp **sbp);

/** As pnbc_sbp_create_graded(), with the further choices of which a ::pnbc_study makes its axes.
 * `growth` is from 0.001 to 1. Each layer has at least `fewest` cells, from 1 to 65536, and the
 * axis needs as many in all as in pnbc_sbp_create(). If `fewest` is below `order`, point values are
 * interpolated across interfaces. The ends are joined if `periodic` is 1, and not if it is 0. */
pnbc_status pnbc_sbp_create_layered(int order, const double *positions, const double *sizes,
                                    int64_t count, double growth, double largest, int fewest,
                                    int periodic, pnbc_sbp **sbp);

/** Releases the set. NULL is allowed. */
void pnbc_sbp_destroy(pnbc_sbp *sbp);

/** Makes an end a perfect mirror, by reflecting the interior stencil: even unknowns continue
 * evenly and odd ones oddly. It keeps the full order, loses no particle and costs no time step.
 * That end loses its node of either parity.
 * @return ::PNBC_ERROR_UNSUPPORTED if the axis is periodic; ::PNBC_ERROR_ARGUMENT if its map does
 * not suit a mirror (see pnbc_sbp_set_map()). */
pnbc_status pnbc_sbp_set_mirror(pnbc_sbp *sbp, pnbc_end end);

/** Makes the axis the distance r from the z axis, for problems that look the same from every
 * azimuth. It can then be the x axis of an evaluator, alone or with z. Fields and points get the
 * radius as x, directions and moments are in the frame (r, azimuth, z) of each point, and every
 * integral is that of the whole revolution. If `low` is 0, that end is the z axis itself and no
 * face. Otherwise it is an inner wall.
 * @return ::PNBC_ERROR_UNSUPPORTED unless the axis has order 2 and is not periodic;
 * ::PNBC_ERROR_ARGUMENT if `low` is negative. */
pnbc_status pnbc_sbp_set_radial(pnbc_sbp *sbp);

/** Stretches the grid: what equal cells put at `low + (high - low) xi` moves to
 * `low + (high - low) x(xi)`. It replaces any earlier stretching or grading. The map is called
 * only during this call, and only within [0, 1].
 *
 * A stencil that crosses a mirror or a periodic end needs a map that continues smoothly. At a
 * mirror, orders 4 and 6 need x'' = 0. On a periodic axis, the first `order / 2` derivatives of
 * the map must be the same at both ends.
 * @return ::PNBC_ERROR_ARGUMENT if the map breaks these rules, does not rise from 0 to 1, or gives
 * a slope that is not its own; ::PNBC_ERROR_CALLBACK; ::PNBC_ERROR_MEMORY. */
pnbc_status pnbc_sbp_set_map(pnbc_sbp *sbp, pnbc_map_fn map, void *user);

/** Stretches the grid by a ready map that refines toward either end or both. It suits a mirror
 * at any end, and a periodic axis if the ratios are equal. It replaces any earlier stretching or
 * grading.
 * @param sbp The axis.
 * @param low_ratio, high_ratio How many times finer than at its coarsest the grid is at each end,
 * from 1 to 1e6. With `10 ln(low_ratio high_ratio)` cells, neighbours differ by about 20%.
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_sbp_set_refinement(pnbc_sbp *sbp, double low_ratio, double high_ratio);

/** Writes the number of nodes of a parity. */
pnbc_status pnbc_sbp_size(const pnbc_sbp *sbp, pnbc_parity parity, int64_t *size);

/** Writes the pnbc_sbp_size() coordinates of the nodes of a parity, in rising order. */
pnbc_status pnbc_sbp_nodes(const pnbc_sbp *sbp, pnbc_parity parity, double *nodes, int64_t length);

/** Writes the pnbc_sbp_size() diagonal entries of the norm P of a parity. They are lengths: the
 * weights of a quadrature on its nodes. On a radius they are times 2 pi r, and so areas. */
pnbc_status pnbc_sbp_norm(const pnbc_sbp *sbp, pnbc_parity parity, double *norm, int64_t length);

/** Differentiates `values`, given on the nodes of the other parity, onto the nodes of `parity`.
 * Each array needs the pnbc_sbp_size() of its own parity, and they must not overlap. */
pnbc_status pnbc_sbp_apply(const pnbc_sbp *sbp, pnbc_parity parity, const double *values,
                           int64_t values_length, double *derivative, int64_t derivative_length);

/** Writes the dense matrix D of pnbc_sbp_apply(), in inverse lengths: a row for each node of
 * `parity`, and a column for each node of the other. */
pnbc_status pnbc_sbp_matrix(const pnbc_sbp *sbp, pnbc_parity parity, double *matrix,
                            int64_t length);

/** Interpolates `values`, given on the pnbc_sbp_size() nodes of `parity`, to the point `x` between
 * the ends, by the polynomial through the `order` nodes around it. On a graded axis they are those
 * of its own layer. */
pnbc_status pnbc_sbp_interpolate(const pnbc_sbp *sbp, pnbc_parity parity, const double *values,
                                 int64_t length, double x, double *value);

#ifdef __cplusplus
}
#endif
#endif
