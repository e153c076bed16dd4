/** @file
 * A scalar function of position: the density of a material, or the profile of a source or detector.
 *
 * A field knows no grid. Where it jumps, each staggered node takes its mean over that node's own
 * volume. That is accurate if the cells beside the jump are optically thin, and a film needs cells
 * of its own: see pnbc_rhs_resolution(). The coordinate along an absent axis is 0.
 * A box, or a block of voxels, that ends within rounding of a face reaches that face.
 */
#ifndef PNBC_FIELD_H
#define PNBC_FIELD_H

#include <pnbc/sbp.h>

#ifdef __cplusplus
extern "C" {
#endif

/** A constant, an array of voxels or a function, with any number of boxes painted over it. */
typedef struct pnbc_field pnbc_field;

/** How a function becomes the value of a node. */
typedef enum pnbc_sampling {
    /** Its value at the node, which keeps the order of the scheme for a smooth function. */
    PNBC_SAMPLING_SMOOTH = 0,
    /** Its mean over the node's volume, for a function that jumps. Where the middle and the
     * corners of the volume differ, the mean is of 256, 32^2 or 8^3 samples in 1D, 2D or 3D.
     * A feature that passes between those first points is missed. */
    PNBC_SAMPLING_AVERAGED = 1
} pnbc_sampling;

/** Writes the finite value of a field at the point `x`. */
typedef int (*pnbc_field_fn)(const double x[3], double *value, void *user);

/** Creates a field with the same value everywhere. Release it with pnbc_field_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_field_create(double value, pnbc_field **field);

/** Creates a field that is constant in each of the equal voxels of a block, and 0 outside it.
 * @param low, high The corners of the block. Along an axis with one voxel they may be infinite,
 * or equal (0 for an absent axis).
 * @param counts The number of voxels along x, y and z.
 * @param values One for each voxel, x fastest and z slowest. They are copied.
 * @param length At least the product of the counts.
 * @param[out] field The caller's, to release with pnbc_field_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_field_create_voxels(const double low[3], const double high[3],
                                     const int64_t counts[3], const double *values, int64_t length,
                                     pnbc_field **field);

/** Creates a field from values on the nodes of moment 0, such as a flux or what another code has
 * made of one. It is like a block of voxels, each of which is the volume of one node. So on the
 * same axes, each of those nodes gets its own value back, and on any grid the integral is kept.
 * @param x, y, z The axes of those nodes. The field is constant along one that is NULL.
 * @param values One for each node, laid out as in pnbc_rhs_get_moment(). They are copied.
 * @param length At least their number.
 * @param[out] field The caller's, to release with pnbc_field_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_field_create_nodes(const pnbc_sbp *x, const pnbc_sbp *y, const pnbc_sbp *z,
                                    const double *values, int64_t length, pnbc_field **field);

/** Creates a field from a function, which is called when the field is put on a grid. Release it
 * with pnbc_field_destroy().
 * @return ::PNBC_ERROR_ARGUMENT or ::PNBC_ERROR_MEMORY on failure. */
pnbc_status pnbc_field_create_function(pnbc_field_fn function, void *user, pnbc_sampling sampling,
                                       pnbc_field **field);

/** Releases the field. NULL is allowed. */
void pnbc_field_destroy(pnbc_field *field);

/** Paints `value` over whatever the field holds between the corners `low` and `high`, which may
 * be infinite. Along an absent axis the box counts if `low <= 0 <= high`. Means are exact, also
 * where boxes overlap.
 * @return ::PNBC_ERROR_ARGUMENT if `low > high` along an axis; ::PNBC_ERROR_MEMORY. */
pnbc_status pnbc_field_set_box(pnbc_field *field, const double low[3], const double high[3],
                               double value);

#ifdef __cplusplus
}
#endif
#endif
