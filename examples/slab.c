/* A beam of light on a stack of layers with Henyey-Greenstein scattering and smooth faces, in the
 * steady state. Lengths are in mean free paths, and the light arrives on the face z = 0. */
#include "common/example.h"

typedef struct {
    number_list thickness, albedo, g; /* from the lit side */
    double mu0, index;
    int degree, cells;
    double face[LIST_ROOM + 1]; /* the depth at which each layer starts, and the last one ends */
} settings;

/* A single value serves every layer. */
static void fill_list(const char *name, number_list *list, int layers) {
    if (list->count != 1 && list->count != layers)
        die("%s has %d values and thickness has %d; give one, or one for each layer", name,
            list->count, layers);
    for (; list->count < layers; list->count++)
        list->value[list->count] = list->value[0];
}

/* The kernel's peak is about 1 - |g| wide. Grazing light and the critical angle of a refracting
 * face must be resolved too. */
static int degree_for(const settings *s) {
    double degree = fmax(s->thickness.count == 1 || s->index != 1 ? 111 : 71, 11 / s->mu0);
    for (int i = 0; i < s->g.count; i++)
        degree = fmax(degree, 2.5 / (1 - fabs(s->g.value[i])));
    return (int)fmin(degree, 175) | 1;
}

/* Light that grazes a face or an interface changes within a small part of a mean free path,
 * however thick the layer is. So the cells there have a fixed size, and grow toward its middle. */
static pnbc_sbp *graded_axis(const settings *s) {
    const int faces = s->thickness.count + 1;
    const double coarseness = s->cells ? 100.0 / s->cells : 1;
    const double growth = fmin(fmax(0.2 * coarseness, 0.01), 0.5);
    double size[LIST_ROOM + 1];
    for (int i = 0; i < faces; i++) /* a grazing beam fades within a few times mu0 */
        size[i] = coarseness * fmin(0.01, (s->mu0 + s->face[i]) / 20);
    pnbc_sbp *z;
    check(pnbc_sbp_create_graded(4, s->face, size, faces, growth, INFINITY, &z));
    return z;
}

/* The same for a single layer on a given number of cells. */
static pnbc_sbp *refined_axis(const settings *s) {
    const double ratio = fmin(fmax(20 * s->face[1] / fmin(1, 10 * s->mu0), 10), 1e6);
    pnbc_sbp *z;
    check(pnbc_sbp_create(4, s->cells, 0, s->face[1], &z));
    check(pnbc_sbp_set_refinement(z, ratio, ratio));
    return z;
}

static void add_layer(pnbc_rhs *rhs, const settings *s, int i) {
    const double low[3] = {0, 0, s->face[i]}, high[3] = {0, 0, s->face[i + 1]};
    pnbc_material *material;
    pnbc_field *density;
    check(pnbc_material_create(1 - s->albedo.value[i], s->albedo.value[i], &material));
    check(pnbc_material_set_henyey_greenstein(material, s->g.value[i]));
    check(pnbc_material_set_delta_m(material, 1));
    check(pnbc_field_create(0, &density));
    check(pnbc_field_set_box(density, low, high, 1));
    check(pnbc_rhs_add_material(rhs, material, density));
    pnbc_field_destroy(density);
    pnbc_material_destroy(material);
}

static pnbc_rhs *create_slab(const settings *s) {
    pnbc_basis *basis;
    pnbc_sbp *z = s->cells && s->thickness.count == 1 ? refined_axis(s) : graded_axis(s);
    pnbc_rhs *rhs;
    check(pnbc_basis_create(s->degree, &basis));
    /* Fluxes need only the mean over the azimuth, also of an oblique beam. */
    check(pnbc_rhs_create(basis, PNBC_MOMENTS_AVERAGED, NULL, NULL, z, &rhs));
    for (int i = 0; i < s->thickness.count; i++)
        add_layer(rhs, s, i);
    check(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_LOW, PNBC_WALL_FRESNEL, s->index));
    check(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_HIGH, PNBC_WALL_FRESNEL, s->index));
    pnbc_sbp_destroy(z);
    pnbc_basis_destroy(basis);
    return rhs;
}

