#include "common/elastic.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <pnbc/basis.h>

#include "common/builtin.h"
#include "common/errors.h"
#include "common/output.h"
#include "common/sheet.h"
#include "common/text.h"

static const char *const COLUMNS[] = {"energy_eV", "sigma_total_nm2", "G_1", NULL};

/* Atoms per nm^3 at 1 kg/m^3 and 1 g/mol. */
static const double AVOGADRO = 0.602214076;

/* Densities in kg/m^3. A table below the first is that of a gas. */
static const double GAS = 100, WATER = 1000, GRAPHITE = 2260, COPPER = 8960;

static double note_within(const sheet *s, const char *key, double low, double high, int *line) {
    const double value = sheet_note(s, key, line);
    if (value < low || value > high)
        sheet_die(s, *line, "%s is %.10g; it must be from %g to %g", key, value, low, high);
    return value;
}

/* Any two of atoms, weight and density give the third. Returns the atoms per nm^3. */
static double read_notes(const sheet *s, elastic *element) {
    int line = 0;
    element->atomic_number = note_within(s, "Z", 1, 118, &line);
    const double weight = note_within(s, "atomic_weight_g_per_mol", 1, 999, &line);
    const double atoms = note_within(s, "atoms_per_nm3", 1e-12, 999, &line);
    const double density = note_within(s, "density_kg_per_m3", 1e-9, 1e6, &line);
    if (!!isnan(weight) + !!isnan(atoms) + !!isnan(density) > 1)
        sheet_die(s, sheet_line(s, -1),
                  "two of the lines '# atoms_per_nm3 = ...', '# density_kg_per_m3 = ...' and "
                  "'# atomic_weight_g_per_mol = ...' must come before this header");
    const double implied = AVOGADRO * density / weight;
    if (fabs(implied / atoms - 1) > 0.01)
        sheet_die(s, line,
                  "this density and the atomic weight give %.6g atoms per nm^3, but atoms_per_nm3 "
                  "is %.6g; correct or remove one of the three",
                  implied, atoms);
    if ((isnan(atoms) || isnan(weight)) && density < GAS)
        sheet_die(s, line,
                  "a density of %g kg/m^3 may be in g/cm^3 or have a thousands separator; if it is "
                  "right, give both atoms_per_nm3 and atomic_weight_g_per_mol",
                  density);
    element->atomic_weight = isnan(weight) ? AVOGADRO * density / atoms : weight;
    element->density = isnan(density) ? atoms * weight / AVOGADRO : density;
    return isnan(atoms) ? implied : atoms;
}

static int column_of_degree(const sheet *s, int l) {
    char name[16];
    snprintf(name, sizeof name, "G_%d", l);
    return sheet_column(s, name);
}

static int highest_degree(const sheet *s) {
    int degree = 1;
    while (degree < PNBC_MAX_DEGREE && column_of_degree(s, degree + 1) >= 0)
        degree++;
    if (degree < PNBC_MAX_DEGREE && column_of_degree(s, degree + 2) >= 0)
        sheet_die(s, sheet_line(s, -1), "the header has G_%d but no G_%d", degree + 2, degree + 1);
    return degree;
}

static double positive_cell(sheet *s, int row, int column, double limit) {
    const double value = sheet_number(s, row, column);
    if (value <= 0 || value > limit)
        sheet_die(s, sheet_line(s, row), "%.*s is %.10g; it must be above 0 and at most %g",
                  sheet_cell(s, -1, column).length, sheet_cell(s, -1, column).start, value, limit);
    return value;
}

/* Returns whether they fall down the file. */
static bool check_energies(sheet *s, int column) {
    if (s->rows < 2)
        sheet_die(s, sheet_line(s, 0), "this is the only row, and a table needs two energies");
    const double first = sheet_number(s, 0, column);
    const bool falling = sheet_number(s, s->rows - 1, column) < first;
    for (int row = 1; row < s->rows; row++) {
        const double before = sheet_number(s, row - 1, column), now = sheet_number(s, row, column);
        if (falling ? now >= before : now <= before)
            sheet_die(s, sheet_line(s, row),
                      "%.10g eV follows %.10g eV, but energies must only rise or only fall", now,
                      before);
    }
    return falling;
}

static void read_rows(sheet *s, double atoms, elastic *element) {
    const int energy = sheet_column(s, COLUMNS[0]), sigma = sheet_column(s, COLUMNS[1]);
    const int width = element->degree + 1;
    const bool falling = check_energies(s, energy);
    for (int l = 0; l < width; l++) {
        const int g = l > 0 ? column_of_degree(s, l) : -1;
        for (int i = 0; i < s->rows; i++) {
            const int row = falling ? s->rows - 1 - i : i;
            element->moments[i * width + l] = l > 0 ? 1 - positive_cell(s, row, g, 2) : 1;
            if (l == 0) {
                element->energy[i] = positive_cell(s, row, energy, 1e12);
                element->scattering[i] = atoms * positive_cell(s, row, sigma, 1e6);
            }
        }
    }
}

elastic elastic_parse(const char *name, char *text) {
    sheet s = sheet_parse(name, text, COLUMNS);
    elastic element = {.name = name, .rows = s.rows, .degree = highest_degree(&s)};
    element.energy = new_array(s.rows);
    element.scattering = new_array(s.rows);
    element.moments = new_array((int64_t)s.rows * (element.degree + 1));
    read_rows(&s, read_notes(&s, &element), &element);
    sheet_free(&s);
    return element;
}

/* A name as short as a symbol that is no file was meant as an element. */
static void refuse_unknown_symbol(const char *table) {
    if (strlen(table) > 2)
        return;
    FILE *file = fopen(table, "rb");
    if (!file)
        die("there is no element or file '%s'; give " ELASTIC_HELP, table);
    fclose(file);
}

elastic elastic_read(const char *table) {
    char name[16];
    snprintf(name, sizeof name, "elastic_%.3s", table);
    char *text = builtin_text(name);
    if (!text)
        refuse_unknown_symbol(table);
    elastic element = elastic_parse(table, text ? text : text_read(table));
    element.built_in = text != NULL;
    return element;
}

static void set_density(elastic *element, double density) {
    for (int i = 0; i < element->rows; i++)
        element->scattering[i] *= density / element->density;
    element->density = density;
}

void elastic_condense(elastic *element) {
    if (element->density < GAS)
        set_density(element, WATER);
}

void elastic_choose_unit(elastic *element) {
    if (element->density >= (element->built_in ? GRAPHITE : GAS))
        return;
    print_result("length_unit_nm", COPPER / element->density);
    set_density(element, COPPER);
}

void elastic_require(const elastic *element, int degree, double lowest, double highest) {
    const double first = element->energy[0], last = element->energy[element->rows - 1];
    if (degree > element->degree)
        die("%s: degree %d needs the columns up to G_%d, but they end at G_%d", element->name,
            degree, degree, element->degree);
    if (lowest < first || highest > last)
        die("%s: energies from %.10g to %.10g eV are needed, but the table has %.10g to %.10g eV",
            element->name, lowest, highest, first, last);
}

void elastic_free(elastic *element) {
    free(element->energy);
    free(element->scattering);
    free(element->moments);
}

pnbc_material *elastic_material(const elastic *element) {
    pnbc_material *material;
    check(pnbc_material_create_table(element->energy, NULL, element->scattering, element->rows,
                                     element->moments, element->degree + 1, &material));
    return material;
}
