/* A film on a substrate: the depth distribution phi(rho z) of a line of each, and their k-ratios
 * against the beam's energy. The standards are the pure elements. */
#include <string.h>

#include "common/record.h"
#include "microanalysis/analysis.h"

enum { FILM, SUBSTRATE, LAYERS, DEPTHS = 101, USUAL_ENERGY = 15000 };
static const char *const NAMES[LAYERS] = {"film", "substrate"};

static const double MICROGRAMS_PER_CM2 = 0.1; /* in a nm at 1 g/cm^3 */

typedef struct {
    pnbc_epma_line *handle;
    int z;
    const char *layer;
    char name[16]; /* such as Al-Ka */
} layer_line;

typedef struct {
    settings s;
    double energy, takeoff, tilt;
    pnbc_epma_compound *matter[LAYERS];
    pnbc_epma_sample *sample;
    int lines;
    layer_line line[LAYERS];
} study;

static bool holds(const pnbc_epma_compound *compound, int z) {
    double fraction;
    check(pnbc_epma_compound_fraction(compound, z, &fraction));
    return fraction > 0;
}

/* The heaviest element with a line, and if possible one that the other layer lacks. */
static const char *choose(const study *self, int layer, double energy, int *z) {
    for (int shared = 0; shared < 2; shared++)
        for (*z = HEAVIEST; *z > 0; --*z)
            if (holds(self->matter[layer], *z) && (shared || !holds(self->matter[1 - layer], *z)) &&
                choose_line(*z, energy))
                return choose_line(*z, energy);
    return NULL;
}

/* A layer of hydrogen or helium has no line, and is left out of the results. */
static void add_line(study *self, int layer, const char *wanted, double energy) {
    layer_line *line = &self->line[self->lines];
    const bool automatic = strcmp(wanted, "auto") == 0;
    const char *name =
        automatic ? choose(self, layer, energy, &line->z) : split_line_name(wanted, &line->z);
    if (!name && automatic)
        return;
    if (!name || !holds(self->matter[layer], line->z))
        die("%s_line=%s: write an element of the %s and its line, as in Al-Ka", NAMES[layer],
            wanted, NAMES[layer]);
    if (create_line(&self->s, line->z, name, &line->handle) != PNBC_OK)
        die("%s_line=%s: %s", NAMES[layer], wanted, pnbc_last_error());
    if (!automatic && self->energy < LEAST_OVERVOLTAGE * line_edge(line->handle))
        die("%s_line=%s: energy=%g does not excite it; its edge is at %g eV", NAMES[layer], wanted,
            self->energy, line_edge(line->handle));
    snprintf(line->name, sizeof line->name, "%s-%s", pnbc_epma_element_symbol(line->z), name);
    line->layer = NAMES[layer];
    self->lines++;
}

static void print_of_line(const layer_line *line, const char *quantity, double value) {
    char key[64];
    snprintf(key, sizeof key, "%s_%s", quantity, line->layer);
    print_result(key, value);
}

static output open_table(const study *self, const char *path, const char *first,
                         const char *quantity) {
    char header[128];
    int length = snprintf(header, sizeof header, "%s", first);
    for (int i = 0; i < 2 * self->lines; i++)
        length += snprintf(header + length, sizeof header - (size_t)length, ",%s_%s",
                           i < self->lines ? quantity : "line", self->line[i % self->lines].layer);
    return csv_open(path, header);
}

static void write_row(const study *self, output csv, double first, const double values[LAYERS]) {
    if (!csv.stream)
        return;
    fprintf(csv.stream, "%.12g", first);
    for (int i = 0; i < self->lines; i++)
        fprintf(csv.stream, ",%.12g", values[i]);
    for (int i = 0; i < self->lines; i++) {
        fputc(',', csv.stream);
        record_write_cell(csv.stream, self->line[i].name);
    }
    fputc('\n', csv.stream);
}

/* A line that the beam does not excite has the k-ratio 0, and is not among the measurements. */
static pnbc_epma_probe *measure(const study *self, double energy, double k[LAYERS]) {
    pnbc_epma_probe *probe = create_probe(&self->s);
    bool excited[LAYERS];
    double found[LAYERS];
    for (int i = 0; i < self->lines; i++) {
        const pnbc_epma_line *line = self->line[i].handle;
        excited[i] = energy >= LEAST_OVERVOLTAGE * line_edge(line);
        if (excited[i])
            check(pnbc_epma_probe_add_measurement(probe, line, energy, self->takeoff, self->tilt,
                                                  NULL));
    }
    check(pnbc_epma_probe_kratios(probe, self->sample, found, LAYERS));
    for (int i = 0, n = 0; i < self->lines; i++)
        k[i] = excited[i] ? found[n++] : 0;
    return probe;
}

/* The mass per area, in micrograms/cm^2, that hardly an electron crosses above the lines' edges. */
static double deepest(const study *self) {
    const double lowest =
        fmin(line_edge(self->line[0].handle), line_edge(self->line[self->lines - 1].handle));
    double most = 0, range;
    for (int i = 0; i < LAYERS; i++) {
        double density;
        check(pnbc_epma_compound_density(self->matter[i], &density));
        check(pnbc_epma_compound_range(self->matter[i], self->energy, lowest, &range));
        most = fmax(most, MICROGRAMS_PER_CM2 * density * range);
    }
    return 1.25 * most;
}

