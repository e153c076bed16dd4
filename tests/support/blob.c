#include "support/blob.h"

static void draw_grid(uint64_t *seed, blob *b) {
    static const int present[] = {7, 7, 5, 5, 3, 6};
    const int axes = present[random_int(seed, 0, COUNT(present) - 1)], dims = axes == 7 ? 3 : 2;
    b->degree = random_int(seed, 1, dims == 3 ? 4 : 7);
    b->radial = axes == 5 && random_int(seed, 0, 2) == 0;
    b->moments = dims == 2 && !b->radial && random_int(seed, 0, 3) == 0 ? PNBC_MOMENTS_ALL
                                                                        : PNBC_MOMENTS_SYMMETRIC;
    const double moments = (b->degree + 1) * (b->degree + 1) / (dims == 3 ? 1.0 : 2.0);
    const int least = (int)ceil(pow(b->options.least_unknowns / moments, 1.0 / dims));
    for (int a = 0; a < 3; a++) {
        const int end = random_int(seed, 0, 4);
        b->cells[a] = axes >> a & 1 ? least + random_int(seed, 4, dims == 3 ? 9 : 20) : 0;
        b->periodic[a] = end == 0 && !(b->radial && a == 0);
        b->mirror[a] = end == 1 || (b->radial && a == 0);
        b->refinement[a] = !b->periodic[a] && random_int(seed, 0, 3) == 0 ? 2 : 1;
    }
}

blob blob_draw(uint64_t *seed, blob_options options) {
    blob b = {.options = options};
    draw_grid(seed, &b);
    const double wavenumber = random_int(seed, 0, 2) ? 8 : 60; /* the second makes specks */
    for (int n = 0; n < BLOB_WAVES; n++)
        for (int a = 0; a < 4; a++)
            b.wave[n][a] = random_real(seed, -wavenumber, wavenumber);
    b.level = random_real(seed, -1, 2);
    b.jumps = random_int(seed, 0, 1);
    for (int a = 0; a < 3; a++) {
        const int halves = 2 * b.cells[a], first = random_int(seed, 0, halves > 0 ? halves - 2 : 0);
        for (int side = 0; side < 2; side++) {
            const double hair = random_int(seed, -1, 1) * pow(10, random_real(seed, -7, -1));
            const int limit = first + side * random_int(seed, 2, 5);
            b.box[side][a] = halves > 0 ? (limit + hair) / halves : side ? HUGE_VAL : -HUGE_VAL;
        }
    }
    for (int face = 0; face <= PNBC_FACE_SURFACE; face++) {
        const bool closed = options.lossless && random_int(seed, 0, 3);
        b.wall[face] = closed ? PNBC_WALL_SPECULAR : (pnbc_wall)random_int(seed, 0, 3);
        b.parameter[face] = b.wall[face] == PNBC_WALL_FRESNEL ? random_real(seed, 0.7, 2)
                            : closed                          ? 1
                                                              : random_real(seed, 0, 1);
    }
    return b;
}

bool blob_has_face(const blob *b, int face) {
    const int a = face / 2;
    return face == PNBC_FACE_SURFACE ||
           (b->cells[a] > 0 && !b->periodic[a] && !(b->mirror[a] && face % 2 == 0));
}

void blob_axes(const blob *b, pnbc_sbp *axes[3]) {
    for (int a = 0; a < 3; a++) {
        axes[a] = NULL;
        if (b->cells[a] == 0)
            continue;
        assert_ok((b->periodic[a] ? pnbc_sbp_create_periodic : pnbc_sbp_create)(2, b->cells[a], 0,
                                                                                1, &axes[a]));
        if (b->radial && a == 0)
            assert_ok(pnbc_sbp_set_radial(axes[a]));
        else if (b->mirror[a])
            assert_ok(pnbc_sbp_set_mirror(axes[a], PNBC_END_LOW));
        if (b->refinement[a] != 1)
            assert_ok(pnbc_sbp_set_refinement(axes[a], b->refinement[a], 1));
    }
}

