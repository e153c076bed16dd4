/* The reader of elastic tables gives the same numbers for every way of saving one, or a message. */
#include "support/check.h"
#include "support/program.h"

#include <stdio.h>

#include "common/elastic.h"
#include "common/text.h"

#define FILE_NAME SCRATCH "elastic.csv"

#define NOTES                                                                    \
    "# Z = 29\n# atomic_weight_g_per_mol = 63.546\n# density_kg_per_m3 = 8960\n" \
    "# atoms_per_nm3 = 84.91232\n"
#define HEADER "energy_eV,sigma_total_nm2,G_1,G_2\n"
#define LOW "400,0.02,0.5,1.25\n"
#define HIGH "20000,2.5e-03,0.125,0.25\n"
#define PLAIN NOTES HEADER LOW HIGH

static void assert_reads_as_plain(const void *bytes, size_t size) {
    static const double moments[] = {1, 0.5, -0.25, 1, 0.875, 0.75};
    elastic e = elastic_parse("test", text_decode("test", bytes, size));
    assert_true(e.rows == 2 && e.degree == 2 && e.atomic_number == 29);
    assert_close(e.atomic_weight, 63.546, 1e-4);
    assert_close(e.density, 8960, 1e-2);
    assert_true(e.energy[0] == 400 && e.energy[1] == 20000);
    assert_close(e.scattering[0], 84.91232 * 0.02, 1e-6);
    assert_close(e.scattering[1], 84.91232 * 0.0025, 1e-6);
    assert_memory_equal(e.moments, moments, sizeof moments);
    elastic_free(&e);
}

static void other_layouts_give_the_same_numbers(void **state) {
    (void)state;
    static const char *const TEXTS[] = {
        PLAIN,
        "\xEF\xBB\xBF" PLAIN,
        NOTES HEADER HIGH LOW,
        "Copper, from NIST\n\n" NOTES "\n" HEADER ",,,\n" LOW "  \n# a remark\n" HIGH ";;;\n\n",
        "Kupfer \xB5\xE4\n" PLAIN "\x1A",
        HEADER LOW HIGH NOTES,
        NOTES "# " HEADER LOW HIGH,
        NOTES "energy_eV,sigma_total_nm2,G_1,G_2\r\n400,0.02,0.5,1.25\r20000,0.0025,.125,.25",
        NOTES "Energy (eV),Sigma total (nm\xC2\xB2),g1,G 2\n" LOW HIGH,
        NOTES "G_2,note,G_1,sigma_total_nm2,energy_eV,\n1.25,\"a, b\",0.5,0.02,400,\n"
              "0.25,,0.125,0.0025,2e4,\n",
        NOTES "energy_eV  sigma_total_nm2 G_1 G_2\n 400 0.02\t0.5  1.25 \n2D4 2.5D-3 0.125 0.25\n",
        NOTES "energy_eV\tsigma_total_nm2\tG_1\tG_2\n400\t0,02\t0,5\t1,25\n"
              "20000\t2,5E\xE2\x88\x92"
              "03\t0,125\t0,25\xC2\xA0\n",
        NOTES HEADER "400,\"0,02\",\"0,5\",\"1,25\"\n\"20000\",\"0,0025\",\"0,125\",\"0,25\"\n",
        "sep=;\n\"# z = 29\";;;\n# ATOMIC_WEIGHT_G_PER_MOL = 63,546;;;\n"
        "atoms_per_nm3;84,91232;;\nENERGY_EV;SIGMA_TOTAL_NM2;G_1;G_2\n"
        "400;0,02;0,5;1,25\n2,00E+04;2,50E-03;0,125;0,25\n",
        "# Z: atomic number\nZ,29,,\n# density_kg_per_m3: 8960\n# atoms_per_nm3 = 84.91232\n" HEADER
            LOW HIGH,
        "\xEF\xBB\xBF" NOTES "# \xB5\x81\nenergy_eV,sigma_total_nm\xB2,G_1,G_2\n" LOW HIGH,
        "\"An open quote\n# a 5\" disc,\"\n" PLAIN "# \"\n",
        NOTES "\"Energy\n(eV)\",sigma_total_nm2,G_1,G_2\n" LOW "\"#900\",0.01,0.2,0.3\n" HIGH,
        NOTES "name," HEADER "\"big\" grain," LOW "a \"b,c\" d," HIGH,
        NOTES "name," HEADER "\"#1\"," LOW "\"# a, b\",,,,\n\"#\"\"2\"\"\n\"," HIGH,
        NOTES "energy_eV sigma_total_nm2 G_1 G_2 a b\n400 .02 .5 1.25 \"\" \n"
              "2e4\t.0025\t\t.125 .25 \"x  y\" 5\"\n",
    };
    for (int i = 0; i < COUNT(TEXTS); i++)
        assert_reads_as_plain(TEXTS[i], strlen(TEXTS[i]));
}

