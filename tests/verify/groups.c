/* Criticality: the analytic cases of Sood, Forster and Parsons, and the reactors of the example. */
#include <string.h>

#include <pnbc/groups.h>

#include "support/program.h"
#include "verify/cases.h"

enum { MOST_GROUPS = 3, DEGREES = 3, MOST_LAYERS = 4 };

static bool is_of(const table *t, int row, const char *name, int groups) {
    return strcmp(table_text(t, row, "material"), name) == 0 &&
           table_number(t, row, "groups") == groups;
}

static pnbc_material *create_material(const char *name, int groups, int order) {
    table t = table_read("tests/reference/sood_materials.csv");
    double total[MOST_GROUPS] = {0}, nu_fission[MOST_GROUPS] = {0}, chi[MOST_GROUPS] = {0};
    double scattering[DEGREES * MOST_GROUPS * MOST_GROUPS] = {0};
    for (int row = 0; row < t.rows; row++)
        if (is_of(&t, row, name, groups)) {
            const int g = (int)table_number(&t, row, "group") - 1;
            total[g] = table_number(&t, row, "total");
            nu_fission[g] = table_number(&t, row, "nu") * table_number(&t, row, "fission");
            chi[g] = table_number(&t, row, "chi");
        }
    table_free(&t);
    t = table_read("tests/reference/sood_scattering.csv");
    for (int row = 0; row < t.rows; row++)
        if (is_of(&t, row, name, groups)) {
            const double from = table_number(&t, row, "from") - 1,
                         to = table_number(&t, row, "to") - 1;
            scattering[(int)((table_number(&t, row, "l") * groups + from) * groups + to)] =
                table_number(&t, row, "value");
        }
    table_free(&t);
    pnbc_material *material;
    check(pnbc_material_create_groups(groups, total, scattering, order + 1, &material));
    check(pnbc_material_set_fission(material, nu_fission, chi, groups));
    return material;
}

/* Layers along an axis, or shells around the origin. */
typedef struct {
    int count;
    double edge[MOST_LAYERS + 1];
} layers;

/* A reflector without end is 100 cm thick. */
static layers read_layers(const char *text, bool from_zero) {
    layers l = {.count = from_zero ? 0 : -1};
    for (char *rest; *text; text = rest)
        l.edge[++l.count] = fmin(strtod(text, &rest), from_zero ? INFINITY : 100);
    return l;
}

static int is_in_shell(const double x[3], double *value, void *radii) {
    const double r = hypot(x[0], x[2]), *edge = radii;
    *value = r >= edge[0] && r < edge[1];
    return 0;
}

/* The outermost layer has no end, so that it fills the box. */
static void add_layers(pnbc_rhs *rhs, const table *t, int row, layers *l, int axis) {
    const char *names = table_text(t, row, "materials");
    l->edge[l->count] = INFINITY;
    for (int n = 0; n < l->count; n++) {
        char name[32] = {0};
        const size_t length = strcspn(names, " ");
        memcpy(name, names, length < sizeof name ? length : 0);
        names += length + (names[length] == ' ');
        pnbc_material *material = create_material(name, (int)table_number(t, row, "groups"),
                                                  (int)table_number(t, row, "order"));
        pnbc_field *density;
        if (axis < 0) {
            check(pnbc_field_create_function(is_in_shell, &l->edge[n], PNBC_SAMPLING_AVERAGED,
                                             &density));
        } else {
            double low[3] = {-INFINITY, -INFINITY, -INFINITY},
                   high[3] = {INFINITY, INFINITY, INFINITY};
            low[axis] = l->edge[n];
            high[axis] = l->edge[n + 1];
            check(pnbc_field_create(0, &density));
            check(pnbc_field_set_box(density, low, high, 1));
        }
        check(pnbc_rhs_add_material(rhs, material, density));
        pnbc_field_destroy(density);
        pnbc_material_destroy(material);
    }
}

/* It destroys the evaluator. */
static double find_k(pnbc_rhs *rhs) {
    int64_t size;
    double k;
    pnbc_group_solver *solver;
    check(pnbc_rhs_size(rhs, &size));
    double *u = new_array(MOST_GROUPS * size);
    check(pnbc_group_solver_create(&solver));
    check(pnbc_group_solver_criticality(solver, rhs, u, MOST_GROUPS * size, &k));
    pnbc_group_solver_destroy(solver);
    free(u);
    pnbc_rhs_destroy(rhs);
    return k;
}

static pnbc_sbp *graded_axis(int order, const layers *l, double finest, double growth) {
    double sizes[MOST_LAYERS + 1];
    for (int n = 0; n <= l->count; n++)
        sizes[n] = l->edge[n] == 0 && order == 2 ? INFINITY : finest;
    pnbc_sbp *axis;
    check(pnbc_sbp_create_graded(order, l->edge, sizes, l->count + 1, growth,
                                 (l->edge[l->count] - l->edge[0]) * growth / 10, &axis));
    return axis;
}

