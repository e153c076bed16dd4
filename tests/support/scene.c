#include "support/scene.h"

#include "support/axis.h"
#include "support/beam.h"
#include "support/check.h"

pnbc_field *scene_field(const double voxels[SCENE_VOXELS]) {
    pnbc_field *field = NULL;
    assert_ok(pnbc_field_create_voxels((double[]){-0.1, -0.2, -0.1}, (double[]){1.3, 1.1, 1.2},
                                       (int64_t[]){3, 3, 3}, voxels, SCENE_VOXELS, &field));
    return field;
}

pnbc_source *collimated_source(const double direction[3], pnbc_field *profile) {
    pnbc_distribution *collimated = NULL;
    pnbc_source *source = NULL;
    assert_ok(pnbc_distribution_create_collimated(direction, 1, &collimated));
    assert_ok(pnbc_source_create(collimated, &source));
    if (profile)
        assert_ok(pnbc_source_set_profile(source, profile));
    pnbc_distribution_destroy(collimated);
    pnbc_field_destroy(profile);
    return source;
}

int swaying_amplitude(double t, double *value, void *user) {
    (void)user;
    *value = 1 + sin(3 * t) / 2;
    return 0;
}

static pnbc_sbp *random_axis(uint64_t *seed, axis_kind kind, int dims, bool body) {
    const int order = dims == 3 || body ? 2 : 2 * random_int(seed, 1, 3);
    pnbc_sbp *sbp = NULL;
    if (kind == AXIS_OPEN && dims < 3 && random_int(seed, 0, 1)) {
        assert_ok(pnbc_sbp_create_graded(order, (double[]){0, 0.4, 1},
                                         (double[]){0.05, 0.01, INFINITY}, 3, 0.5, INFINITY, &sbp));
        return sbp;
    }
    sbp = axis_create(kind, order, 2 * order + random_int(seed, 0, 3), 0, 1);
    if (kind != AXIS_PERIODIC && random_int(seed, 0, 1))
        assert_ok(pnbc_sbp_set_refinement(sbp, random_real(seed, 1, 4), random_real(seed, 1, 2)));
    return sbp;
}

static void set_random_wall(uint64_t *seed, pnbc_rhs *rhs, int face) {
    const pnbc_wall walls[] = {PNBC_WALL_VACUUM, PNBC_WALL_SPECULAR, PNBC_WALL_LAMBERT,
                               PNBC_WALL_FRESNEL};
    const pnbc_wall wall = walls[random_int(seed, 0, COUNT(walls) - 1)];
    const double parameter = random_real(seed, 0.1, 0.6) + (wall == PNBC_WALL_FRESNEL);
    if (wall != PNBC_WALL_VACUUM)
        assert_ok(pnbc_rhs_set_wall(rhs, (pnbc_face)face, wall, parameter));
}

static void add_random_beam(uint64_t *seed, pnbc_rhs *rhs, const bool present[3], int face,
                            int features) {
    double direction[3], profile[SCENE_VOXELS];
    for (int a = 0; a < 3; a++) {
        const bool moves = !present[a] || (features & SCENE_SLANTED && random_int(seed, 0, 7));
        direction[a] = a == face / 2 ? 1 - 2 * (face % 2) : moves * random_real(seed, -2, 2);
    }
    for (int n = 0; n < SCENE_VOXELS; n++)
        profile[n] = random_real(seed, 0.5, 1.5) * (n % 4 > 0);
    pnbc_source *source = NULL;
    if (features & SCENE_FIBRE) {
        double position[3];
        for (int a = 0; a < 3; a++)
            position[a] = a == face / 2 ? face % 2 : random_real(seed, 0.4, 0.6);
        assert_ok(pnbc_source_create_fibre(position, direction, 0.02, 0, 0.1, 1, &source));
    } else {
        source = collimated_source(direction, scene_field(profile));
    }
    if (features & SCENE_PULSED)
        assert_ok(pnbc_source_set_amplitude(source, swaying_amplitude, NULL));
    assert_ok(pnbc_rhs_add_beam(rhs, (pnbc_face)face, source));
    pnbc_source_destroy(source);
}

static int ball(const double x[3], double *value, void *user) {
    const bool *present = user;
    *value = 0.5 + 0.55 * 0.55;
    for (int a = 0; a < 3; a++)
        *value -= present[a] ? pow(x[a] - 0.5, 2) : 0;
    return 0;
}

static void set_ball(pnbc_rhs *rhs, const bool present[3]) {
    static bool axes[4][3] = {
        {false, true, true}, {true, false, true}, {true, true, false}, {true, true, true}};
    pnbc_field *field = NULL;
    const int absent = !present[0] ? 0 : !present[1] ? 1 : !present[2] ? 2 : 3;
    assert_ok(pnbc_field_create_function(ball, axes[absent], PNBC_SAMPLING_SMOOTH, &field));
    assert_ok(pnbc_rhs_set_body(rhs, field, 0));
    assert_ok(pnbc_rhs_set_wall(rhs, PNBC_FACE_SURFACE, PNBC_WALL_FRESNEL, 1.1));
    pnbc_field_destroy(field);
}

scene random_scene(uint64_t *seed, int dims, int features) {
    const int face = random_int(seed, 0, 5), step = random_int(seed, 1, 2);
    pnbc_sbp *axes[3] = {NULL};
    bool present[3] = {false};
    int kind[3] = {0};
    for (int n = 0; n < dims; n++) {
        const int a = (face / 2 + n * step) % 3;
        kind[a] = random_int(seed, 0, 1) ? random_int(seed, 0, AXIS_PERIODIC) : AXIS_OPEN;
        kind[a] &= n > 0 ? ~0 : face % 2 ? AXIS_MIRROR_LOW : AXIS_MIRROR_HIGH;
        axes[a] = random_axis(seed, (axis_kind)kind[a], dims, features & SCENE_BODY);
        present[a] = true;
    }
    const pnbc_moments moments = random_int(seed, 0, 1) ? PNBC_MOMENTS_ALL : PNBC_MOMENTS_AVERAGED;
    scene s = {.rhs = box_on(3, moments, axes[0], axes[1], axes[2])};
    for (int f = 0; f < 6; f++)
        if (present[f / 2] && kind[f / 2] != AXIS_PERIODIC && !(kind[f / 2] >> f % 2 & 1))
            set_random_wall(seed, s.rhs, f);
    for (int c = 0; c < SCENE_MATERIALS; c++) {
        for (int n = 0; n < SCENE_VOXELS; n++)
            s.voxels[c][n] = features & SCENE_VOIDS && n % 5 < 2 ? 0 : random_real(seed, 0.1, 1);
        add_scatterer(s.rhs, features & SCENE_THICK ? 12 : 1.5, 0.4 + 0.5 * c, 0.6 - c,
                      scene_field(s.voxels[c]));
    }
    if (features & SCENE_BODY)
        set_ball(s.rhs, present);
    add_random_beam(seed, s.rhs, present, face, features);
    return s;
}
