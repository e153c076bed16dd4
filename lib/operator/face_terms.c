#include "operator/face_terms.h"

int pnbci_kind_of(const pnbci_layout *layout, int family, const int64_t node[3]) {
    int kind = 0;
    for (int d = 0; d < layout->dims; d++) {
        const bool *face = layout->dim[d].face;
        const bool low = face[0] && node[d] == 0;
        const bool high = face[1] && node[d] == layout->family[family].count[d] - 1;
        kind += (low ? 1 : high ? 2 : 0) * pnbci_kind_digit(d);
    }
    return kind;
}

bool pnbci_has_kind(const pnbci_layout *layout, int kind) {
    for (int d = 0; d < 3; d++)
        if (pnbci_place_in(kind, d) > 0 && !layout->dim[d].face[pnbci_place_in(kind, d) - 1])
            return false;
    return true;
}

static const pnbci_face *face_at(const pnbci_problem *problem, int kind, int d) {
    const int place = pnbci_place_in(kind, d);
    return place > 0 && !problem->body ? problem->face[d][place - 1] : NULL;
}

static const double *self_at(const pnbci_problem *problem, int family, int kind, int d) {
    const pnbci_face *face = face_at(problem, kind, d);
    return face ? face->self[family] : NULL;
}

static int64_t pitch_of(const pnbci_problem *problem, int family) {
    return pnbci_padded(problem->layout.family[family].moments);
}

double pnbci_face_entry(const pnbci_problem *problem, int family, int kind, int64_t row,
                        int64_t column) {
    double sum = 0;
    for (int d = 0; d < 3; d++) {
        const double *self = self_at(problem, family, kind, d);
        sum += self ? self[column * pitch_of(problem, family) + row] : 0;
    }
    return sum;
}

double pnbci_face_form(const pnbci_problem *problem, int family, int kind, const double *v) {
    const int64_t n = problem->layout.family[family].moments, pitch = pitch_of(problem, family);
    double sum = 0;
    for (int d = 0; d < 3; d++) {
        const double *self = self_at(problem, family, kind, d);
        for (int64_t j = 0; self && j < n; j++)
            for (int64_t i = 0; v[j] != 0 && i < n; i++)
                sum += v[j] * self[j * pitch + i] * v[i];
    }
    return sum;
}

double pnbci_face_cross_entry(const pnbci_problem *problem, int family, int kind, int dim,
                              int64_t row, int64_t column) {
    const pnbci_face *face = face_at(problem, kind, dim);
    const double *cross = face ? face->cross[family] : NULL;
    return cross ? -cross[column * pitch_of(problem, family) + row] : 0;
}

bool pnbci_faces_may_be_singular(const pnbci_problem *problem) {
    for (int f = 0; !problem->body && f < PNBCI_FACES; f++) {
        const pnbci_face *face = problem->face[f / 2][f % 2];
        if (face && (face->custom || problem->alpha == 1))
            return true;
    }
    return false;
}
