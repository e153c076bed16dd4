/* The k-ratios of thick samples: the intensity of a line of the element A over that from a
 * standard. A row that cannot be computed is reported, and does not stop the others. */
#include <string.h>

#include "microanalysis/rows.h"

static const char *const REQUIRED[] = {"Z_A",         "line", "Z_B", "beam_keV", "mass_fraction_A",
                                       "takeoff_deg", NULL};

typedef struct {
    pnbc_epma_sample *sample; /* NULL if the row is faulty */
    pnbc_epma_probe *probe;   /* NULL if an earlier row has the same measurement */
    int first;                /* that row, or this one */
    char measurement[4 * CELL_ROOM];
    double measured, calculated; /* `measured` is 0 if there is none */
} job;

/* The elements B, C and so on. One of them may lack its fraction, and is then the rest. */
static bool read_compound(row_reader *t, int z[26], pnbc_epma_compound **compound) {
    double fraction[26] = {0}, total = 0;
    int count = 0, rest = -1;
    for (int letter = 'A'; letter <= 'Z'; letter++) {
        char element[8], share[24];
        snprintf(element, sizeof element, "Z_%c", letter);
        snprintf(share, sizeof share, "mass_fraction_%c", letter);
        const bool named = has_cell(t, element), given = has_cell(t, share) || letter == 'A';
        if (given && !read_ratio(t, share, 0, 1, &fraction[count]))
            return false;
        if (letter > 'B' && !named && fraction[count] == 0)
            continue;
        if (!read_element(t, element, &z[count]))
            return false;
        if (!given && rest >= 0)
            return refuse(t, "%s is missing; only one element can be the rest", share);
        rest = given ? rest : count;
        total += fraction[count++];
    }
    if (rest >= 0 ? total > 1 + 1e-6 : fabs(total - 1) > 0.02)
        return refuse(t, "the mass fractions add up to %g", total);
    if (rest >= 0)
        fraction[rest] = fmax(0, 1 - total);
    return accept_status(t, pnbc_epma_compound_create_fractions(z, fraction, count, 0, compound));
}

static bool read_measurement(row_reader *t, const settings *s, int z, job *j) {
    char name[CELL_ROOM], standard_name[CELL_ROOM], coat[CELL_ROOM];
    double beam, takeoff, tilt = 0;
    pnbc_epma_line *line = NULL;
    pnbc_epma_sample *standard = NULL;
    bool good = read_number(t, "beam_keV", 0, PNBC_EPMA_HIGHEST_ENERGY / 1000.0, &beam) &&
                read_number(t, "takeoff_deg", 1, 90, &takeoff) &&
                read_optional(t, "tilt_deg", 0, 80, &tilt) && read_standard(t, s, z, &standard);
    if (good && create_line(s, z, cell_text(t, "line", name), &line) != PNBC_OK)
        good = refuse(t, "line '%.40s' of element %d: %s", name, z, pnbc_last_error());
    if (good) {
        snprintf(j->measurement, sizeof j->measurement, "%d,%s,%a,%a,%a,%s,%s", z, name, beam,
                 takeoff, tilt, cell_text(t, "standard", standard_name),
                 cell_text(t, "standard_coat_nm", coat));
        j->probe = create_probe(s);
        good = accept_status(t, pnbc_epma_probe_add_measurement(j->probe, line, 1000 * beam,
                                                                takeoff, tilt, standard));
    }
    pnbc_epma_sample_destroy(standard);
    pnbc_epma_line_destroy(line);
    return good;
}

static void read_job(row_reader *t, const settings *s, job *jobs) {
    job *j = &jobs[t->row];
    int z[26];
    double coat = 0;
    pnbc_epma_compound *compound = NULL;
    if (row_fits(t) && read_compound(t, z, &compound) &&
        read_optional(t, "coat_nm", 0, 1e6, &coat) && read_measurement(t, s, z[0], j))
        j->sample = create_coated(s, compound, coat);
    pnbc_epma_compound_destroy(compound);
    /* Rows with the same measurement share a probe, which calculates their standard once. */
    while (j->sample &&
           (!jobs[j->first].sample || strcmp(jobs[j->first].measurement, j->measurement) != 0))
        j->first++;
    if (!j->sample || j->first < t->row) {
        pnbc_epma_probe_destroy(j->probe);
        j->probe = NULL;
    }
    /* A faulty measurement does not keep the row from being computed. */
    if (j->sample && has_cell(t, "k"))
        read_ratio(t, "k", 1e-12, 10, &j->measured);
}

