/* Each function of libpnbc_epma under bad arguments and failed allocations. */
#include "support/check.h"
#include "support/heap.h"

#include <fenv.h>
#include <locale.h>
#include <stdbool.h>

#include <pnbc/epma.h>

static pnbc_epma_compound *oxide, *vague, *made_compound;
static pnbc_epma_line *line, *family, *made_line;
static pnbc_epma_sample *film, *open_stack, *made_sample;
static pnbc_epma_probe *probe, *made_probe;
static pnbc_rhs *rhs;
static pnbc_material *material;
static pnbc_detector *detector;
static pnbc_source *source;
static double a, b, c;
static int z;
static const double ONE[] = {0.2, 0};

static int set_up(void **state) {
    (void)state;
    pnbc_basis *basis;
    pnbc_sbp *axis;
    assert_ok(pnbc_epma_compound_create("Al2O3", 4, &oxide));
    assert_ok(pnbc_epma_compound_create("SiO2", 0, &vague));
    assert_ok(pnbc_epma_line_create(13, "Ka", &line));
    assert_ok(pnbc_epma_line_create(79, "M", &family));
    assert_ok(pnbc_epma_sample_create(&open_stack));
    assert_ok(pnbc_epma_sample_create(&film));
    assert_ok(pnbc_epma_sample_add_layer(film, oxide, 20));
    assert_ok(pnbc_epma_sample_add_layer(film, vague, INFINITY));
    assert_ok(pnbc_epma_sample_set_thickness_fitted(film, 0, 1));
    assert_ok(pnbc_epma_probe_create(&probe));
    assert_ok(pnbc_epma_probe_set_resolution(probe, 1, 10));
    assert_ok(pnbc_epma_probe_add_measurement(probe, line, 3000, 40, 0, NULL));
    assert_ok(pnbc_basis_create(1, &basis));
    assert_ok(pnbc_sbp_create(2, 8, 0, 1, &axis));
    assert_ok(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, axis, NULL, axis, &rhs));
    pnbc_sbp_destroy(axis);
    pnbc_basis_destroy(basis);
    return 0;
}

static int tear_down(void **state) {
    (void)state;
    pnbc_rhs_destroy(rhs);
    pnbc_epma_probe_destroy(probe);
    pnbc_epma_sample_destroy(film);
    pnbc_epma_sample_destroy(open_stack);
    pnbc_epma_line_destroy(family);
    pnbc_epma_line_destroy(line);
    pnbc_epma_compound_destroy(vague);
    pnbc_epma_compound_destroy(oxide);
    return 0;
}

/* The argument numbered `spoilt` of a call gets a bad value; the others stay good. */
static int spoilt, counted;
static double bad_real;

static bool is_spoilt(void) {
    return counted++ == spoilt;
}

static double real(double good) {
    return is_spoilt() ? bad_real : good;
}

static int whole(int good) {
    return is_spoilt() ? -7 : good;
}

static void *pointer(const void *good) {
    return is_spoilt() ? NULL : (void *)(uintptr_t)good;
}

static const double *reals(double good) {
    static double values[4];
    static int next;
    double *value = &values[next++ % 4];
    *value = real(good);
    return pointer(value);
}

static void destroy_what_was_made(void) {
    pnbc_epma_compound_destroy(made_compound);
    pnbc_epma_line_destroy(made_line);
    pnbc_epma_sample_destroy(made_sample);
    pnbc_epma_probe_destroy(made_probe);
    pnbc_material_destroy(material);
    pnbc_detector_destroy(detector);
    pnbc_source_destroy(source);
    made_compound = NULL, made_line = NULL, made_sample = NULL, made_probe = NULL;
    material = NULL, detector = NULL, source = NULL;
}

#define P pointer

/* Makes call number n, or gives PNBC_STOPPED if there is none. */
static pnbc_status call(int n) {
    counted = 0;
    /* clang-format off */
    switch (n) {
    case 0: return pnbc_epma_element_number(P("Fe"), P(&z));
    case 1: return pnbc_epma_compound_create(P("MgO"), real(3), P(&made_compound));
    case 2: return pnbc_epma_compound_create_fractions(P((int[]){whole(8)}), reals(1), whole(1),
                                                       real(0), P(&made_compound));
    case 3: return pnbc_epma_compound_fraction(P(oxide), whole(8), P(&a));
    case 4: return pnbc_epma_compound_density(P(oxide), P(&a));
    case 5: return pnbc_epma_compound_cross_sections(P(oxide), real(1e5), P(&a), P(&b), P(&c));
    case 6: return pnbc_epma_compound_range(P(oxide), real(1e4), real(50), P(&a));
    case 7: return pnbc_epma_material_create(P(oxide), P(&material));
    case 8: return pnbc_epma_line_create(whole(92), P("L"), P(&made_line));
    case 9: return pnbc_epma_line_energy(P(family), P(&a), P(&b));
    case 10: return pnbc_epma_line_cross_sections(P(family), real(5e4), P(&a), P(&b));
    case 11: return pnbc_epma_line_set_absorption(P(line), whole(8), real(1500));
    case 12: return pnbc_epma_line_absorption(P(line), P(vague), P(&a));
    case 13: return pnbc_epma_detector_create(P(line), P(oxide), P(&detector));
    case 14: return pnbc_epma_beam_create(P(rhs), real(1e4), real(30), real(0), P(ONE), P(&source));
    case 15: return pnbc_epma_sample_create(P(&made_sample));
    case 16: return pnbc_epma_sample_add_layer(P(open_stack), P(oxide), real(1));
    case 17: return pnbc_epma_sample_set_rule(P(film), whole(0), whole(8), (pnbc_epma_rule)whole(0));
    case 18: return pnbc_epma_sample_set_thickness_fitted(P(film), whole(0), whole(1));
    case 19: return pnbc_epma_sample_set_valence(P(film), whole(26), real(3));
    case 20: return pnbc_epma_sample_fraction(P(film), whole(0), whole(8), P(&a), P(&b));
    case 21: return pnbc_epma_sample_thickness(P(film), whole(1), P(&a), P(&b));
    case 22: return pnbc_epma_probe_create(P(&made_probe));
    case 23: return pnbc_epma_probe_set_resolution(P(probe), whole(1), whole(10));
    case 24: return pnbc_epma_probe_set_straggling(P(probe), whole(1));
    case 25: return pnbc_epma_probe_kratios(P(probe), P(film), P(&a), whole(1));
    case 26: return pnbc_epma_probe_depth_distribution(P(probe), whole(0), P(film), reals(1),
                                                       whole(1), P(&a), whole(1));
    case 27: return pnbc_epma_probe_fit(P(probe), P(film), reals(0.2), (double[]){real(0)}, whole(1));
    case 28: return pnbc_epma_probe_add_measurement(P(probe), P(line), real(3000), real(40), real(0), film);
    default: return PNBC_STOPPED;
    }
    /* clang-format on */
}

