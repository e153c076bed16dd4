/* Copying single moments in and out of a state. */
#include "rhs/rhs.h"

#include <pnbc/state.h>

#include <string.h>

pnbc_status pnbc_rhs_moment_count(const pnbc_rhs *rhs, int64_t *count) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(count);
    *count = rhs->problem.system->size;
    return PNBC_OK;
}

pnbc_status pnbc_rhs_moments(const pnbc_rhs *rhs, int64_t *moments, int64_t length) {
    PNBCI_REQUIRE(rhs);
    PNBCI_TRY(pnbci_check_length("moments", moments, length, rhs->problem.system->size));
    memcpy(moments, rhs->problem.system->index,
           (size_t)rhs->problem.system->size * sizeof *moments);
    return PNBC_OK;
}

pnbc_status pnbc_rhs_shape(const pnbc_rhs *rhs, int64_t moment, int64_t counts[3]) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(counts);
    int family = 0;
    int64_t within = 0;
    PNBCI_TRY(pnbci_find_moment(&rhs->problem, moment, &family, &within));
    for (int axis = 0; axis < 3; axis++)
        counts[axis] = rhs->problem.layout.family[family].count[rhs->problem.layout.dim_of[axis]];
    return PNBC_OK;
}

pnbc_status pnbc_rhs_nodes(const pnbc_rhs *rhs, int64_t moment, pnbc_axis axis, double *nodes,
                           int64_t length) {
    PNBCI_REQUIRE(rhs);
    int family = 0;
    int64_t within = 0;
    PNBCI_TRY(pnbci_find_moment(&rhs->problem, moment, &family, &within));
    PNBCI_TRY(pnbci_check_integer("axis", axis, PNBC_AXIS_X, PNBC_AXIS_Z));
    const int d = rhs->problem.layout.dim_of[axis], parity = pnbci_parity(family, d);
    const pnbci_dim *dim = &rhs->problem.layout.dim[d];
    PNBCI_TRY(pnbci_check_length("nodes", nodes, length, dim->count[parity]));
    memcpy(nodes, dim->node[parity], (size_t)dim->count[parity] * sizeof *nodes);
    return PNBC_OK;
}

pnbc_status pnbc_rhs_get_moment(const pnbc_rhs *rhs, int64_t moment, const double *u,
                                double *values, int64_t length) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(u);
    pnbci_moment_lines s;
    PNBCI_TRY(pnbci_find_moment_lines(&rhs->problem, moment, values, length, &s));
    const pnbci_family *family = &rhs->problem.layout.family[s.family];
    for (int64_t row = 0; row < s.rows; row++)
        if (s.within >= 0)
            pnbci_line_get(family, u, row, s.within, 0, s.length, values + row * s.length);
        else
            memset(values + row * s.length, 0, (size_t)s.length * sizeof *values);
    for (int64_t n = 0; rhs->problem.body && s.within >= 0 && n < s.rows * s.length; n++)
        values[n] *= pnbci_body_unit(rhs->problem.body, s.family, n / s.length, n % s.length);
    return PNBC_OK;
}

pnbc_status pnbc_rhs_set_moment(const pnbc_rhs *rhs, int64_t moment, const double *values,
                                int64_t length, double *u) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(u);
    pnbci_moment_lines s;
    PNBCI_TRY(pnbci_check_moment_values(&rhs->problem, moment, values, length, u, &s));
    const pnbci_family *family = &rhs->problem.layout.family[s.family];
    for (int64_t row = 0; s.within >= 0 && row < s.rows; row++)
        pnbci_line_set(family, u, row, s.within, values + row * s.length);
    for (int64_t n = 0; rhs->problem.body && s.within >= 0 && n < s.rows * s.length; n++) {
        const double unit =
            pnbci_body_unit(rhs->problem.body, s.family, n / s.length, n % s.length);
        u[pnbci_segment_at(family, n / s.length, s.within, n % s.length).offset] =
            unit > 0 ? values[n] / unit : 0;
    }
    return PNBC_OK;
}
