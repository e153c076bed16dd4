/* Where a body is: the points at which a field exceeds 1/2. It is known on every part for the
 * whole box, and nothing here communicates. Points and directions are by axis. */
#ifndef PNBCI_BODY_SHAPE_H
#define PNBCI_BODY_SHAPE_H

#include "grid/layout.h"
#include "medium/shape.h"

typedef struct {
    pnbc_field *field;      /* as the caller gave it */
    double smoothing;       /* likewise */
    const pnbc_sbp *sbp[3]; /* by axis: those of the layout */
    /* If the field has voxels: those after smoothing, with a margin. Along the axes that are
     * `interpolated`, the field is linear between their centres. */
    pnbci_voxels smoothed;
    bool interpolated[3];
} pnbci_shape;

/* Fills a zeroed shape, which the layout must outlive. Release it even if this fails. */
pnbc_status pnbci_shape_init(pnbci_shape *shape, const pnbci_layout *layout,
                             const pnbc_field *field, double smoothing);
void pnbci_shape_release(pnbci_shape *shape);

/* The rest may call the field's function, and fails only if that does. */

/* The field less 1/2, which is positive inside. */
pnbc_status pnbci_shape_level(const pnbci_shape *shape, const double x[3], double *level);

/* The fraction of the way from a to b at which the surface lies, given their levels, of which one
 * is positive and one is not. It is right to 1e-7, also where the field jumps. */
pnbc_status pnbci_shape_crossing(const pnbci_shape *shape, const double a[3], double level_a,
                                 const double b[3], double level_b, double *fraction);

/* Where a ray from a point of the box first crosses the surface, inward or outward, and the outward
 * unit normal there. `direction` has unit length. The distance is INFINITY if there is no crossing
 * within `length`, which must be finite and keep the ray in the box. The ray advances by half
 * cells, and so misses what the grid misses. `normal` may be NULL. */
pnbc_status pnbci_shape_intersect(const pnbci_shape *shape, const double origin[3],
                                  const double direction[3], double length, double *distance,
                                  double normal[3]);

/* Points along one axis, for levels that are wanted on many such lines. */
typedef struct {
    const pnbci_shape *shape;
    int axis;
    const double *x;
    int64_t count;
    struct pnbci_voxel_place *place; /* NULL if each point is taken by itself */
    double *across, *level;
} pnbci_shape_line;

pnbc_status pnbci_shape_line_init(pnbci_shape_line *line, const pnbci_shape *shape, int axis,
                                  const double *x, int64_t count, pnbci_pool *pool);

/* Sets `level` as pnbci_shape_level would, on the line through a point. */
pnbc_status pnbci_shape_line_levels(const pnbci_shape_line *line, const double through[3]);

#endif
