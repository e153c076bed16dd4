#include "problem/checks.h"

#include "basis/harmonics.h"
#include "core/dense.h"
#include "core/rounding.h"

#include <math.h>

pnbc_status pnbci_require_harmonics(const pnbci_problem *problem, const char *what) {
    if (problem->system->l)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                      "%s needs the spherical harmonics; this evaluator has a caller's own system",
                      what);
}

pnbc_status pnbci_require_body(const pnbci_problem *problem) {
    if (problem->body)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the face is the surface of a body, but the problem has no body");
}

pnbc_status pnbci_require_no_body(const pnbci_problem *problem, const char *what) {
    if (!problem->body)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "%s is not available in a problem with a body", what);
}

pnbc_status pnbci_require_onsager_faces(const pnbci_problem *problem, const char *what) {
    for (int f = 0; f < PNBCI_FACES; f++) {
        const pnbci_face *face = problem->face[f / 2][f % 2];
        if (face && face->boundary->wall == PNBC_WALL_MARSHAK)
            return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                              "%s needs a symmetric operator, which a Marshak face does not give",
                              what);
    }
    return PNBC_OK;
}

pnbc_status pnbci_require_cartesian(const pnbci_problem *problem, const char *what) {
    if (!pnbci_is_radial(&problem->layout))
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                      "%s has no symmetry about z, which a radial axis needs; use x, y and z",
                      what);
}

pnbc_status pnbci_keep_axial_symmetry(const pnbci_problem *problem, double *stored) {
    const pnbc_system *system = problem->system;
    /* The projection of a sharp cone leaves more than rounding. */
    const double negligible = 1e-4 * pnbci_dense_largest(stored, system->size);
    for (int64_t s = 0; pnbci_is_radial(&problem->layout) && s < system->size; s++) {
        if (pnbci_harmonic_order(system->index[s]) == 0)
            continue;
        if (fabs(stored[s]) > negligible && problem->moments != PNBC_MOMENTS_AVERAGED)
            return PNBCI_FAIL(
                PNBC_ERROR_ARGUMENT,
                "the distribution has no symmetry about z, which a radial axis needs; "
                "use x, y and z, or PNBC_MOMENTS_AVERAGED to average it over the azimuth");
        stored[s] = 0;
    }
    return PNBC_OK;
}

pnbc_status pnbci_require_positive_m(const pnbci_problem *problem) {
    if (!problem->has_void)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "the densities are all 0 at some node, where slowing down has no du/dt; "
                      "advance such a problem with PNBC_METHOD_IMPLICIT");
}

pnbc_status pnbci_find_face(const pnbci_problem *problem, pnbc_face face, int *dim, int *side) {
    if (face == PNBC_FACE_SURFACE)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "face is the surface of a body; here it must be a face of the box");
    PNBCI_TRY(pnbci_check_integer("face", face, PNBC_FACE_X_LOW, PNBC_FACE_Z_HIGH));
    *dim = problem->layout.dim_of[face / 2];
    *side = (int)face % 2;
    if (problem->face[*dim][*side])
        return PNBC_OK;
    const pnbc_sbp *sbp = problem->layout.dim[*dim].sbp;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the box has no %s %c face: that axis is %s",
                      *side ? "high" : "low", "xyz"[face / 2],
                      !sbp                                     ? "absent"
                      : sbp->radial && !*side && sbp->low == 0 ? "a radius from 0"
                      : sbp->end[*side] == PNBCI_END_MIRROR    ? "a mirror there"
                                                               : "periodic");
}

pnbc_status pnbci_check_apart(const pnbci_problem *problem, const char *first_name,
                              const double *first, const char *second_name, const double *second) {
    PNBCI_TRY(pnbci_check_length(first_name, first, 0, 0));
    PNBCI_TRY(pnbci_check_length(second_name, second, 0, 0));
    const uintptr_t a = (uintptr_t)first, b = (uintptr_t)second;
    if ((a < b ? b - a : a - b) >= (uint64_t)problem->layout.size * sizeof *first)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                      "%s and %s overlap; each needs its own %" PRId64 " doubles", first_name,
                      second_name, problem->layout.size);
}

pnbc_status pnbci_find_moment(const pnbci_problem *problem, int64_t moment, int *family,
                              int64_t *within) {
    PNBCI_TRY(pnbci_check_integer("moment", moment, 0, problem->system->full_size - 1));
    const int64_t stored = pnbci_system_find(problem->system, moment);
    *family = pnbci_layout_family(&problem->layout, stored >= 0 ? problem->system->family[stored]
                                                                : pnbci_harmonic_family(moment));
    *within = stored >= 0 ? pnbci_within(&problem->layout, *family, stored) : -1;
    return PNBC_OK;
}

pnbc_status pnbci_find_moment_lines(const pnbci_problem *problem, int64_t moment,
                                    const double *values, int64_t length,
                                    pnbci_moment_lines *lines) {
    PNBCI_TRY(pnbci_find_moment(problem, moment, &lines->family, &lines->within));
    const pnbci_family *family = &problem->layout.family[lines->family];
    lines->rows = pnbci_row_count(family);
    lines->length = family->count[0];
    return pnbci_check_length("values", values, length, lines->rows * lines->length);
}

/* Whether values are 0, or the rounding of a projection whose moment 0 is in u already. */
static bool are_negligible(const pnbci_layout *layout, const double *values, int64_t count,
                           const double *u) {
    const double largest = pnbci_dense_largest(values, count);
    const pnbci_family *even = &layout->family[0];
    bool negligible = largest == 0;
    for (int64_t row = 0; u && !negligible && row < pnbci_row_count(even); row++)
        for (int64_t i = 0; !negligible && i < even->count[0]; i++)
            negligible = pnbci_within_rounding(
                largest, 0, u[pnbci_segment_at(even, row, pnbci_within(layout, 0, 0), i).offset]);
    return negligible;
}

pnbc_status pnbci_check_moment_values(const pnbci_problem *problem, int64_t moment,
                                      const double *values, int64_t length, const double *u,
                                      pnbci_moment_lines *lines) {
    PNBCI_TRY(pnbci_find_moment_lines(problem, moment, values, length, lines));
    PNBCI_TRY(pnbci_check_values("values", values, lines->rows * lines->length));
    if (lines->within < 0 && problem->moments == PNBC_MOMENTS_SYMMETRIC &&
        !are_negligible(&problem->layout, values, lines->rows * lines->length, u))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "moment %" PRId64 " is 0 by symmetry and not stored; keep it with "
                          "PNBC_MOMENTS_ALL, or drop it with PNBC_MOMENTS_AVERAGED",
                          moment);
    return PNBC_OK;
}
