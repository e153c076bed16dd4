#include "measure/face_flow.h"

/* The two families of one block at one node. */
typedef struct {
    const pnbci_block *block;
    double sign;
    double *odd, *even;
    double *residual; /* u_o - sign M u_e - g */
} trace;

static double row_dot(const double *matrix, int64_t row, const double *x, int64_t columns) {
    double sum = 0;
    for (int64_t c = 0; c < columns; c++)
        sum += matrix[row * columns + c] * x[c];
    return sum;
}

/* The flow is linear in a test function: u itself gives half the flow of energy, and the unit
 * vector of moment 0 gives that of the moment. */
static pnbci_flow node_flow(const trace *at, const double *g) {
    const pnbci_block *block = at->block;
    const int64_t odds = block->odd_count, evens = block->even_count;
    pnbci_flow flow = {0, 0};
    for (int64_t r = 0; r < odds; r++)
        at->residual[r] =
            at->odd[r] - at->sign * row_dot(block->m, r, at->even, evens) - (g ? g[r] : 0);
    for (int64_t r = 0; r < odds; r++) {
        const double penalty = row_dot(block->tau_odd, r, at->residual, odds);
        const double carried = at->sign * (at->residual[r] - at->odd[r]);
        flow.energy +=
            2 * (carried * row_dot(block->a_hat, r, at->even, evens) +
                 penalty * (at->odd[r] + at->sign * row_dot(block->m, r, at->even, evens)));
        if (evens > 0)
            flow.first_moment +=
                carried * block->a_hat[r * evens] + at->sign * penalty * block->m[r * evens];
    }
    return flow;
}

/* From the order of the slots, `pitch` apart, to that of a block. */
static void gather(const pnbci_layout *layout, int f, const int64_t *stored, const double *from,
                   int64_t pitch, double *values) {
    for (int64_t m = 0; m < layout->family[f].moments; m++)
        values[m] = from[pnbci_within(layout, f, stored[m]) * pitch];
}

static void read_node(const pnbci_layout *layout, int f, const int64_t *stored, const double *u,
                      const int64_t node[3], double *values) {
    const pnbci_segment at = pnbci_node_segment(&layout->family[f], node);
    gather(layout, f, stored, u + at.offset, at.pitch, values);
}

pnbci_flow pnbci_face_flow(const pnbci_problem *problem, const pnbci_coefficients *coefficients,
                           int dim, int side, const double *u, double *work) {
    const pnbci_layout *layout = &problem->layout;
    const int64_t most = layout->most_moments;
    double *const vector[] = {work, work + most, work + 2 * most, work + 3 * most};
    pnbci_flow total = {0, 0};
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const trace at = {problem->face[dim][side]->block[f], side ? 1 : -1, vector[0], vector[1],
                          vector[2]};
        if (pnbci_parity(f, dim) || !at.block)
            continue;
        const int odd = f | 1 << dim;
        const double *g = coefficients->inflow.g[dim][side][odd];
        for (int64_t n = 0; n < pnbci_face_count(&layout->family[f], dim); n++) {
            int64_t node[3];
            pnbci_node_on_face(&layout->family[odd], dim, side, n, node);
            read_node(layout, odd, at.block->odd, u, node, at.odd);
            pnbci_node_on_face(&layout->family[f], dim, side, n, node);
            read_node(layout, f, at.block->even, u, node, at.even);
            if (g)
                gather(layout, odd, at.block->odd, g + n * at.block->odd_count, 1, vector[3]);
            const pnbci_flow flow = node_flow(&at, g ? vector[3] : NULL);
            const double norm = pnbci_face_norm(layout, f, dim, node);
            total.energy += norm * flow.energy;
            total.first_moment += f == 0 ? norm * flow.first_moment : 0;
        }
    }
    return total;
}
