#include "epma/line.h"

#include "epma/absorption.h"

#include <stdio.h>

static const struct {
    const char *name, *transition;
    int number;
    bool doublet;
} LINES[] = {{"Ka", "kl3", KL3_LINE, true},     {"Kb", "km3", KM3_LINE, true},
             {"La", "l3m5", L3M5_LINE, true},   {"Lb", "l2m4", L2M4_LINE, false},
             {"Lb2", "l3n5", L3N5_LINE, false}, {"Lb3", "l1m3", L1M3_LINE, false},
             {"Lg", "l2n4", L2N4_LINE, false},  {"Ll", "l3m1", L3M1_LINE, false},
             {"Ln", "l2m1", L2M1_LINE, false},  {"Ma", "m5n7", M5N7_LINE, true},
             {"Mb", "m4n6", M4N6_LINE, false},  {"Mg", "m3n5", M3N5_LINE, false},
             {"Mz", "m5n3", M5N3_LINE, false}};

enum { LINE_COUNT = sizeof LINES / sizeof *LINES, NAME_ROOM = 32 };

/* Keeps the letters and digits, in lower case, with one Latin letter for each Greek one. */
static void simplify(const char *name, char plain[NAME_ROOM]) {
    static const char *const GREEK[][2] = {{"\u03B1", "a"}, {"\u03B2", "b"}, {"\u03B3", "g"},
                                           {"\u03B6", "z"}, {"\u03B7", "n"}, {"\u2113", "l"},
                                           {"alpha", "a"},  {"beta", "b"},   {"gamma", "g"},
                                           {"zeta", "z"},   {"eta", "n"}};
    char lower[NAME_ROOM] = "";
    for (int n = 0; *name && n + 1 < NAME_ROOM; name++)
        lower[n++] = (char)(*name >= 'A' && *name <= 'Z' ? *name - 'A' + 'a' : *name);
    for (const char *c = lower; *c;) {
        size_t i = 0;
        while (i < sizeof GREEK / sizeof *GREEK &&
               strncmp(c, GREEK[i][0], strlen(GREEK[i][0])) != 0)
            i++;
        if (i < sizeof GREEK / sizeof *GREEK) {
            *plain++ = *GREEK[i][1];
            c += strlen(GREEK[i][0]);
        } else {
            /* Another letter outside ASCII stays, so that it makes no family of a line. */
            if ((*c >= 'a' && *c <= 'z') || (*c >= '0' && *c <= '9') || (*c & 0x80))
                *plain++ = *c;
            c++;
        }
    }
    *plain = 0;
}

static void set_line(pnbc_epma_line *line, int z, int index, bool doublet) {
    /* The valence electrons of Li and Be are those of L1. */
    const int number = index == 0 && z < 5 ? KL1_LINE : LINES[index].number;
    line->doublet = doublet;
    line->part[0] = pnbci_epma_transition_of(z, number, doublet);
    line->count = line->part[0].energy > 0;
    (void)snprintf(line->name, sizeof line->name, "%s %s", pnbc_epma_element_symbol(z),
                   LINES[index].name);
}

/* The photons at twice the edge, since the yield alone would rank an inner subshell too high. */
static double strength(const pnbci_epma_transition *t) {
    return t->yield * pnbci_epma_ionisation(t, 2 * t->edge);
}

static void set_family(pnbc_epma_line *line, int z, int family) {
    static const int FIRST_SHELL[] = {K_SHELL, L1_SHELL, M1_SHELL, N1_SHELL};
    pnbci_epma_transition *part = line->part;
    const int all = pnbci_epma_transitions(z, 0, part);
    for (int i = 0; i < all; i++) {
        const pnbci_epma_transition next = part[i];
        /* Moves within the family give photons far softer than its lines. */
        if (next.shell < FIRST_SHELL[family] || next.shell >= FIRST_SHELL[family + 1] ||
            next.energy < next.edge / 2)
            continue;
        const bool strongest = line->count == 0 || strength(&next) > strength(part);
        part[line->count++] = strongest ? part[0] : next;
        if (strongest)
            part[0] = next;
    }
    if (line->count == 0 && family == 0)
        set_line(line, z, 0, true);
    line->family = line->count > 1;
    (void)snprintf(line->name, sizeof line->name, "%s %c", pnbc_epma_element_symbol(z),
                   "KLM"[family]);
}

static pnbc_status find(int z, const char *name, pnbc_epma_line *line) {
    char given[NAME_ROOM] = "", own[NAME_ROOM] = "";
    simplify(name, given);
    for (int family = 0; family < 3; family++)
        if (given[0] == "klm"[family] && !given[1])
            set_family(line, z, family);
    for (int i = 0; i < LINE_COUNT; i++) {
        simplify(LINES[i].name, own);
        if (strcmp(given, own) == 0)
            set_line(line, z, i, LINES[i].doublet);
        else if (strcmp(given, LINES[i].transition) == 0 ||
                 (!own[2] && strncmp(given, own, 2) == 0 && strcmp(given + 2, "1") == 0))
            set_line(line, z, i, false);
    }
    if (!*line->name)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the line is '%.40s'; it must be Ka, Kb, La, Lb, Lb2, Lb3, Lg, Ll, Ln, "
                          "Ma, Mb, Mg or Mz, or a family K, L or M",
                          name);
    if (line->count == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the X-ray data have no such line as %s, with an edge of at least %d eV",
                          line->name, PNBC_EPMA_LOWEST_ENERGY);
    return PNBC_OK;
}

