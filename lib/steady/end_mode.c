#include "steady/end_mode.h"

#include "core/banded.h"
#include "operator/face_terms.h"

/* A penalty is firm if it is this large, in units of 1 / (the rate times a cell's width). */
static const double firm = 1.5;

/* The rows of the derivative after the first, on the nodes after the first. */
typedef struct {
    const pnbc_sbp *sbp;
    int side;
    pnbci_end_mode *mode;
    int64_t column[PNBCI_MAX_TAPS];
    double weight[PNBCI_MAX_TAPS];
} closure;

/* Also writes the right-hand side, which the 1 at the end node gives. */
static int64_t closure_row(void *context, int64_t row, const int64_t **columns,
                           const double **values) {
    closure *c = context;
    const int64_t *count = c->sbp->count;
    const int taps = pnbci_sbp_row(c->sbp, PNBC_ODD, c->side ? count[PNBC_ODD] - 2 - row : row + 1,
                                   c->column, c->weight);
    int kept = 0;
    for (int t = 0; t < taps; t++) {
        const int64_t depth = c->side ? count[PNBC_EVEN] - 1 - c->column[t] : c->column[t];
        if (depth == 0) {
            c->mode->value[row + 1] = -c->weight[t];
        } else if (depth < c->mode->nodes) {
            c->column[kept] = depth - 1;
            c->weight[kept++] = c->weight[t];
        }
    }
    *columns = c->column;
    *values = c->weight;
    return kept;
}

/* The modes of the two ends never overlap. */
static pnbc_status find_mode(const pnbci_dim *dim, int side, pnbci_end_mode *mode) {
    const int64_t room = dim->count[PNBC_EVEN] / (dim->cut[!side] ? 1 : 2);
    if (!dim->face[side] || room < 2)
        return PNBC_OK;
    *mode = (pnbci_end_mode){room < PNBCI_MODE_NODES ? (int)room : PNBCI_MODE_NODES, {1}};
    closure rows = {.sbp = dim->sbp, .side = side, .mode = mode};
    pnbci_banded *factors;
    PNBCI_TRY(pnbci_banded_factor(mode->nodes - 1, closure_row, &rows, &factors));
    pnbci_banded_solve(factors, mode->value + 1);
    pnbci_banded_destroy(factors);
    while (mode->nodes > 2 && mode->value[mode->nodes - 1] == 0)
        mode->nodes--;
    return PNBC_OK;
}

/* The flux is the first moment of the first family, and diffuses as 1 / the rate of degree 1. */
static bool is_loose(const pnbci_problem *problem, const pnbci_rates *rates, int d, int side) {
    const pnbci_family *family = &problem->layout.family[0];
    const pnbci_dim *dim = &problem->layout.dim[d];
    if (!problem->system->l)
        return true;
    const int64_t end = side ? dim->sbp->count[PNBC_EVEN] - 1 : 0;
    const double penalty = pnbci_face_entry(problem, 0, (1 + side) * pnbci_kind_digit(d), 0, 0) *
                           dim->sbp->norm[PNBC_EVEN][end];
    for (int64_t n = 0; n < pnbci_face_count(family, d); n++) {
        int64_t node[3];
        double rate;
        pnbci_node_on_face(family, d, side, n, node);
        pnbci_density_sum_line(problem, &rates->rate[1], 0, node[1] + node[2] * family->count[1],
                               node[0], 1, &rate);
        if (penalty * rate / dim->sbp->scale[PNBC_EVEN][end] < firm)
            return true;
    }
    return false;
}

pnbc_status pnbci_find_loose_faces(const pnbci_problem *problem, const pnbci_rates *rates,
                                   int *faces) {
    double loose[PNBCI_FACES];
    for (int face = 0; face < PNBCI_FACES; face++)
        loose[face] = problem->layout.dim[face / 2].face[face % 2] &&
                      (problem->body || is_loose(problem, rates, face / 2, face % 2));
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_MAX, loose, PNBCI_FACES));
    *faces = 0;
    for (int face = 0; face < PNBCI_FACES; face++)
        *faces |= (loose[face] > 0) << face;
    return PNBC_OK;
}

pnbc_status pnbci_end_modes_init(pnbci_end_modes *modes, const pnbci_layout *layout, int family,
                                 int faces) {
    *modes = (pnbci_end_modes){0};
    for (int d = 0; d < layout->dims; d++)
        for (int side = 0; side < 2 && pnbci_parity(family, d) == PNBC_EVEN; side++)
            if (faces >> (2 * d + side) & 1)
                PNBCI_TRY(find_mode(&layout->dim[d], side, &modes->at[d][side]));
    return PNBC_OK;
}

/* y += factor x, on a layer of nodes that is `width` wide wherever a line crosses it. */
static void add_layer(float *y, float factor, const float *x, int64_t width, int64_t apart,
                      int64_t size) {
    if (width == 1)
        for (int64_t i = 0; i < size; i += apart)
            y[i] += factor * x[i];
    else
        for (int64_t first = 0; first < size; first += apart)
#pragma omp simd
            for (int64_t i = first; i < first + width; i++)
                y[i] += factor * x[i];
}

static inline void mix(float *end, float *next, float to_end, float from_end) {
    const float old = *end;
    *end += to_end * *next;
    *next += from_end * old;
}

/* A face has no ghosts, so its layer is the first or the last. */
static void change_end(const pnbci_end_mode *mode, pnbci_mode_change change,
                       const pnbci_level *level, int d, int side, float *values) {
    const int64_t width = level->matrix.stride[d], inward = side ? -width : width;
    const int64_t nodes = level->count[d] + level->ghost[d][0] + level->ghost[d][1];
    const int64_t apart = nodes * width, size = level->matrix.size / apart * apart;
    float *end = values + (side ? apart - width : 0);
    for (int i = 2; change == PNBCI_MODE_EXPAND && i < mode->nodes; i++)
        add_layer(end + i * inward, (float)mode->value[i], end, width, apart, size);
    const float v = (float)(mode->value[1] * (change == PNBCI_MODE_LUMP ? mode->value[1] : 1));
    const float to_end = change == PNBCI_MODE_EXPAND ? 1 : v;
    const float from_end = change == PNBCI_MODE_EXPAND ? v : 1;
    if (width == 1)
        for (int64_t i = 0; i < size; i += apart)
            mix(end + i, end + i + inward, to_end, from_end);
    else
        for (int64_t first = 0; first < size; first += apart)
#pragma omp simd
            for (int64_t i = first; i < first + width; i++)
                mix(end + i, end + i + inward, to_end, from_end);
    for (int i = 2; change != PNBCI_MODE_EXPAND && i < mode->nodes; i++)
        add_layer(end, (float)(mode->value[i] * (change == PNBCI_MODE_LUMP ? mode->value[i] : 1)),
                  end + i * inward, width, apart, size);
}

void pnbci_end_modes_change(const pnbci_end_modes *modes, const pnbci_level *level, int dims,
                            pnbci_mode_change change, float *values) {
    for (int d = 0; d < 3; d++)
        for (int side = 0; side < 2; side++)
            if (modes->at[d][side].nodes > 0 && dims >> d & 1)
                change_end(&modes->at[d][side], change, level, d, side, values);
}