/* It is given at all depths, also where the element is absent. They are closer near the surface. */
static void write_depth_distributions(const study *self, const pnbc_epma_probe *probe, output csv) {
    double depth[DEPTHS], phi[LAYERS][DEPTHS] = {{0}};
    const double last = deepest(self);
    for (int n = 0; n < DEPTHS; n++)
        depth[n] = last * pow(n / (DEPTHS - 1.0), 2);
    for (int i = 0; i < self->lines; i++) {
        check(pnbc_epma_probe_depth_distribution(probe, i, self->sample, depth, DEPTHS, phi[i],
                                                 DEPTHS));
        print_of_line(&self->line[i], "phi0", phi[i][0]);
    }
    for (int n = 0; n < DEPTHS; n++)
        write_row(self, csv, depth[n], (double[]){phi[0][n], phi[1][n]});
    output_close(csv);
}

static void scan_energies(const study *self, const number_list *energies, output csv) {
    for (int n = 0; csv.stream && n < energies->count; n++) {
        char place[32];
        double k[LAYERS];
        pnbc_epma_probe *probe = measure(self, energies->value[n], k);
        snprintf(place, sizeof place, "at %g eV, ", energies->value[n]);
        print_warnings(probe, place);
        pnbc_epma_probe_destroy(probe);
        write_row(self, csv, energies->value[n], k);
        progress_show((n + 1.0) / energies->count);
    }
    output_close(csv);
}

/* Returns the film's mass per area. The substrate's density does not matter. */
static double create_sample(study *self, const char *film, const char *substrate, double density,
                            double thickness) {
    check(pnbc_epma_compound_create(film, density, &self->matter[FILM]));
    check(pnbc_epma_compound_create(substrate, 1, &self->matter[SUBSTRATE]));
    check(pnbc_epma_compound_density(self->matter[FILM], &density));
    if (density == 0)
        die("film=%s is a compound; give its density= in g/cm^3", film);
    check(pnbc_epma_sample_create(&self->sample));
    check(pnbc_epma_sample_add_layer(self->sample, self->matter[FILM], thickness));
    check(pnbc_epma_sample_add_layer(self->sample, self->matter[SUBSTRATE], INFINITY));
    return MICROGRAMS_PER_CM2 * density * thickness;
}

int main(int argc, char **argv) {
    study self = {.s = DEFAULT_SETTINGS, .energy = USUAL_ENERGY, .takeoff = 40};
    number_list energies = {10, {3000, 4000, 6000, 8000, 10000, 12000, 15000, 20000, 25000, 30000}};
    const char *film = "Al", *substrate = "Ti", *lines[LAYERS] = {"auto", "auto"};
    const char *out = NULL, *phi = NULL;
    double thickness = 100, density = 0, highest = 0, k[LAYERS];
    const option options[] = {
        option_text("film", &film, "an element from H to U, or a formula such as Al2O3"),
        option_text("substrate", &substrate, "the same"),
        option_real("thickness", &thickness, 0.01, 1e7, "of the film, in nm"),
        option_real("density", &density, 0, 30,
                    "of the film, in g/cm^3; 0 takes the element's, and for a gas that of water"),
        option_text("film_line", &lines[FILM], "an element and its line, as in Al-Ka; " LINE_NAMES),
        option_text("substrate_line", &lines[SUBSTRATE], "the same"),
        option_real("energy", &self.energy, 500, PNBC_EPMA_HIGHEST_ENERGY,
                    "of the beam, in eV, for phi(rho z) and the printed k-ratios"),
        option_list("energies", &energies, 100, PNBC_EPMA_HIGHEST_ENERGY,
                    "of the beam, in eV, for out="),
        option_real("takeoff", &self.takeoff, 1, 90, "of the X-rays, in degrees above the surface"),
        option_real("tilt", &self.tilt, 0, 80, "of the beam, in degrees from the normal"),
        SETTINGS_OPTIONS(self.s),
        option_text("out", &out, "CSV with energy_eV,k_film,k_substrate and the lines' names"),
        option_text("phi", &phi,
                    "CSV with mass_depth_ug_per_cm2,phi_film,phi_substrate and the same"),
        option_end()};
    options_parse(argc, argv, "The X-rays of a film on a substrate.", options);

    const double mass = create_sample(&self, film, substrate, density, thickness);
    for (int n = 0; n < energies.count; n++)
        highest = fmax(highest, energies.value[n]);
    study table = self; /* its lines do not depend on energy= */
    for (int layer = 0; layer < LAYERS; layer++) {
        add_line(&self, layer, lines[layer], self.energy);
        add_line(&table, layer, lines[layer], fmin(USUAL_ENERGY, highest));
    }
    if (self.lines == 0 || (out && table.lines == 0))
        die("neither layer has an X-ray line that %g eV excite",
            self.lines ? highest : self.energy);
    const output k_table = open_table(&table, out, "energy_eV", "k");
    const output phi_table = open_table(&self, phi, "mass_depth_ug_per_cm2", "phi");

    pnbc_epma_probe *probe = measure(&self, self.energy, k);
    print_warnings(probe, "");
    print_result("mass_thickness_ug_per_cm2", mass);
    for (int i = 0; i < self.lines; i++) {
        print_of_line(&self.line[i], "Z", self.line[i].z);
        print_of_line(&self.line[i], "line_eV", line_energy(self.line[i].handle));
        print_of_line(&self.line[i], "k", k[i]);
    }
    write_depth_distributions(&self, probe, phi_table);
    scan_energies(&table, &energies, k_table);

    pnbc_epma_probe_destroy(probe);
    pnbc_epma_sample_destroy(self.sample);
    for (int i = 0; i < LAYERS; i++) {
        pnbc_epma_line_destroy(self.line[i].handle);
        pnbc_epma_line_destroy(table.line[i].handle);
        pnbc_epma_compound_destroy(self.matter[i]);
    }
    return 0;
}
