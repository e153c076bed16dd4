/* The multiplication factor of two benchmark reactors. Lengths are in cm.
 *
 * Takeda's first model is an eighth of a small core in two groups, beside a channel that is empty
 * or holds a control rod. C5G7 is a quarter of a core of 16 assemblies in seven groups, in 2D and
 * with every pin resolved. Their data and sources are in the tables of examples/data. */
#include <string.h>

#include <pnbc/groups.h>

#include "common/builtin.h"
#include "common/example.h"
#include "common/sheet.h"

enum { MOST_GROUPS = 7 };

static sheet read_table(const char *name, const char *column) {
    return sheet_parse(name, builtin_text(name), (const char *const[]){column, NULL});
}

/* The rows of a material, or of an assembly, follow each other. */
static int first_row(const sheet *table, const char *name) {
    int row = 0;
    while (!cell_is(sheet_cell(table, row, 0), name))
        row++;
    return row;
}

static void read_column(sheet *table, const char *material, const char *column, int groups,
                        double *values) {
    for (int g = 0; g < groups; g++)
        values[g] =
            sheet_number(table, first_row(table, material) + g, sheet_column(table, column));
}

/* It destroys the density. */
static void add_material(pnbc_rhs *rhs, sheet *table, const char *name, int groups,
                         pnbc_field *density) {
    double total[MOST_GROUPS], nu_fission[MOST_GROUPS], chi[MOST_GROUPS];
    double scattering[MOST_GROUPS * MOST_GROUPS]; /* [from][to] */
    read_column(table, name, "total", groups, total);
    read_column(table, name, "nu_fission", groups, nu_fission);
    read_column(table, name, "chi", groups, chi);
    for (int n = 0; n < groups * groups; n++)
        scattering[n] = sheet_number(table, first_row(table, name) + n / groups,
                                     sheet_column(table, "to_1") + n % groups);
    pnbc_material *material;
    check(pnbc_material_create_groups(groups, total, scattering, 1, &material));
    check(pnbc_material_set_fission(material, nu_fission, chi, groups));
    check(pnbc_rhs_add_material(rhs, material, density));
    pnbc_material_destroy(material);
    pnbc_field_destroy(density);
}

/* ---- Takeda ---- */

/* The densities in the reflector, the core and the channel. */
static pnbc_field *takeda_density(double reflector, double core, double channel) {
    pnbc_field *density;
    check(pnbc_field_create(reflector, &density));
    check(pnbc_field_set_box(density, (double[]){0, 0, 0}, (double[]){15, 15, 15}, core));
    check(pnbc_field_set_box(density, (double[]){15, 0, 0}, (double[]){20, 5, 25}, channel));
    return density;
}

/* Equal cells, or cells that are `finest` wide at the interfaces. */
static pnbc_rhs *create_takeda(const char *channel, int degree, int order, int cells,
                               double finest) {
    static const double interfaces[3][4] = {{0, 15, 20, 25}, {0, 5, 15, 25}, {0, 15, 25, 25}};
    const double largest = 25.0 / cells, sizes[4] = {largest, finest, finest, largest};
    pnbc_sbp *axis[3];
    for (int a = 0; a < 3; a++) {
        check(finest > 0 ? pnbc_sbp_create_graded(order, interfaces[a], sizes, a < 2 ? 4 : 3, 0.3,
                                                  largest, &axis[a])
                         : pnbc_sbp_create(order, cells, 0, 25, &axis[a]));
        check(pnbc_sbp_set_mirror(axis[a], PNBC_END_LOW));
    }
    pnbc_rhs *rhs = evaluator_on(degree, axis[0], axis[1], axis[2]);
    sheet table = read_table("takeda1", "material");
    add_material(rhs, &table, "Reflector", 2, takeda_density(1, 0, 0));
    add_material(rhs, &table, "Core", 2, takeda_density(0, 1, 0));
    add_material(rhs, &table, channel, 2, takeda_density(0, 0, 1));
    sheet_free(&table);
    return rhs;
}

/* The fluxes on the plane next to the mirror z = 0. */
static void write_takeda(const char *path, pnbc_rhs *rhs, const double *u, int64_t size) {
    nodes grid = nodes_of(rhs, 0);
    double *phi = new_array(2 * grid.total), x[3];
    for (int g = 0; g < 2; g++)
        check(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_SCALAR_FLUX, g, u + g * size,
                                phi + g * grid.total, grid.total));
    const output csv = csv_open(path, "x,y,fast,thermal");
    for (int64_t n = 0; n < grid.count[0] * grid.count[1]; n++) {
        nodes_position(&grid, n, x);
        csv_row(csv, (double[]){x[0], x[1], phi[n], phi[grid.total + n]}, 4);
    }
    output_close(csv);
    free(phi);
    nodes_free(&grid);
}

/* ---- C5G7 ---- */