static double waves_at(const blob *b, const double x[3]) {
    double sum = 0;
    for (int n = 0; n < BLOB_WAVES; n++)
        sum +=
            sin(b->wave[n][0] * x[0] + b->wave[n][1] * x[1] + b->wave[n][2] * x[2] + b->wave[n][3]);
    return sum;
}

static int shape(const double x[3], double *value, void *user) {
    const blob *b = user;
    *value = b->jumps ? waves_at(b, x) > b->level : 0.5 + waves_at(b, x) - b->level;
    return 0;
}

static int ripple(const double x[3], double *value, void *user) {
    *value = 1 + waves_at(user, x) / (BLOB_WAVES + 1);
    return 0;
}

static void add_sources(const blob *b, pnbc_rhs *rhs, const pnbc_field *profile) {
    const bool slants = b->cells[0] && b->cells[2] && !b->radial;
    pnbc_distribution *distribution[2];
    assert_ok(pnbc_distribution_create_isotropic(1, &distribution[0]));
    assert_ok(pnbc_distribution_create_collimated(
        (double[]){b->cells[2] ? 0.6 * slants : 1, 0, b->cells[2] ? 1 : 0}, 1, &distribution[1]));
    for (int n = 0; n < 2; n++) {
        pnbc_source *source = NULL;
        assert_ok(pnbc_source_create(distribution[n], &source));
        assert_ok(pnbc_source_set_profile(source, profile));
        assert_ok(pnbc_rhs_add_source(rhs, source));
        for (int face = n ? PNBC_FACE_SURFACE : 0; face <= PNBC_FACE_SURFACE; face++)
            if (blob_has_face(b, face))
                assert_ok(pnbc_rhs_add_inflow(rhs, (pnbc_face)face, source));
        pnbc_source_destroy(source);
        pnbc_distribution_destroy(distribution[n]);
    }
}

void blob_furnish(blob *b, pnbc_rhs *rhs) {
    pnbc_field *body = NULL, *varying = NULL;
    pnbc_material *material = NULL;
    assert_ok(pnbc_field_create_function(shape, b, PNBC_SAMPLING_SMOOTH, &body));
    assert_ok(pnbc_field_set_box(body, b->box[0], b->box[1], 1));
    assert_ok(pnbc_field_create_function(ripple, b, PNBC_SAMPLING_SMOOTH, &varying));
    assert_ok(pnbc_material_create(0.5, 6, &material));
    assert_ok(pnbc_material_set_henyey_greenstein(material, 0.4));
    /* The material comes first, so that it is put on the grid again. */
    if (!b->options.lossless)
        assert_ok(pnbc_rhs_add_material(rhs, material, b->jumps ? NULL : varying));
    assert_ok(pnbc_rhs_set_body(rhs, body, 0));
    if (b->options.sources)
        add_sources(b, rhs, varying);
    for (int face = 0; face <= PNBC_FACE_SURFACE; face++)
        if (blob_has_face(b, face))
            assert_ok(pnbc_rhs_set_wall(rhs, (pnbc_face)face, b->wall[face], b->parameter[face]));
    pnbc_material_destroy(material);
    pnbc_field_destroy(varying);
    pnbc_field_destroy(body);
}

pnbc_rhs *blob_create(blob *b) {
    pnbc_basis *basis = NULL;
    pnbc_sbp *axes[3];
    pnbc_rhs *rhs = NULL;
    blob_axes(b, axes);
    assert_ok(pnbc_basis_create(b->degree, &basis));
    assert_ok(pnbc_rhs_create(basis, b->moments, axes[0], axes[1], axes[2], &rhs));
    blob_furnish(b, rhs);
    for (int a = 0; a < 3; a++)
        pnbc_sbp_destroy(axes[a]);
    pnbc_basis_destroy(basis);
    return rhs;
}
