/* The composition of a thick, flat sample from its measured k-ratios. */
#include <string.h>

#include "microanalysis/rows.h"

enum { OXYGEN = 8, BULK = 1 };

static const char *const REQUIRED[] = {"element", "line", "k", NULL};

typedef struct {
    settings s;
    double energy, takeoff,
        tilt; /* where a row does not give its own; 0 if the option is missing */
    pnbc_epma_probe *probe;
    pnbc_epma_sample *sample;
    double *k, *error;
    bool has_errors, present[HEAVIEST + 1];
} analysis;

/* 12,500 or 12.500 may be twelve thousand and five hundred. */
static bool read_counts(row_reader *t, const char *column, double *counts) {
    char text[CELL_ROOM];
    const size_t whole = strspn(cell_text(t, column, text), "0123456789");
    if (whole <= 3 && strlen(text) == whole + 4 && strchr(".,", text[whole]) &&
        strspn(text + whole + 1, "0123456789") == 3)
        return refuse(t, "%s is '%s'; write a whole number, without a thousands separator", column,
                      text);
    return read_optional(t, column, 1, 1e18, counts);
}

/* Counts are Poisson's, so N of them have the relative variance 1 / N. */
static bool read_error(row_reader *t, double k, double *error) {
    double counts = INFINITY, of_standard = INFINITY;
    if (!read_counts(t, "counts", &counts) || !read_counts(t, "standard_counts", &of_standard))
        return false;
    *error = fabs(k) * sqrt(1 / counts + 1 / of_standard);
    return !has_cell(t, "k_error") || read_ratio(t, "k_error", 0, 1000, error);
}

static void read_row(row_reader *t, analysis *a) {
    char name[CELL_ROOM];
    int z;
    double kev = a->energy / 1000, takeoff = a->takeoff, tilt = a->tilt, valence = NAN;
    pnbc_epma_line *line = NULL;
    pnbc_epma_sample *standard = NULL;
    if (row_fits(t) && read_element(t, "element", &z) &&
        read_ratio(t, "k", -1, 1000, &a->k[t->row]) &&
        read_error(t, a->k[t->row], &a->error[t->row]) &&
        read_optional(t, "beam_keV", 0.05, PNBC_EPMA_HIGHEST_ENERGY / 1000.0, &kev) &&
        read_optional(t, "takeoff_deg", 1, 90, &takeoff) &&
        read_optional(t, "tilt_deg", 0, 80, &tilt) &&
        read_optional(t, "valence", -4, 8, &valence) && read_standard(t, &a->s, z, &standard) &&
        accept_status(t, create_line(&a->s, z, cell_text(t, "line", name), &line))) {
        if (kev == 0 || takeoff == 0)
            die("give %s", kev == 0 ? "the beam's energy= in eV" : "the takeoff= angle in degrees");
        accept_status(t, pnbc_epma_probe_add_measurement(a->probe, line, 1000 * kev, takeoff, tilt,
                                                         standard));
        if (!isnan(valence))
            accept_status(t, pnbc_epma_sample_set_valence(a->sample, z, valence));
        check(pnbc_epma_sample_set_rule(a->sample, BULK, z, PNBC_EPMA_RULE_FITTED));
        a->present[z] = true;
        a->has_errors |= a->error[t->row] > 0;
    }
    pnbc_epma_sample_destroy(standard);
    pnbc_epma_line_destroy(line);
}

static void set_rules(analysis *a, const char *oxygen, const char *difference) {
    const bool oxide = strcmp(oxygen, "stoichiometry") == 0;
    int rest = 0;
    if (!oxide && strcmp(oxygen, "measured") != 0)
        die("oxygen=%s: it must be measured or stoichiometry; see also difference=", oxygen);
    if (strcmp(difference, "none") != 0 && pnbc_epma_element_number(difference, &rest) != PNBC_OK)
        die("difference=%s: it must be the symbol of an element from H to U", difference);
    if (oxide && rest == OXYGEN)
        die("give oxygen=stoichiometry or difference=O, not both");
    if (oxide)
        check(pnbc_epma_sample_set_rule(a->sample, BULK, OXYGEN, PNBC_EPMA_RULE_STOICHIOMETRY));
    if (rest)
        check(pnbc_epma_sample_set_rule(a->sample, BULK, rest, PNBC_EPMA_RULE_DIFFERENCE));
    a->present[OXYGEN] |= oxide;
    a->present[rest] = true;
}