static void every_bad_argument_is_refused(void **state) {
    (void)state;
    static const double BAD[] = {NAN, -INFINITY, -5, 1e300};
    for (int n = 0; n < 29; n++) {
        for (int kind = 0; kind < COUNT(BAD); kind++) {
            bad_real = BAD[kind];
            counted = 1;
            for (spoilt = 0; spoilt < counted; spoilt++) {
                a = 42;
                feclearexcept(FE_ALL_EXCEPT);
                if (call(n) != PNBC_ERROR_ARGUMENT || a != 42 || fetestexcept(FE_INVALID))
                    fail_msg("call %d took a bad argument %d", n, spoilt);
            }
        }
        spoilt = -1;
        feclearexcept(FE_ALL_EXCEPT);
        assert_ok(call(n));
        assert_false(fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
        destroy_what_was_made();
    }
    assert_string_equal(pnbc_epma_element_symbol(93), "");
    assert_string_equal(pnbc_epma_probe_warnings(NULL), "");
}

/* The long calls repeat their allocations, so not every one of those is refused. */
static void a_failed_allocation_loses_nothing(void **state) {
    (void)state;
    spoilt = -1;
    for (int n = 0; n < 29; n++) {
        const int64_t blocks = heap_now().blocks;
        double before, after;
        assert_ok(pnbc_epma_sample_thickness(film, 0, &before, &b));
        for (int64_t granted = 0;; granted += 1 + granted / 300) {
            heap_fail_after(granted);
            const pnbc_status status = call(n);
            heap_fail_after(-1);
            if (status == PNBC_OK)
                break;
            assert_int_equal(status, PNBC_ERROR_MEMORY);
            assert_int_equal(heap_now().blocks, blocks);
            assert_ok(pnbc_epma_sample_thickness(film, 0, &after, &b));
            assert_true(after == before);
        }
        destroy_what_was_made();
    }
}

static void what_makes_no_sense_is_refused_with_its_cause(void **state) {
    (void)state;
    static const char *const FORMULAS[] = {"", "(", "Fe(", "()", "fe", "Fe0", "2Fe", "Fe-1", "Pu"};
    for (int i = 0; i < COUNT(FORMULAS); i++)
        assert_fails(pnbc_epma_compound_create(FORMULAS[i], 0, &made_compound), PNBC_ERROR_ARGUMENT,
                     "");
    const pnbc_status argument = PNBC_ERROR_ARGUMENT;
    assert_fails(pnbc_epma_material_create(vague, &material), argument, "density");
    assert_fails(pnbc_epma_sample_add_layer(open_stack, vague, 1), argument, "density");
    assert_fails(pnbc_epma_sample_add_layer(film, oxide, 1), argument, "has its substrate");
    assert_fails(pnbc_epma_sample_set_thickness_fitted(film, 1, 1), argument, "substrate");
    assert_fails(pnbc_epma_sample_set_rule(film, 0, 13, PNBC_EPMA_RULE_STOICHIOMETRY), argument,
                 "only oxygen");
    assert_fails(pnbc_epma_probe_kratios(probe, open_stack, &a, 1), argument, "no substrate");
    assert_fails(pnbc_epma_probe_add_measurement(probe, line, 1500, 40, 0, NULL), argument,
                 "does not excite");
    assert_fails(pnbc_epma_probe_add_measurement(probe, family, 9000, 40, 0, film), argument,
                 "has none");
    assert_fails(pnbc_epma_line_create(8, "La", &made_line), argument, "no such line");
    assert_fails(pnbc_epma_line_create(26, "K\xCE\xB4", &made_line), argument, "it must be");
    assert_fails(pnbc_epma_detector_create(family, oxide, &detector), PNBC_ERROR_UNSUPPORTED,
                 "family");
}

static void a_formula_leaves_the_locale_alone(void **state) {
    (void)state;
    if (!setlocale(LC_NUMERIC, "C.UTF-8"))
        skip();
    assert_ok(pnbc_epma_compound_create("Fe0.5", 0, &made_compound));
    assert_string_equal(setlocale(LC_NUMERIC, NULL), "C.UTF-8");
    setlocale(LC_NUMERIC, "C");
    destroy_what_was_made();
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(every_bad_argument_is_refused, set_up, tear_down),
        cmocka_unit_test_setup_teardown(a_failed_allocation_loses_nothing, set_up, tear_down),
        cmocka_unit_test_setup_teardown(what_makes_no_sense_is_refused_with_its_cause, set_up,
                                        tear_down),
        cmocka_unit_test(a_formula_leaves_the_locale_alone)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
