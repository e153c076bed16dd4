#include "schur/differences.h"

#include "problem/taps.h"

#include <math.h>

typedef struct {
    int taps;
    int64_t index[PNBCI_MAX_TAPS];
    double weight[PNBCI_MAX_TAPS];
} row;

/* With a body, the even degrees take back what flows through a face: see pnbci_face_matrices. */
static row row_at(const pnbci_problem *problem, int degree_parity, int d, int parity,
                  int64_t node) {
    const pnbci_dim *dim = &problem->layout.dim[d];
    const double side = pnbci_longest_side(problem);
    row r;
    r.taps = pnbci_folded_row(problem, d, parity, node, r.index, r.weight);
    for (int t = 0; t < r.taps; t++)
        r.weight[t] *= dim->sbp->scale[parity][node] * side;
    if (problem->body && degree_parity == 0 && dim->face[0] && node == 0)
        r.weight[0] += side / dim->norm[parity][node];
    if (problem->body && degree_parity == 0 && dim->face[1] && node == dim->count[parity] - 1)
        r.weight[r.taps - 1] -= side / dim->norm[parity][node];
    return r;
}

/* The derivative of a constant, which is exactly 0 if it is only rounding. */
static float sum_of(const row *r) {
    double sum = 0, size = 0;
    for (int t = 0; t < r->taps; t++) {
        sum += r->weight[t];
        size += fabs(r->weight[t]);
    }
    return fabs(sum) > 1e-12 * size ? (float)sum : 0;
}

static bool is_interior(const row *r, const pnbci_line_difference *line, int64_t node) {
    bool same = r->taps == 2 * line->pairs;
    for (int t = 0; same && t < line->pairs; t++) {
        const int up = line->pairs + t, down = line->pairs - 1 - t;
        same = r->index[up] == node + line->shift + t &&
               r->index[down] == node + line->shift - 1 - t && r->weight[down] == -r->weight[up] &&
               r->weight[line->pairs] != 0 &&
               fabs(r->weight[up] / r->weight[line->pairs] - (double)line->weight[t]) < 1e-7;
    }
    return same;
}

static void add_to_group(pnbci_group_difference *group, const row *r, int64_t node) {
    for (int t = 0; t < r->taps; t++) {
        int64_t n = 0;
        while (n < group->taps && group->index[n] != r->index[t])
            n++;
        group->taps += n == group->taps;
        group->index[n] = (int32_t)r->index[t];
        group->weight[n * PNBCI_GROUP + node - group->first] += (float)r->weight[t];
    }
    group->weight[node - group->first] = sum_of(r);
}

static pnbc_status describe_line(pnbci_line_difference *line, const pnbci_problem *problem,
                                 int degree_parity, int parity, int64_t pitch, pnbci_pool *pool) {
    enum { MOST_TAPS = PNBCI_GROUP * PNBCI_MAX_TAPS };
    const pnbci_dim *dim = &problem->layout.dim[0];
    const row middle = row_at(problem, degree_parity, 0, parity, dim->count[parity] / 2);
    const int pairs = dim->sbp->order / 2;
    *line = (pnbci_line_difference){pairs, .weight = {1}};
    for (int t = 0; middle.taps == 2 * pairs && middle.weight[pairs] != 0 && t < pairs; t++) {
        line->shift = middle.index[pairs] > dim->count[parity] / 2;
        line->weight[t] = (float)(middle.weight[pairs + t] / middle.weight[pairs]);
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->scale, pitch));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, line->group, pitch / PNBCI_GROUP));
    for (int64_t node = 0; node < dim->count[parity]; node++) {
        const row r = row_at(problem, degree_parity, 0, parity, node);
        const int64_t first = node / PNBCI_GROUP * PNBCI_GROUP;
        if (is_interior(&r, line, node)) {
            line->scale[node] = (float)r.weight[line->pairs];
            continue;
        }
        if (line->groups == 0 || line->group[line->groups - 1].first != first) {
            pnbci_group_difference *group = &line->group[line->groups++];
            group->first = first;
            PNBCI_TRY(PNBCI_POOL_NEW(pool, group->index, MOST_TAPS));
            PNBCI_TRY(PNBCI_POOL_NEW(pool, group->weight, (int64_t)MOST_TAPS * PNBCI_GROUP));
        }
        add_to_group(&line->group[line->groups - 1], &r, node);
    }
    return PNBC_OK;
}

pnbc_status pnbci_differences_init(pnbci_differences *differences, const pnbci_problem *problem,
                                   int degree_parity, int64_t pitch, pnbci_pool *pool) {
    for (int parity = 0; parity < 2; parity++) {
        PNBCI_TRY(describe_line(&differences->along[parity], problem, degree_parity, parity, pitch,
                                pool));
        for (int d = 1; d < 3; d++) {
            const int64_t count = problem->layout.dim[d].count[parity];
            PNBCI_TRY(PNBCI_POOL_NEW(pool, differences->across[d - 1][parity], count));
            for (int64_t node = 0; node < count; node++) {
                const row r = row_at(problem, degree_parity, d, parity, node);
                pnbci_difference *made = &differences->across[d - 1][parity][node];
                made->taps = r.taps;
                for (int t = 0; t < r.taps; t++) {
                    made->index[t] = (int32_t)r.index[t];
                    made->weight[t] = t == 0 ? sum_of(&r) : (float)r.weight[t];
                }
                if (d == 2 && r.taps > differences->most_taps)
                    differences->most_taps = r.taps;
            }
        }
    }
    return PNBC_OK;
}