static void assert_reads_when_widened(size_t width, int big_endian, int marked) {
    unsigned char bytes[4 * sizeof PLAIN] = {0};
    size_t size = 0;
    for (int i = marked ? -1 : 0; i < (int)strlen(PLAIN); i++) {
        const uint32_t code = i < 0 ? 0xFEFF : (uint32_t)PLAIN[i];
        for (size_t b = 0; b < width; b++)
            bytes[size++] = (unsigned char)(code >> 8 * (big_endian ? width - 1 - b : b));
    }
    assert_reads_as_plain(bytes, size);
}

static void wide_encodings_give_the_same_numbers(void **state) {
    (void)state;
    for (int kind = 0; kind < 8; kind++)
        assert_reads_when_widened(kind & 1 ? 4 : 2, kind & 2, kind & 4);
}

static void assert_refused(const char *bytes, size_t size, const char *words) {
    FILE *file = fopen(FILE_NAME, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(bytes, 1, size, file), size);
    assert_int_equal(fclose(file), 0);
    const program run = program_run("backscatter cells=10 table=" FILE_NAME);
    program_check_refusal(&run, words);
}

static void unclear_tables_are_refused_with_line_and_cause(void **state) {
    (void)state;
    static const char *const CASES[][2] = {
        {"", "no line is a header"},
        {NOTES LOW HIGH, "no line is a header"},
        {NOTES HEADER, "line 5: no rows"},
        {NOTES HEADER LOW, "line 6: this is the only row"},
        {NOTES LOW HEADER HIGH HIGH, "line 5: numbers above the header"},
        {NOTES "energy_keV,sigma_total_nm2,G_1,G_2\n" LOW HIGH, "line 5: the header has no column "
                                                                "energy_eV"},
        {NOTES "energy_eV,sigma_total_nm2,G_1,G_3\n" LOW HIGH, "line 5: the header has G_3 but no"},
        {NOTES "energy_eV,sigma_total_nm2,G_1,g1\n" LOW HIGH, "line 5: two columns are named G_1"},
        {NOTES HEADER LOW "20000,0,0025,0,125,0,25\n", "line 7: 7 cells"},
        {NOTES HEADER LOW "20000,0.0025,0.1", "line 7: 3 of the header's 4 cells"},
        {NOTES HEADER LOW "20000,,0.125,0.25\n", "line 7: sigma_total_nm2 is ''"},
        {NOTES HEADER LOW "20000,0.0025,nan,0.25\n", "line 7: G_1 is 'nan'"},
        {NOTES HEADER LOW "20000,0.0025,12%,0.25\n", "line 7: G_1 is '12%'"},
        {NOTES HEADER LOW "1e999,0.0025,0.1,0.25\n", "line 7: energy_eV is '1e999'"},
        {NOTES HEADER LOW "20000,0.00,0.1,0.25\n", "line 7: sigma_total_nm2 is 0;"},
        {NOTES HEADER LOW "20000,0.0025,0.1,2.5\n", "line 7: G_2 is 2.5"},
        {NOTES HEADER LOW "\"20,000\",0.0025,0.1,0.25\n", "thousands separators"},
        {NOTES "energy_eV;sigma_total_nm2;G_1\n4;0,02;0,5\n20.000;0,01;0,1\n", "thousands"},
        {NOTES HEADER LOW LOW HIGH, "line 7: 400 eV follows 400 eV"},
        {NOTES HEADER LOW HIGH "900,0.01,0.2,0.3\n", "line 8: 900 eV follows 20000 eV"},
        {HEADER LOW HIGH, "atoms_per_nm3"},
        {"# atoms_per_nm3 = 84.9\n# density_kg_per_m3 = 8960\n" HEADER LOW HIGH, "atomic number"},
        {"# atoms_per_nm3 = 84.9\n# density_kg_per_m3 = 8,960\n" HEADER LOW HIGH, "line 2: a dens"},
        {"# atomic_weight_g_per_mol = 63.5\n# atoms_per_nm3 = 84.9\n"
         "# density_kg_per_m3 = 8.96\n" HEADER LOW HIGH,
         "line 3: this density"},
        {"# Z = 13\n" PLAIN, "line 2: Z is 29, but 13 in line 1"},
        {"# Z = copper\n" PLAIN, "line 1: Z is 'copper'"},
        {"# Z = -29\n" HEADER LOW HIGH, "line 1: Z is -29"},
    };
    for (int i = 0; i < COUNT(CASES); i++)
        assert_refused(CASES[i][0], strlen(CASES[i][0]), CASES[i][1]);
    assert_refused("PK\3\4\24\0\6\0", 8, "save it as CSV");
    assert_refused("\xFF\xFE#\0Z", 5, "middle of a UTF-16 character");
}

