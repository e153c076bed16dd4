#include "medium/fibre.h"

#include "basis/triad.h"
#include "core/rounding.h"

pnbc_status pnbci_fibre_init(pnbci_fibre *fibre, const double position[3],
                             const double direction[3], double radius, double width,
                             double aperture) {
    PNBCI_REQUIRE(position);
    PNBCI_REQUIRE(direction);
    *fibre = (pnbci_fibre){.radius = radius, .width = width, .aperture = aperture};
    for (int a = 0; a < 3; a++) {
        PNBCI_TRY(pnbci_check_range("a coordinate of position", position[a], -1e100, 1e100));
        fibre->position[a] = position[a];
    }
    if (pnbci_size_bits(direction[0]) || pnbci_size_bits(direction[1]) ||
        pnbci_size_bits(direction[2]))
        PNBCI_TRY(pnbci_unit_vector("direction", direction, fibre->direction));
    PNBCI_TRY(pnbci_check_range("radius", radius, 0, 1e100));
    PNBCI_TRY(pnbci_check_range("width", width, 0, 1e100));
    if (radius > 0 && width > 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "radius is %s and width %s; a fibre's spot is even or Gaussian, so one "
                          "of them must be 0",
                          PNBCI_DIGITS(radius), PNBCI_DIGITS(width));
    return pnbci_snap_range("aperture", &fibre->aperture, 0, 1);
}

bool pnbci_fibres_are_equal(const pnbci_fibre *a, const pnbci_fibre *b) {
    bool equal = a->radius == b->radius && a->width == b->width && a->aperture == b->aperture;
    for (int n = 0; n < 3; n++)
        equal = equal && a->position[n] == b->position[n] && a->direction[n] == b->direction[n];
    return equal;
}
