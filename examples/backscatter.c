/* The share of an electron beam that comes back out of a thick, flat target. Lengths are in nm and
 * energies in eV. The target fills z > 0, and only the depth matters. */
#include "common/example.h"
#include "common/stopping.h"

enum { DEFAULT_DEGREE = 39, BINS = 50 };

static pnbc_rhs *create_target(int degree, int cells, double energy, elastic *element) {
    pnbc_sbp *z;
    check(pnbc_sbp_create(4, cells, 0, joy_luo_range(element, energy), &z));
    check(pnbc_sbp_set_mirror(z, PNBC_END_HIGH)); /* so that the surface is the only way out */
    pnbc_rhs *rhs = evaluator_on(degree, NULL, NULL, z);
    pnbc_material *material = joy_luo_material(element);
    check(pnbc_rhs_add_material(rhs, material, NULL));
    pnbc_material_destroy(material);
    return rhs;
}

static void shoot_one_electron(pnbc_rhs *rhs, double energy) {
    pnbc_distribution *normal;
    pnbc_source *beam;
    check(pnbc_distribution_create_collimated((double[]){0, 0, 1}, 1, &normal));
    check(pnbc_source_create(normal, &beam));
    check(pnbc_source_set_flash(beam, energy));
    check(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_LOW, beam));
    pnbc_source_destroy(beam);
    pnbc_distribution_destroy(normal);
}

/* The bins divide the energies from the beam's down to the cutoff. */
static double bin_edge(double beam, int edge) {
    return CUTOFF_ENERGY + (beam - CUTOFF_ENERGY) * (BINS - edge) / BINS;
}

/* The share of the beam that leaves with an energy in each bin. */
static void find_spectrum(pnbc_rhs *rhs, double beam, double spectrum[BINS]) {
    pnbc_stepper *stepper;
    pnbc_detector *leaving;
    double energy = beam, span[2] = {beam, CUTOFF_ENERGY}, *u;
    check(pnbc_stepper_create(PNBC_METHOD_RK4, &stepper));
    check(pnbc_stepper_set_progress(stepper, 20, progress_of_stepper, span));
    check(pnbc_detector_create_leaving(PNBC_FACE_Z_LOW, &leaving));
    for (int bin = 0; bin < BINS; bin++) {
        check(pnbc_detector_set_gate(leaving, bin_edge(beam, bin + 1),
                                     bin > 0 ? bin_edge(beam, bin) : HUGE_VAL));
        check(pnbc_stepper_add_detector(stepper, leaving));
    }
    check(pnbc_rhs_create_state(rhs, &u));
    check(pnbc_stepper_advance(stepper, rhs, CUTOFF_ENERGY, &energy, u));
    check(pnbc_stepper_readings(stepper, spectrum, BINS));
    warn_if_coarse(rhs, beam, true);
    pnbc_state_destroy(u);
    pnbc_detector_destroy(leaving);
    pnbc_stepper_destroy(stepper);
}

int main(int argc, char **argv) {
    int degree = 0, cells = 400;
    double energy = 10000;
    const char *table = "Cu", *out = NULL;
    const option options[] = {
        option_text("table", &table, ELASTIC_HELP),
        option_real("energy", &energy, CUTOFF_ENERGY + 1, 1e9, "of the beam, in eV"),
        option_integer("degree", &degree, 1, PNBC_MAX_DEGREE,
                       "N of P_N; by default 39, or less if the table ends before"),
        option_integer("cells", &cells, 1, 1000000, "cells along the electrons' range"),
        option_text("out", &out, "CSV with the columns energy_eV,escaped (above that energy)"),
        option_end()};
    options_parse(argc, argv, "The backscatter coefficient of a thick target.", options);

    elastic element = elastic_read(table);
    if (element.built_in && energy > HIGHEST_BEAM)
        die("energy=%g: a built-in element serves up to %d eV", energy, HIGHEST_BEAM);
    const bool lowered = degree == 0 && element.degree < DEFAULT_DEGREE;
    if (degree == 0) /* the highest odd one */
        degree = lowered ? (element.degree - 1) | 1 : DEFAULT_DEGREE;
    elastic_require(&element, degree, CUTOFF_ENERGY, energy);
    pnbc_rhs *rhs = create_target(degree, cells, energy, &element);
    if (lowered)
        print_warning("%s ends at G_%d, so the degree is %d and not %d, and the result can be far "
                      "off; add columns, or confirm it with degree=%d",
                      table, element.degree, degree, DEFAULT_DEGREE, degree);

    shoot_one_electron(rhs, energy);
    const output csv = csv_open(out, "energy_eV,escaped");
    double spectrum[BINS], escaped = 0;
    find_spectrum(rhs, energy, spectrum);
    for (int bin = 0; bin < BINS; bin++) {
        escaped += spectrum[bin];
        csv_row(csv, (double[]){bin_edge(energy, bin + 1), escaped}, 2);
    }
    output_close(csv);
    print_result("backscatter", escaped);

    pnbc_rhs_destroy(rhs);
    elastic_free(&element);
    return 0;
}
