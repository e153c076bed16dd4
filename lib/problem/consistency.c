#include "problem/consistency.h"

static void expect_material(const pnbci_problem *problem, const pnbc_material *material,
                            double *work) {
    const int degree = problem->system->degree;
    const bool kind[] = {pnbci_material_varies(material), pnbci_material_slows(material)};
    pnbci_material_values values;
    pnbci_expect(problem, "a material", kind, sizeof kind);
    if (kind[0] || pnbci_material_eval(material, degree, 0, work, &values) != PNBC_OK)
        return;
    pnbci_expect(problem, "a material", work, (size_t)(degree + 1) * sizeof *work);
    pnbci_expect(problem, "a material", &values, sizeof values);
}

static void expect_face(const pnbci_problem *problem, const pnbci_face *face) {
    const pnbci_boundary *boundary = face->boundary;
    const double kind[] = {boundary->wall, boundary->parameter, face->custom};
    pnbci_expect(problem, "a wall", kind, sizeof kind);
    for (int b = 0; face->custom && b < boundary->block_count; b++) {
        const pnbci_block *block = &boundary->block[b];
        const size_t bytes = (size_t)(block->odd_count * block->odd_count) * sizeof(double);
        pnbci_expect(problem, "a wall", block->l, bytes);
    }
}

void pnbci_expect_problem(const pnbci_problem *problem, double *work) {
    if (!problem->comm.context)
        return;
    PNBCI_EXPECT(problem, "speed", problem->speed);
    PNBCI_EXPECT(problem, "strength", problem->void_damping);
    for (int c = 0; c < problem->constituents; c++)
        expect_material(problem, problem->constituent[c].material, work);
    for (int f = 0; f < PNBCI_FACES; f++)
        if (problem->face[f / 2][f % 2])
            expect_face(problem, problem->face[f / 2][f % 2]);
}