/* It brings a current of 1 to the face. */
static void add_beam(pnbc_rhs *rhs, double mu0) {
    const double direction[3] = {sqrt(1 - mu0 * mu0), 0, mu0};
    pnbc_distribution *collimated;
    pnbc_source *beam;
    check(pnbc_distribution_create_collimated(direction, 1 / mu0, &collimated));
    check(pnbc_source_create(collimated, &beam));
    check(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_LOW, beam));
    pnbc_source_destroy(beam);
    pnbc_distribution_destroy(collimated);
}

static void write_flux(const char *path, pnbc_rhs *rhs, const double *u) {
    nodes grid = nodes_of(rhs, 0);
    double *phi = new_array(grid.total);
    check(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_SCALAR_FLUX, 0, u, phi, grid.total));
    const output csv = csv_open(path, "z,phi");
    for (int64_t i = 0; i < grid.total; i++)
        csv_row(csv, (double[]){grid.along[PNBC_AXIS_Z][i], phi[i]}, 2);
    output_close(csv);
    free(phi);
    nodes_free(&grid);
}

static void print_shares(pnbc_rhs *rhs, const double *u) {
    double rates[PNBC_PARTICLES_TERMS];
    check(pnbc_rhs_particle_budget(rhs, 0, u, rates, PNBC_PARTICLES_TERMS));
    const double *entering = rates + PNBC_PARTICLES_ENTERING;
    const double *leaving = rates + PNBC_PARTICLES_LEAVING;
    const double specular = 1 - entering[PNBC_FACE_Z_LOW];
    print_result("reflectance", specular + leaving[PNBC_FACE_Z_LOW]);
    print_result("transmittance", leaving[PNBC_FACE_Z_HIGH]);
    print_result("absorptance", rates[PNBC_PARTICLES_ABSORBED]);
}

int main(int argc, char **argv) {
    settings s = {
        .thickness = {1, {2}}, .albedo = {1, {0.9}}, .g = {1, {0.75}}, .mu0 = 1, .index = 1};
    const char *out = NULL;
    const option options[] = {
        option_list("thickness", &s.thickness, 1e-6, 1e6,
                    "of each layer from the lit side, in mean free paths"),
        option_list("albedo", &s.albedo, 0, 1,
                    "scattering over extinction, for all layers or each"),
        option_list("g", &s.g, -1, 1, "mean cosine of scattering, likewise"),
        option_real("mu0", &s.mu0, 1e-6, 1, "cosine of the beam's angle to the normal, outside"),
        option_real("index", &s.index, 0.01, 100, "refractive index, over that outside"),
        option_integer("degree", &s.degree, 1, PNBC_MAX_DEGREE,
                       "N of P_N; by default chosen from g"),
        option_integer("cells", &s.cells, 1, 1000000,
                       "of a single layer; for several, the fineness in % of the default"),
        option_text("out", &out, "CSV with the columns z,phi"),
        option_end()};
    options_parse(argc, argv, "Reflectance and transmittance of a slab of scattering layers.",
                  options);

    fill_list("albedo", &s.albedo, s.thickness.count);
    fill_list("g", &s.g, s.thickness.count);
    for (int i = 0; i < s.thickness.count; i++)
        s.face[i + 1] = s.face[i] + s.thickness.value[i];
    if (s.degree == 0)
        s.degree = degree_for(&s);
    pnbc_rhs *rhs = create_slab(&s);
    add_beam(rhs, s.mu0);

    double *u;
    pnbc_steady *steady;
    check(pnbc_rhs_create_state(rhs, &u));
    check(pnbc_steady_create(&steady));
    check(pnbc_steady_solve(steady, rhs, 0, u));
    write_flux(out, rhs, u);
    print_shares(rhs, u);
    warn_if_coarse(rhs, 0, true);
    warn_if_negative(rhs, 0, 0, u, true);

    pnbc_steady_destroy(steady);
    pnbc_state_destroy(u);
    pnbc_rhs_destroy(rhs);
    return 0;
}