enum { ASSEMBLY = 17, PINS = 2 * ASSEMBLY, FUELS = 4, KINDS_OF_PIN = 6 };
static const char *const PIN_MATERIAL[KINDS_OF_PIN] = {"UO2",      "MOX-4.3%",   "MOX-7%",
                                                       "MOX-8.7%", "Guide_Tube", "Fission_Chamber"};
static const double PITCH = 1.26, RADIUS = 0.54;

static int kind_of_pin(sheet *layout, int i, int j) {
    const int first = first_row(layout, i / ASSEMBLY == j / ASSEMBLY ? "UO2" : "MOX");
    return (int)sheet_number(layout, first + j % ASSEMBLY,
                             sheet_column(layout, "c1") + i % ASSEMBLY);
}

/* The share of the pin in voxel (i, j) of the n x n in its cell, by the midpoint rule in x. */
static double share_of_pin(int i, int j, int n) {
    enum { STRIPS = 1000 };
    const double width = PITCH / n, low = j * width - PITCH / 2;
    double sum = 0;
    for (int s = 0; s < STRIPS; s++) {
        const double x = (i + (s + 0.5) / STRIPS) * width - PITCH / 2;
        const double half = sqrt(fmax(RADIUS * RADIUS - x * x, 0));
        sum += fmax(fmin(half, low + width) - fmax(-half, low), 0);
    }
    return fmin(sum / STRIPS / width, 1);
}

/* Equal cells in the core, and ever wider ones in the reflector. `user` has the core's share of
 * them. */
static int stretch(double xi, double *x, double *slope, void *user) {
    const double core = *(const double *)user, inner = 2.0 / 3 / core;
    const double s = fmax(xi - core, 0) / (1 - core);
    *x = inner * xi + (1 - inner) * s * s * s;
    *slope = inner + 3 * (1 - inner) * s * s / (1 - core);
    return 0;
}

static pnbc_sbp *c5g7_axis(int order, int cells) {
    const int in_reflector = 5 * cells + 8, total = PINS * cells + in_reflector;
    pnbc_sbp *axis;
    check(pnbc_sbp_create(order, total, 0, 3 * ASSEMBLY * PITCH, &axis));
    check(pnbc_sbp_set_mirror(axis, PNBC_END_LOW));
    check(pnbc_sbp_set_map(axis, stretch, &(double){(double)(PINS * cells) / total}));
    return axis;
}

/* Voxels of half a cell give each node its exact share of a pin. Water is the last material. */
static pnbc_rhs *create_c5g7(int degree, int order, int cells) {
    pnbc_rhs *rhs = evaluator_on(degree, c5g7_axis(order, cells), c5g7_axis(order, cells), NULL);
    sheet table = read_table("c5g7_materials", "material"),
          layout = read_table("c5g7_layout", "c1");
    const int n = 2 * cells;
    const int64_t side = (int64_t)PINS * n;
    double *pin = new_array((int64_t)n * n), *values = new_array(side * side);
    for (int e = 0; e < n * n; e++)
        pin[e] = share_of_pin(e % n, e / n, n);
    for (int m = 0; m <= KINDS_OF_PIN; m++) {
        const bool is_water = m == KINDS_OF_PIN;
        for (int p = 0; p < PINS * PINS; p++) {
            const bool is_here = kind_of_pin(&layout, p % PINS, p / PINS) == m;
            for (int e = 0; e < n * n; e++)
                values[(p / PINS * n + e / n) * side + p % PINS * n + e % n] =
                    is_water ? 1 - pin[e] : is_here * pin[e];
        }
        pnbc_field *density;
        const double edge = PINS * PITCH, far = INFINITY;
        check(pnbc_field_create_voxels((double[]){0, 0, 0}, (double[]){edge, edge, 0},
                                       (int64_t[]){side, side, 1}, values, side * side, &density));
        for (int a = 0; is_water && a < 2; a++)
            check(pnbc_field_set_box(density, (double[]){a ? -far : edge, a ? edge : -far, -far},
                                     (double[]){far, far, far}, 1));
        add_material(rhs, &table, is_water ? "Water" : PIN_MATERIAL[m], MOST_GROUPS, density);
    }
    free(values);
    free(pin);
    sheet_free(&layout);
    sheet_free(&table);
    return rhs;
}

/* A pin's power is the flux in its fuel, weighted by the cross section of fission in each group. */
static void find_pin_powers(pnbc_rhs *rhs, const double *u, int64_t size,
                            double power[PINS][PINS]) {
    sheet table = read_table("c5g7_materials", "material");
    nodes grid = nodes_of(rhs, 0);
    double *map = new_array(grid.total), fission[MOST_GROUPS], x[3];
    for (int m = 0; m < FUELS; m++) {
        pnbc_detector *detector;
        read_column(&table, PIN_MATERIAL[m], "fission", MOST_GROUPS, fission);
        check(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &detector));
        check(pnbc_detector_set_material(detector, m));
        check(pnbc_detector_set_spectrum(detector, fission, MOST_GROUPS));
        for (int g = 0; g < MOST_GROUPS; g++) {
            check(pnbc_detector_map(detector, rhs, g, u + g * size, map, grid.total));
            for (int64_t n = 0; n < grid.total; n++) { /* the cells of the core are equal */
                nodes_position(&grid, n, x);
                if (fmax(x[0], x[1]) < PINS * PITCH)
                    power[(int)(x[1] / PITCH)][(int)(x[0] / PITCH)] += map[n];
            }
        }
        pnbc_detector_destroy(detector);
    }
    free(map);
    nodes_free(&grid);
    sheet_free(&table);
}

