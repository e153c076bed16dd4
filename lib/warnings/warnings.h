/* The inside of a set of warnings. */
#ifndef PNBCI_WARNINGS_WARNINGS_H
#define PNBCI_WARNINGS_WARNINGS_H

#include "grid/layout.h"

#include <pnbc/warnings.h>

enum { PNBCI_KINDS_OF_WARNING = PNBC_WARNING_NEGATIVE + 1 };

struct pnbc_warnings {
    struct {
        double severity, point[3];
        char message[PNBCI_MESSAGE_SIZE];
    } kind[PNBCI_KINDS_OF_WARNING];
};

/* Keeps a warning if its severity exceeds 1 and that of its kind so far. `point` may be NULL. */
void pnbci_warn(pnbc_warnings *warnings, pnbc_warning kind, double severity, const double point[3],
                const char *format, ...) __attribute__((format(printf, 5, 6)));

typedef struct {
    char text[96];
} pnbci_words;

/* "x = 1, z = 2", with the axes that are present. Print it as PNBCI_DIGITS is printed. */
pnbci_words pnbci_place_words(const pnbci_layout *layout, const double point[3]);
#define PNBCI_PLACE(layout, point) (pnbci_place_words((layout), (point)).text)

/* "z_low" */
const char *pnbci_face_word(const pnbci_layout *layout, int dim, int side);

#endif
