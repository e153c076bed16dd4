/** @file
 * A body of any shape in the box.
 *
 * A body is where a field exceeds 1/2. Outside it nothing is solved, and what leaves it does not
 * return. Its surface is ::PNBC_FACE_SURFACE in the calls that name a face: it takes a wall,
 * inflow, beams and detectors. The faces of the box may cut the body, and there they keep their
 * walls.
 *
 * - Densities, sources and detectors count only inside, so they need not be cut to its shape.
 * - A state is 0 outside. Read and write one through state.h, since its entries near the surface
 *   are scaled by the share of their node that is inside.
 * - The budgets of diagnostics.h have more terms.
 *
 * A body needs the spherical harmonics and two or three axes of order 2. It is found on half cells,
 * so parts of it that are thinner than those may be missed.
 */
#ifndef PNBC_BODY_H
#define PNBC_BODY_H

#include <pnbc/rhs.h>

#ifdef __cplusplus
extern "C" {
#endif

/** The smoothing that turns the steps of a mask of voxels into a smooth surface. */
#define PNBC_DEFAULT_SMOOTHING 1.5

/** Restricts the problem to the body where `field` exceeds 1/2; NULL removes the body. Its surface
 * starts as vacuum, and keeps its wall when the body is replaced. Materials and sources stay, and
 * are put on the grid again. States that were made before do not fit the new body.
 *
 * The field may be a function, which may jump, or have boxes or voxels. Voxels are limited to
 * [0, 1], blurred by a Gaussian, and interpolated between their centres. Boxes stay sharp.
 * @param smoothing The standard deviation of that Gaussian in voxels, from 0 to 16: usually
 * ::PNBC_DEFAULT_SMOOTHING. With 0 the voxels are only interpolated, which suits samples of a
 * smooth function.
 * @return ::PNBC_ERROR_ARGUMENT for an empty body; ::PNBC_ERROR_UNSUPPORTED with one axis, another
 * order, a Marshak wall or a caller's own system. */
pnbc_status pnbc_rhs_set_body(pnbc_rhs *rhs, const pnbc_field *field, double smoothing);

/** Makes a body and its materials from a volume of labels, such as a segmented scan.
 *
 * The body is where the label is above 0, as pnbc_rhs_set_body() finds it. Each material is added
 * with a density of 1 in the voxels of its label. Voxels of label 0 that come to lie within the
 * smoothed surface take a label from beside them.
 * @param labels A field of voxels, each a whole number from 0 to `count`.
 * @param materials Those of the labels 1 to `count`. They get the next numbers in the mixture. */
pnbc_status pnbc_rhs_add_labels(pnbc_rhs *rhs, const pnbc_field *labels, double smoothing,
                                const pnbc_material *const *materials, int64_t count);

/** Creates a field that is 1 in the voxels of `labels` that equal `label`, and 0 elsewhere. It
 * takes no memory for voxels of its own. Release it with pnbc_field_destroy().
 * @param labels A field of voxels without boxes. */
pnbc_status pnbc_field_create_label(const pnbc_field *labels, int label, pnbc_field **field);

/** The number of patches, the small flat pieces into which the grid cuts the surface; 0 without a
 * body. Over MPI, every rank has all of them. */
pnbc_status pnbc_rhs_surface_size(const pnbc_rhs *rhs, int64_t *count);

/** Describes the patches, in the order in which a detector's map on the surface has them. Each
 * array may be NULL.
 * @param[out] points x, y and z of the middle of each patch.
 * @param[out] normals Likewise its outward unit normal.
 * @param[out] areas Its area, per unit length of an absent axis. A reading is the sum of the map
 * times these.
 * @param length The number of patches that the arrays have room for. */
pnbc_status pnbc_rhs_surface(const pnbc_rhs *rhs, double *points, double *normals, double *areas,
                             int64_t length);

#ifdef __cplusplus
}
#endif
#endif