/* The mean of the fuel pins is 1. */
static void write_c5g7(const char *path, pnbc_rhs *rhs, const double *u, int64_t size) {
    double power[PINS][PINS] = {{0}}, total = 0, peak = 0, assembly[2][2] = {{0}};
    int fuelled = 0;
    find_pin_powers(rhs, u, size, power);
    sheet layout = read_table("c5g7_layout", "c1");
    for (int p = 0; p < PINS * PINS; p++) {
        total += power[p / PINS][p % PINS];
        fuelled += kind_of_pin(&layout, p % PINS, p / PINS) < FUELS;
    }
    sheet_free(&layout);
    const output csv = csv_open(path, "x,y,power");
    for (int j = 0; j < PINS; j++)
        for (int i = 0; i < PINS; i++) {
            const double relative = power[j][i] * fuelled / total;
            peak = fmax(peak, relative);
            assembly[j / ASSEMBLY][i / ASSEMBLY] += relative;
            csv_row(csv, (double[]){(i + 0.5) * PITCH, (j + 0.5) * PITCH, relative}, 3);
        }
    output_close(csv);
    print_result("peak_pin", peak);
    print_result("inner_assembly", assembly[0][0]);
    print_result("mox_assembly", assembly[0][1]);
    print_result("outer_assembly", assembly[1][1]);
}

/* ---- Both ---- */

/* The residual falls about evenly on a logarithmic scale. */
static int show_progress(int64_t iteration, double residual, void *tolerance) {
    (void)iteration;
    progress_show(fmin(fmax(log(residual) / log(*(const double *)tolerance), 0), 0.99));
    return 0;
}

int main(int argc, char **argv) {
    const char *model = "c5g7", *out = NULL;
    int degree = 3, order = 2, cells = 0;
    double finest = 0, tolerance = 2e-4;
    const option options[] = {
        option_text("model", &model, "c5g7, takeda_rod or takeda_void"),
        option_degree(&degree),
        option_order(&order),
        option_integer("cells", &cells, 0, 1000,
                       "across a pin, or the box of Takeda; 0 for 4 or 25"),
        option_real("finest", &finest, 0, 25, "Takeda's cells at an interface, in cm; 0 for equal"),
        option_real("tolerance", &tolerance, 1e-12, 0.1, "of the residual in each group"),
        option_text("out", &out, "CSV with x,y,power of the pins, or Takeda's x,y,fast,thermal"),
        option_end()};
    options_parse(argc, argv, "The multiplication factor of a benchmark reactor.", options);
    const bool is_c5g7 = strcmp(model, "c5g7") == 0, has_rod = strcmp(model, "takeda_rod") == 0;
    if (!is_c5g7 && !has_rod && strcmp(model, "takeda_void") != 0)
        die("model is %s; it must be c5g7, takeda_rod or takeda_void", model);
    if (is_c5g7 && finest > 0)
        die("finest is for Takeda's models; refine C5G7 with cells");
    pnbc_rhs *rhs = is_c5g7 ? create_c5g7(degree, order, cells ? cells : 4)
                            : create_takeda(has_rod ? "Control_Rod" : "Void", degree, order,
                                            cells ? cells : 25, finest);

    int groups;
    int64_t size, outer, inner;
    double k, residual;
    pnbc_group_solver *solver;
    check(pnbc_rhs_groups(rhs, &groups));
    check(pnbc_rhs_size(rhs, &size));
    double *u = new_array(groups * size);
    check(pnbc_group_solver_create(&solver));
    check(pnbc_group_solver_set_tolerance(solver, tolerance));
    check(pnbc_group_solver_set_progress(solver, show_progress, &tolerance));
    check(pnbc_group_solver_criticality(solver, rhs, u, groups * size, &k));
    check(pnbc_group_solver_result(solver, &outer, &inner, &residual));
    progress_end();

    print_result("k", k);
    (is_c5g7 ? write_c5g7 : write_takeda)(out, rhs, u, size);
    print_result("outer_iterations", (double)outer);
    print_result("inner_iterations", (double)inner);
    warn_if_coarse(rhs, groups - 1, true);
    free(u);
    pnbc_group_solver_destroy(solver);
    pnbc_rhs_destroy(rhs);
    return 0;
}