static void built_in_elements_are_their_files(void **state) {
    (void)state;
    elastic built_in = elastic_read("Cu"), file = elastic_read("examples/data/elastic_Cu.csv");
    assert_true(built_in.rows == 79 && built_in.degree == 40 && file.rows == 61);
    assert_close(built_in.scattering[60], 84.91232 * 2.036002e-03, 1e-15);
    assert_memory_equal(built_in.moments, file.moments, sizeof(double) * 61 * 41);
    elastic_free(&file);
    elastic_free(&built_in);
}

/* Far above the binding energies, the transport cross section of Rutherford's law falls as the
 * square of momentum times speed, but for a logarithm. */
static void built_in_elements_serve_up_to_100_kev(void **state) {
    (void)state;
    elastic e = elastic_read("Al");
    double transport[2], pv[2];
    for (int i = 0; i < 2; i++) {
        const int row = 60 + 18 * i;
        transport[i] = e.scattering[row] * (1 - e.moments[41 * row + 1]);
        pv[i] = e.energy[row] * (e.energy[row] + 1022e3) / (e.energy[row] + 511e3);
    }
    assert_close(log(transport[1] / transport[0]) / log(pv[1] / pv[0]), -1.85, 0.15);
    elastic_free(&e);
    program run = program_run("backscatter energy=100000 degree=15 cells=40");
    assert_close(program_value(&run, "backscatter"), 0.3, 0.02);
    run = program_run("microprobe energy=100000 degree=1 cells=10 vtk=" SCRATCH "fast.vtk");
    assert_at_most(program_value(&run, "imbalance_percent"), 1);
}

static void a_short_table_lowers_the_degree_aloud(void **state) {
    (void)state;
    FILE *file = fopen(FILE_NAME, "wb");
    assert_non_null(file);
    fputs(PLAIN, file);
    assert_int_equal(fclose(file), 0);
    program run = program_run("backscatter cells=10 table=" FILE_NAME);
    program_check(&run);
    assert_non_null(strstr(run.text, "the degree is 1 and not 39"));
    run = program_run("backscatter cells=10 degree=1 table=" FILE_NAME);
    assert_null(strstr(run.text, "and not 39"));
}

static void every_element_up_to_uranium_is_built_in(void **state) {
    (void)state;
    char symbols[] =
        "H He Li Be B C N O F Ne Na Mg Al Si P S Cl Ar K Ca Sc Ti V Cr Mn Fe Co Ni Cu Zn "
        "Ga Ge As Se Br Kr Rb Sr Y Zr Nb Mo Tc Ru Rh Pd Ag Cd In Sn Sb Te I Xe Cs Ba La "
        "Ce Pr Nd Pm Sm Eu Gd Tb Dy Ho Er Tm Yb Lu Hf Ta W Re Os Ir Pt Au Hg Tl Pb Bi Po "
        "At Rn Fr Ra Ac Th Pa U";
    int z = 0;
    for (const char *symbol = strtok(symbols, " "); symbol; symbol = strtok(NULL, " ")) {
        elastic element = elastic_read(symbol);
        assert_true(element.atomic_number == ++z && element.degree == 40);
        pnbc_material_destroy(elastic_material(&element));
        elastic_free(&element);
    }
    assert_int_equal(z, 92);
}

/* Hydrogen has 0.084 kg/m^3, and copper 8960. */
static void a_gas_runs_in_every_electron_example(void **state) {
    (void)state;
    program run = program_run("electron_beam table=H degree=3 spacing=10");
    assert_close(program_value(&run, "length_unit_nm"), 8960 / 0.084, 1e-3);
    run = program_run("electron_bulk table=H degree=3 spacing=20");
    assert_close(program_value(&run, "peak_15000"), 1, 1e-9);
    run = program_run("backscatter table=N degree=15 cells=40");
    assert_close(program_value(&run, "backscatter"), 0.07, 0.02);
    run = program_run("microprobe matrix=O inclusion=H degree=1 cells=10 vtk=" SCRATCH "gas.vtk");
    assert_at_most(program_value(&run, "imbalance_percent"), 1);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(other_layouts_give_the_same_numbers),
        cmocka_unit_test(wide_encodings_give_the_same_numbers),
        cmocka_unit_test(unclear_tables_are_refused_with_line_and_cause),
        cmocka_unit_test(built_in_elements_are_their_files),
        cmocka_unit_test(built_in_elements_serve_up_to_100_kev),
        cmocka_unit_test(a_short_table_lowers_the_degree_aloud),
        cmocka_unit_test(every_element_up_to_uranium_is_built_in),
        cmocka_unit_test(a_gas_runs_in_every_electron_example)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
