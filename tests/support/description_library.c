#include "support/description_library.h"

#include "support/check.h"

/* Along an axis without bounds, the corners are infinite. */
static void corners(const ref_region *region, double low[3], double high[3]) {
    for (int a = 0; a < 3; a++) {
        low[a] = ref_bounded(region, a) ? region->low[a] : -(double)INFINITY;
        high[a] = ref_bounded(region, a) ? region->high[a] : (double)INFINITY;
    }
}

static void paint(pnbc_field *field, const ref_region *region, double value) {
    double low[3], high[3];
    corners(region, low, high);
    assert_ok(pnbc_field_set_box(field, low, high, value));
}

static pnbc_field *region_field(const ref_region *region) {
    pnbc_field *field;
    assert_ok(pnbc_field_create(0, &field));
    paint(field, region, 1);
    return field;
}

static void add_material(pnbc_rhs *rhs, const ref_material *m) {
    const ref_density *density = &m->density;
    pnbc_field *field;
    if (density->counts[0] > 0) {
        double low[3], high[3];
        corners(&density->block, low, high);
        const int64_t counts[] = {density->counts[0], density->counts[1], density->counts[2]};
        assert_ok(pnbc_field_create_voxels(low, high, counts, density->voxels, REF_VOXELS, &field));
    } else {
        assert_ok(pnbc_field_create(density->boxes == 0, &field));
    }
    for (int b = 0; b < density->boxes; b++)
        paint(field, &density->box[b].region, density->box[b].value);
    pnbc_material *material;
    assert_ok(pnbc_material_create(m->group[0].absorption, m->group[0].scattering, &material));
    assert_ok(pnbc_material_set_henyey_greenstein(material, m->group[0].g));
    assert_ok(pnbc_material_set_delta_m(material, m->delta_m));
    assert_ok(pnbc_rhs_add_material(rhs, material, field));
    pnbc_material_destroy(material);
    pnbc_field_destroy(field);
}

static int gaussian_profile(const double x[3], double *value, void *user) {
    const ref_source *source = user;
    double square = 0;
    for (int a = 0; a < 3; a++)
        if (source->kind == REF_VOLUME || a != source->face / 2)
            square += pow((x[a] - source->centre[a]) / source->width, 2);
    *value = square < 200 && ref_contains(&source->region, x) ? exp(-square / 2) : 0;
    return 0;
}

static int pulse(double t, double *value, void *user) {
    const ref_source *source = user;
    const double s = (t - source->instant) / source->duration;
    *value =
        source->pulse == REF_SQUARE_PULSE ? s >= 0 && s < 1 : exp(-s * s / 2) / sqrt(2 * acos(-1));
    *value /= source->duration;
    return 0;
}

static void add_source(pnbc_rhs *rhs, const ref_source *s, bool steady) {
    union {
        const ref_source *given;
        void *user;
    } only_read = {s};
    pnbc_distribution *distribution;
    assert_ok(s->kind == REF_BEAM
                  ? pnbc_distribution_create_collimated(s->direction, s->strength, &distribution)
                  : pnbc_distribution_create_isotropic(s->strength, &distribution));
    pnbc_field *profile = NULL;
    if (s->width > 0)
        assert_ok(pnbc_field_create_function(gaussian_profile, only_read.user, PNBC_SAMPLING_SMOOTH,
                                             &profile));
    else
        profile = region_field(&s->region);
    pnbc_source *source;
    assert_ok(pnbc_source_create(distribution, &source));
    assert_ok(pnbc_source_set_profile(source, profile));
    if (!steady)
        assert_ok(s->pulse == REF_FLASH ? pnbc_source_set_flash(source, s->instant)
                                        : pnbc_source_set_amplitude(source, pulse, only_read.user));
    assert_ok(s->kind == REF_VOLUME   ? pnbc_rhs_add_source(rhs, source)
              : s->kind == REF_INFLOW ? pnbc_rhs_add_inflow(rhs, (pnbc_face)s->face, source)
                                      : pnbc_rhs_add_beam(rhs, (pnbc_face)s->face, source));
    pnbc_source_destroy(source);
    pnbc_field_destroy(profile);
    pnbc_distribution_destroy(distribution);
}

static pnbc_detector *make_detector(const ref_detector *d) {
    pnbc_detector *detector = NULL;
    const pnbc_face face = (pnbc_face)d->face;
    assert_ok(d->kind == REF_FLUX       ? pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &detector)
              : d->kind == REF_ABSORBED ? pnbc_detector_create(PNBC_QUANTITY_ABSORPTION, &detector)
              : d->kind == REF_LEAVING  ? pnbc_detector_create_leaving(face, &detector)
                                        : pnbc_detector_create_plane(face, d->position, &detector));
    if (ref_bounded(&d->region, 0) || ref_bounded(&d->region, 1) || ref_bounded(&d->region, 2)) {
        pnbc_field *profile = region_field(&d->region);
        assert_ok(pnbc_detector_set_profile(detector, profile));
        pnbc_field_destroy(profile);
    }
    if (d->gate[0] != d->gate[1])
        assert_ok(pnbc_detector_set_gate(detector, d->gate[0], d->gate[1]));
    return detector;
}