pnbc_status pnbc_epma_line_create(int z, const char *name, pnbc_epma_line **line) {
    PNBCI_REQUIRE(name);
    PNBCI_REQUIRE(line);
    PNBCI_TRY(check_integer("z", z, 1, HEAVIEST));
    pnbc_epma_line *made;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    const pnbc_status status = find(z, name, made);
    if (status == PNBC_OK)
        *line = made;
    else
        pnbci_free(made);
    return status;
}

void pnbc_epma_line_destroy(pnbc_epma_line *line) {
    pnbci_free(line);
}

pnbc_status pnbc_epma_line_energy(const pnbc_epma_line *line, double *energy, double *edge) {
    PNBCI_REQUIRE(line);
    PNBCI_REQUIRE(energy);
    PNBCI_REQUIRE(edge);
    *energy = line->part[0].energy;
    *edge = line->part[0].edge;
    return PNBC_OK;
}

pnbc_status pnbc_epma_line_cross_sections(const pnbc_epma_line *line, double energy,
                                          double *ionisation, double *emission) {
    PNBCI_REQUIRE(line);
    PNBCI_REQUIRE(ionisation);
    PNBCI_REQUIRE(emission);
    PNBCI_TRY(check_energy("energy", &energy));
    const pnbci_epma_transition *part = line->part;
    *ionisation = pnbci_epma_shell_ionisation(part->z, part->shell, part->edge, energy);
    *emission = 0;
    for (int i = 0; i < line->count; i++)
        *emission += part[i].yield * pnbci_epma_ionisation(&part[i], energy);
    return PNBC_OK;
}

static pnbc_status require_single(const pnbc_epma_line *line) {
    PNBCI_REQUIRE(line);
    if (line->family)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "%s is a family, whose lines are absorbed differently; take them singly",
                          line->name);
    return PNBC_OK;
}

pnbc_status pnbc_epma_line_set_absorption(pnbc_epma_line *line, int z, double coefficient) {
    PNBCI_TRY(require_single(line));
    PNBCI_TRY(check_integer("z", z, 1, HEAVIEST));
    PNBCI_TRY(check_range("coefficient", &coefficient, 0, 1e8));
    line->absorption[z] = CM2_PER_G * coefficient;
    return PNBC_OK;
}

/* A line cannot ionise the shell that emits it, wherever a table puts that edge. */
double pnbci_epma_line_absorption(const pnbc_epma_line *line, int part, int z) {
    const pnbci_epma_transition *t = &line->part[part];
    if (line->absorption[z] > 0)
        return line->absorption[z];
    return pnbci_epma_absorption(z, z == t->z ? fmin(t->energy, 0.995 * t->edge) : t->energy);
}

pnbc_status pnbc_epma_line_absorption(const pnbc_epma_line *line,
                                      const pnbc_epma_compound *compound, double *coefficient) {
    PNBCI_TRY(require_single(line));
    PNBCI_REQUIRE(compound);
    PNBCI_REQUIRE(coefficient);
    *coefficient = 0;
    for (int z = 1; z <= HEAVIEST; z++)
        if (compound->fraction[z] > 0)
            *coefficient +=
                compound->fraction[z] * pnbci_epma_line_absorption(line, 0, z) / CM2_PER_G;
    return PNBC_OK;
}

/* Copies of a detector may outlive its line. So the user pointer of its amplitude points at no
 * data, and names the transition by its place in this array. */
static char transition_names[ELEMENTS * TRANSITIONS * 2];

static int emission_at(double energy, double *value, void *user) {
    const int place = (int)((const char *)user - transition_names);
    const pnbci_epma_transition t =
        pnbci_epma_transition_of(place / 2 / TRANSITIONS, -(place / 2 % TRANSITIONS), place % 2);
    *value = t.yield * pnbci_epma_ionisation(&t, energy);
    return 0;
}

static pnbc_status set_weights(pnbc_detector *detector, const pnbc_epma_line *line, double atoms) {
    const pnbci_epma_transition *t = line->part;
    const int place = 2 * (t->z * TRANSITIONS - t->number) + line->doublet;
    PNBCI_TRY(pnbc_detector_set_amplitude(detector, emission_at, transition_names + place));
    PNBCI_TRY(pnbc_detector_set_gate(detector, t->edge, INFINITY));
    pnbc_field *profile;
    PNBCI_TRY(pnbc_field_create(atoms, &profile));
    const pnbc_status status = pnbc_detector_set_profile(detector, profile);
    pnbc_field_destroy(profile);
    return status;
}

pnbc_status pnbc_epma_detector_create(const pnbc_epma_line *line,
                                      const pnbc_epma_compound *compound,
                                      pnbc_detector **detector) {
    PNBCI_TRY(require_single(line));
    PNBCI_TRY(pnbci_epma_require_density(compound));
    PNBCI_REQUIRE(detector);
    const int z = line->part[0].z;
    pnbc_detector *made;
    PNBCI_TRY(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &made));
    const pnbc_status status =
        set_weights(made, line, compound->density * compound->fraction[z] * atoms_per_mass(z));
    if (status == PNBC_OK)
        *detector = made;
    else
        pnbc_detector_destroy(made);
    return status;
}