void verify_sood_slabs(report_fn *report) {
    table t = table_read("tests/reference/sood_cases.csv");
    comparison infinite = comparison_named("Sood's infinite media, k");
    comparison slabs = comparison_named("Sood's slabs, k");
    for (int row = 0; row < t.rows; row++) {
        const char *walls = table_text(&t, row, "walls");
        const bool is_infinite = strcmp(walls, "infinite") == 0;
        layers l = read_layers(is_infinite ? "0 1" : table_text(&t, row, "edges_cm"), false);
        pnbc_sbp *z = graded_axis(4, &l, 0.003, 0.3);
        if (is_infinite || strncmp(walls, "mirror", strlen("mirror")) == 0)
            check(pnbc_sbp_set_mirror(z, PNBC_END_LOW));
        if (is_infinite || strstr(walls, "|mirror"))
            check(pnbc_sbp_set_mirror(z, PNBC_END_HIGH));
        pnbc_rhs *rhs = evaluator_on(is_infinite ? 1 : 95, NULL, NULL, z);
        add_layers(rhs, &t, row, &l, PNBC_AXIS_Z);
        comparison_add(is_infinite ? &infinite : &slabs, find_k(rhs),
                       table_number(&t, row, "k_reference"), 1e-4);
    }
    report(infinite);
    report(slabs);
    table_free(&t);
}

static double k_of_cylinder(const table *t, int row) {
    layers l = read_layers(table_text(t, row, "radii_cm"), true);
    pnbc_sbp *r = graded_axis(2, &l, 0.01, 0.1);
    check(pnbc_sbp_set_radial(r));
    pnbc_rhs *rhs = evaluator_on(23, r, NULL, NULL);
    add_layers(rhs, t, row, &l, PNBC_AXIS_X);
    return find_k(rhs);
}

/* The upper half of a body, in r and z. */
static double k_of_sphere(const table *t, int row) {
    layers l = read_layers(table_text(t, row, "radii_cm"), true);
    double ball[2] = {0, l.edge[l.count]};
    pnbc_sbp *r, *z;
    pnbc_field *body;
    check(pnbc_sbp_create(2, 96, 0, 1.03 * ball[1], &r));
    check(pnbc_sbp_create(2, 96, 0, 1.03 * ball[1], &z));
    check(pnbc_sbp_set_radial(r));
    check(pnbc_sbp_set_mirror(z, PNBC_END_LOW));
    pnbc_rhs *rhs = evaluator_on(11, r, NULL, z);
    check(pnbc_field_create_function(is_in_shell, ball, PNBC_SAMPLING_AVERAGED, &body));
    check(pnbc_rhs_set_body(rhs, body, 0));
    pnbc_field_destroy(body);
    add_layers(rhs, t, row, &l, -1);
    return find_k(rhs);
}

void verify_sood_curved(report_fn *report) {
    table t = table_read("tests/reference/sood_curved.csv");
    comparison cylinders = comparison_named("Sood's cylinders, k");
    comparison spheres = comparison_named("Sood's spheres, k");
    for (int row = 0; row < t.rows; row++)
        if (strcmp(table_text(&t, row, "shape"), "CY") == 0)
            comparison_add(&cylinders, k_of_cylinder(&t, row), 1, 5e-4);
        else
            comparison_add(&spheres, k_of_sphere(&t, row), 1, 1e-3);
    report(cylinders);
    report(spheres);
    table_free(&t);
}

/* The references are in the first lines of examples/data/takeda1.csv. A void needs a high degree.
 */
void verify_takeda(report_fn *report) {
    const program rod =
        program_run("reactor model=takeda_rod degree=7 order=4 cells=12 finest=0.4");
    report(comparison_of(comparison_named("Takeda 1 with the rod, k"), program_value(&rod, "k"),
                         0.9624, 8e-4));
    const program empty =
        program_run("reactor model=takeda_void degree=11 order=4 cells=12 finest=0.4");
    report(comparison_of(comparison_named("Takeda 1 with the void, k"), program_value(&empty, "k"),
                         0.9780, 2e-3));
}

/* Those of c5g7_layout.csv. Its k needs P15, and so is in tests/large. */
void verify_c5g7(report_fn *report) {
    static const struct {
        const char *key;
        double power;
    } POWERS[] = {{"peak_pin", 2.498},
                  {"inner_assembly", 492.8},
                  {"mox_assembly", 211.7},
                  {"outer_assembly", 139.8}};
    const program run = program_run("reactor degree=7 cells=8");
    for (size_t i = 0; i < sizeof POWERS / sizeof *POWERS; i++)
        report(comparison_of(comparison_named("C5G7, %s", POWERS[i].key),
                             program_value(&run, POWERS[i].key), POWERS[i].power,
                             0.01 * POWERS[i].power));
}