static void calculate(row_reader *t, job *jobs, bool warns) {
    const int count = t->cells.rows;
    int done = 0;
#pragma omp parallel for schedule(dynamic)
    for (int first = 0; first < count; first++)
        for (int i = first; i < count && jobs[first].probe; i++) {
            job *j = &jobs[i];
            if (!j->sample || j->first != first)
                continue;
            const pnbc_status status =
                pnbc_epma_probe_kratios(jobs[first].probe, j->sample, &j->calculated, 1);
#pragma omp critical(report)
            {
                char place[CELL_ROOM];
                t->row = i;
                snprintf(place, sizeof place, "%.150s, line %d: ", t->cells.name,
                         sheet_line(&t->cells, i));
                if (!accept_status(t, status))
                    j->calculated = NAN;
                else if (warns)
                    print_warnings(jobs[first].probe, place);
                progress_show((double)++done / count);
            }
        }
}

static bool has_result(const job *j) {
    return j->sample && !isnan(j->calculated);
}

/* The column of an earlier run is replaced. */
static void write_table(output csv, const row_reader *t, const job *jobs) {
    for (int row = -1; csv.stream && row < t->cells.rows; row++) {
        write_row(csv.stream, t, row, (const char *[]){"k_calculated", NULL});
        if (row < 0)
            fputs("k_calculated", csv.stream);
        else if (has_result(&jobs[row]))
            fprintf(csv.stream, "%.6g", jobs[row].calculated);
        fputc('\n', csv.stream);
    }
    output_close(csv);
}

/* Welford's recurrence for the mean and the sample standard deviation. */
static void print_summary(const job *jobs, int count) {
    int calculated = 0, compared = 0;
    double mean = 0, squares = 0;
    for (const job *j = jobs; j < jobs + count; j++) {
        calculated += has_result(j);
        if (j->measured == 0 || !has_result(j))
            continue;
        const double ratio = j->calculated / j->measured, change = ratio - mean;
        mean += change / ++compared;
        squares += change * (ratio - mean);
    }
    print_result("rows", count);
    print_result("calculated", calculated);
    if (compared == 0)
        return;
    print_result("compared", compared);
    print_result("mean", mean);
    print_result("deviation", compared > 1 ? sqrt(squares / (compared - 1)) : 0);
}

int main(int argc, char **argv) {
    settings s = DEFAULT_SETTINGS;
    const char *path = NULL, *out = NULL;
    const option options[] = {
        option_text("table", &path,
                    "CSV with Z_A,line,Z_B,beam_keV,mass_fraction_A,takeoff_deg and perhaps k,"
                    "tilt_deg,coat_nm,standard,standard_coat_nm,Z_C,mass_fraction_C and so on; by "
                    "default 826 published measurements"),
        option_text("out", &out, "the same table with the column k_calculated"),
        option_real("coat_density", &s.coat_density, 0.1, 4, "of carbon coats, in g/cm^3"),
        SETTINGS_OPTIONS(s), option_end()};
    options_parse(argc, argv, "The k-ratios of thick samples.", options);

    row_reader t = rows_open(path, "kratios", REQUIRED);
    job *jobs = allocate(t.cells.rows, sizeof *jobs);
    for (t.row = 0; t.row < t.cells.rows; t.row++)
        read_job(&t, &s, jobs);
    if (t.faults < t.cells.rows)
        warn_of_unread_columns(&t);
    const output early = output_reserve(out);
    calculate(&t, jobs, path != NULL);
    write_table(output_open(out), &t, jobs);
    output_close(early);
    print_summary(jobs, t.cells.rows);

    for (int i = 0; i < t.cells.rows; i++) {
        pnbc_epma_sample_destroy(jobs[i].sample);
        pnbc_epma_probe_destroy(jobs[i].probe);
    }
    free(jobs);
    rows_close(&t);
    return t.faults > 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
