/* What a field must know of a node to give it a value. */
#ifndef PNBCI_MEDIUM_CELL_H
#define PNBCI_MEDIUM_CELL_H

#include <stdbool.h>

/* Where a node is, and its own volume. Along an absent axis at = low = high = 0; on a face all
 * three are its coordinate. */
typedef struct {
    double at[3], low[3], high[3];
    /* The faces of the whole grid, both 0 along an absent axis. They give the scale on which a box
     * or block that ends within rounding of a face reaches it. */
    double faces[3][2];
    bool radial; /* x is a radius, so a piece counts by its width times its x */
} pnbci_cell;

#endif
