/* A complex state is its real part and then, pnbci_part_pitch further, its imaginary part. */
#ifndef PNBCI_MODULATED_PARTS_H
#define PNBCI_MODULATED_PARTS_H

#include "grid/layout.h"

static inline int64_t pnbci_part_pitch(const pnbci_layout *layout) {
    return pnbci_padded(layout->size);
}

#endif
