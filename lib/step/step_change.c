/* With losses and sources, the rate of change f of the odd degrees takes the place of -K* u_even,
 * so a steady state stays as it is. The change is then
 *
 *     u += J w,   w = (h^2 - k^2) / 8 (1 + c (h^2 / 4) K* K) f,
 *
 * as if the odd degrees had had w more of a time integral. With w = 0 on the faces that moves no
 * particle through one, and changes the time integral of no even degree. */
#include "step/step_change.h"

#include "operator/vector.h"

#include <math.h>

/* X is at most the square of this, times the step over the stable one. */
static const double top_share = 0.97;

static void clear_faces(const pnbci_layout *layout, double *w) {
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int face = 0; pnbci_degree_parity(f) && face < 2 * layout->dims; face++) {
            const pnbci_family *family = &layout->family[f];
            if (!layout->dim[face / 2].face[face % 2] || family->moments == 0)
                continue;
            for (int64_t n = 0; n < pnbci_face_count(family, face / 2); n++) {
                int64_t node[3];
                pnbci_node_on_face(family, face / 2, face % 2, n, node);
                const pnbci_segment at = pnbci_node_segment(family, node);
                for (int64_t m = 0; m < family->moments; m++)
                    w[at.offset + m * at.pitch] = 0;
            }
        }
}

/* The dense blocks act with the update's `relax`. */
static pnbc_status sweep(const pnbci_run *run, int terms, pnbci_update update, const double *u,
                         double *y) {
    update.mass = 1;
    return pnbci_sweep_run(&(pnbci_sweep){run->plan, run->coefficients[0], terms,
                                          terms & PNBC_TERMS_TRANSPORT, update, update.relax, u,
                                          .y = y});
}

pnbc_status pnbci_change_step(const pnbci_run *run, double from, double to) {
    enum {
        TO_EVEN = PNBC_TERMS_TRANSPORT | PNBC_TERMS_EVEN_ONLY,
        TO_ODD = PNBC_TERMS_TRANSPORT | PNBC_TERMS_ODD_ONLY
    };
    const pnbci_layout *layout = &run->plan->problem->layout;
    const double h = fmin(from, run->stable), k = to, fit = fmax(h, k) / 2;
    const double gain = (h - k) * (h + k) / 8;
    double *w = run->work->values;
    pnbci_vector_combine(run->plan, PNBCI_EVEN_DEGREES, 0, w, 0, w);
    PNBCI_TRY(sweep(run, PNBC_TERMS_ALL | PNBC_TERMS_ODD_ONLY,
                    (pnbci_update){.fit = fit, .relax = 1, .gain = 1}, run->u, w));
    clear_faces(layout, w);
    if (k < h) {
        const double top = pow(top_share * h / run->stable, 2), low = top * pow(k / h, 2);
        const double c = top > 1e-6 ? (2 / (1 - low + sqrt((1 - top) * (1 - low))) - 1) / top : 1;
        PNBCI_TRY(sweep(run, TO_EVEN, (pnbci_update){.gain = 1}, w, w));
        PNBCI_TRY(sweep(run, TO_ODD, (pnbci_update){.fit = fit, .keep = 1, .gain = -c * h * h / 4},
                        w, w));
        clear_faces(layout, w);
    }
    PNBCI_TRY(sweep(run, TO_EVEN, (pnbci_update){.old = 1, .gain = gain}, w, run->u));
    return sweep(run, PNBC_TERMS_RELAXATION | PNBC_TERMS_ODD_ONLY,
                 (pnbci_update){.fit = fit, .old = 1, .relax = gain}, w, run->u);
}