/* The cells are equal if `size` is 0 or the axis is periodic. */
static pnbc_sbp *make_axis(const ref_problem *problem, int a, double size) {
    const double low = problem->box.low[a], high = problem->box.high[a];
    pnbc_sbp *axis = NULL;
    if (low == high)
        return NULL;
    if (problem->wall[2 * a].kind == REF_PERIODIC) {
        assert_ok(pnbc_sbp_create_periodic(problem->order, problem->cells[a], low, high, &axis));
    } else if (size == 0) {
        assert_ok(pnbc_sbp_create(problem->order, problem->cells[a], low, high, &axis));
    } else {
        double edges[REF_EDGES], sizes[REF_EDGES];
        const int count = ref_edges(problem, a, edges) + 1;
        for (int i = 0; i < count; i++)
            sizes[i] = size;
        assert_ok(pnbc_sbp_create_graded(problem->order, edges, sizes, count, 0.3,
                                         (high - low) / problem->cells[a], &axis));
    }
    for (int end = 0; end < 2; end++)
        if (problem->wall[2 * a + end].kind == REF_MIRROR)
            assert_ok(pnbc_sbp_set_mirror(axis, (pnbc_end)end));
    return axis;
}

static posed_problem pose_on(const ref_problem *problem, double size) {
    posed_problem posed = {.detectors = problem->detectors};
    pnbc_basis *basis;
    pnbc_sbp *axes[3];
    for (int a = 0; a < 3; a++)
        axes[a] = make_axis(problem, a, size);
    assert_ok(pnbc_basis_create(problem->degree, &basis));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_AVERAGED, axes[0], axes[1], axes[2], &posed.rhs));
    for (int face = 0; face < REF_SURFACE; face++) {
        const ref_wall wall = problem->wall[face];
        if (wall.kind != REF_VACUUM && wall.kind <= REF_FRESNEL)
            assert_ok(pnbc_rhs_set_wall(posed.rhs, (pnbc_face)face, (pnbc_wall)wall.kind,
                                        wall.parameter));
    }
    if (problem->end > 0)
        assert_ok(pnbc_rhs_set_speed(posed.rhs, problem->speed));
    for (int m = 0; m < problem->materials; m++)
        add_material(posed.rhs, &problem->material[m]);
    for (int s = 0; s < problem->sources; s++)
        add_source(posed.rhs, &problem->source[s], problem->end == 0);
    for (int d = 0; d < problem->detectors; d++)
        posed.detector[d] = make_detector(&problem->detector[d]);
    for (int a = 0; a < 3; a++)
        pnbc_sbp_destroy(axes[a]);
    pnbc_basis_destroy(basis);
    return posed;
}

posed_problem pose(const ref_problem *problem) {
    return pose_on(problem, 0);
}

posed_problem pose_graded(const ref_problem *problem, double finest) {
    double densest = 1 / (problem->box.high[2] - problem->box.low[2]);
    for (int m = 0; m < problem->materials; m++) {
        const ref_material *material = &problem->material[m];
        double most = 1;
        for (int v = 0; v < REF_VOXELS; v++)
            most = fmax(most, material->density.voxels[v]);
        for (int b = 0; b < material->density.boxes; b++)
            most = fmax(most, material->density.box[b].value);
        densest =
            fmax(densest, most * (material->group[0].absorption + material->group[0].scattering));
    }
    return pose_on(problem, finest / densest);
}

ref_readings posed_readings(const posed_problem *posed, const ref_problem *problem,
                            pnbc_method method) {
    ref_readings readings = {{0}, {0}};
    int64_t size;
    assert_ok(pnbc_rhs_size(posed->rhs, &size));
    double *u = new_doubles(size), t = 0;
    if (problem->end > 0) {
        pnbc_stepper *stepper;
        assert_ok(pnbc_stepper_create(method, &stepper));
        for (int d = 0; d < posed->detectors; d++)
            assert_ok(pnbc_stepper_add_detector(stepper, posed->detector[d]));
        assert_ok(pnbc_stepper_advance(stepper, posed->rhs, problem->end, &t, u));
        assert_ok(pnbc_stepper_readings(stepper, readings.value, REF_DETECTORS));
        pnbc_stepper_destroy(stepper);
    } else {
        pnbc_steady *steady;
        assert_ok(pnbc_steady_create(&steady));
        assert_ok(pnbc_steady_solve(steady, posed->rhs, 0, u));
        for (int d = 0; d < posed->detectors; d++)
            assert_ok(pnbc_detector_read(posed->detector[d], posed->rhs, 0, u, &readings.value[d]));
        pnbc_steady_destroy(steady);
    }
    free(u);
    return readings;
}

void posed_free(posed_problem *posed) {
    for (int d = 0; d < posed->detectors; d++)
        pnbc_detector_destroy(posed->detector[d]);
    pnbc_rhs_destroy(posed->rhs);
}