static void report(const analysis *a, output csv) {
    double total = 0;
    for (int z = 1; z <= HEAVIEST; z++) {
        if (!a->present[z])
            continue;
        const char *symbol = pnbc_epma_element_symbol(z);
        char key[32];
        double fraction, error;
        check(pnbc_epma_sample_fraction(a->sample, BULK, z, &fraction, &error));
        total += fraction;
        snprintf(key, sizeof key, "wt_percent_%s", symbol);
        print_result(key, 100 * fraction);
        snprintf(key, sizeof key, "error_wt_percent_%s", symbol);
        if (a->has_errors)
            print_result(key, 100 * error);
        if (csv.stream)
            fprintf(csv.stream, a->has_errors ? "%s,%.6g,%.3g\n" : "%s,%.6g,\n", symbol,
                    100 * fraction, 100 * error);
    }
    print_result("total_wt_percent", 100 * total);
    output_close(csv);
}

int main(int argc, char **argv) {
    analysis a = {.s = DEFAULT_SETTINGS};
    const char *path = NULL, *out = NULL, *oxygen = "measured", *difference = "none";
    double coat = NAN;
    const option options[] = {
        option_text("table", &path,
                    "CSV with element,line,k and perhaps standard,standard_coat_nm,counts,"
                    "standard_counts,k_error,valence,beam_keV,takeoff_deg,tilt_deg; by default "
                    "NIST's glass K412"),
        option_real("energy", &a.energy, 100, PNBC_EPMA_HIGHEST_ENERGY, "of the beam, in eV"),
        option_real("takeoff", &a.takeoff, 1, 90, "of the X-rays, in degrees above the surface"),
        option_real("tilt", &a.tilt, 0, 80, "of the beam, in degrees from the normal"),
        option_real("coat", &coat, 0, 1e6, "of carbon on the sample, in nm; by default none"),
        option_real("coat_density", &a.s.coat_density, 0.1, 4, "of carbon coats, in g/cm^3"),
        option_text("oxygen", &oxygen, "or stoichiometry: from the valences of the others"),
        option_text("difference", &difference, "an element that makes up the rest of 100%"),
        option_text("out", &out, "CSV with the columns element,wt_percent,error_wt_percent"),
        SETTINGS_OPTIONS(a.s),
        option_end()};
    options_parse(argc, argv, "The composition of a thick sample from its k-ratios.", options);
    if (!path) { /* as the glass was measured */
        a.energy = a.energy > 0 ? a.energy : 20000;
        a.takeoff = a.takeoff > 0 ? a.takeoff : 35;
    }

    row_reader t = rows_open(path, "kratios_k412", REQUIRED);
    a.probe = create_probe(&a.s);
    a.sample = create_coated(&a.s, NULL, !isnan(coat) ? coat : path ? 0 : 30);
    a.k = new_array(t.cells.rows);
    a.error = new_array(t.cells.rows);
    for (t.row = 0; t.row < t.cells.rows; t.row++)
        read_row(&t, &a);
    /* Each element's result depends on all the others, so no faulty row can be left out. */
    if (t.faults == 0) {
        warn_of_unread_columns(&t);
        set_rules(&a, oxygen, difference);
        const output early = output_reserve(out);
        check(pnbc_epma_probe_fit(a.probe, a.sample, a.k, a.error, t.cells.rows));
        print_warnings(a.probe, "");
        report(&a, csv_open(out, "element,wt_percent,error_wt_percent"));
        output_close(early);
    }
    free(a.error);
    free(a.k);
    pnbc_epma_sample_destroy(a.sample);
    pnbc_epma_probe_destroy(a.probe);
    rows_close(&t);
    return t.faults > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
