/* The benchmark. Usage: bench [--baseline=PROGRAM] [CASE]...
 * With no case it runs all but the slowest; docs/performance.md explains them. */
#include "bench/bench.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct {
    const char *name;
    problem problem;
    const char *beside; /* a case whose time per unknown this one is compared with */
} bench_case;

#define SQUARE(n) .cells = {n, n, 0}
#define PLANE(n) .cells = {n, 0, n}
#define VOXELS(materials) .voxels = (materials), .ageing = true
#define CUBE(n) .cells = {n, n, n}

static const bench_case cases[] = {
    {"rhs_2d_p7", {TASK_RHS, 7, SQUARE(1024)}, NULL},
    {"rhs_2d_p13", {TASK_RHS, 13, SQUARE(512)}, NULL},
    {"rhs_3d_p7", {TASK_RHS, 7, CUBE(96)}, NULL},
    {"rhs_3d_p13", {TASK_RHS, 13, CUBE(64)}, NULL},
    {"step_2d_p7", {TASK_STEP, 7, SQUARE(1024)}, NULL},
    {"step_2d_p13", {TASK_STEP, 13, SQUARE(512)}, NULL},
    {"step_3d_p7", {TASK_STEP, 7, CUBE(96)}, NULL},
    {"step_3d_p13", {TASK_STEP, 13, CUBE(64)}, NULL},
    {"step_2d_p13_order4", {TASK_STEP, 13, SQUARE(512), .order = 4}, NULL},
    {"step_3d_p7_order4", {TASK_STEP, 7, CUBE(96), .order = 4}, NULL},
    {"step_2d_p13_ageing", {TASK_STEP, 13, PLANE(512), .order = 4, .ageing = true}, NULL},
    {"step_2d_p13_voxels",
     {TASK_STEP, 13, SQUARE(512), .order = 4, VOXELS(1)},
     "step_2d_p13_order4"},
    {"step_3d_p7_voxels", {TASK_STEP, 7, CUBE(96), VOXELS(1)}, "step_3d_p7"},
    {"step_3d_p13_voxels", {TASK_STEP, 13, CUBE(64), VOXELS(1)}, "step_3d_p13"},
    {"step_3d_p7_voxels3", {TASK_STEP, 7, CUBE(96), VOXELS(3)}, "step_3d_p7"},
    {"step_3d_p1_voxels_32", {TASK_STEP, 1, CUBE(32), .voxels = 1}, NULL},
    {"step_3d_p1_voxels_64", {TASK_STEP, 1, CUBE(64), .voxels = 1}, NULL},
    {"step_3d_p3_voxels_32", {TASK_STEP, 3, CUBE(32), .voxels = 1}, NULL},
    {"step_3d_p3_voxels_64", {TASK_STEP, 3, CUBE(64), .voxels = 1}, NULL},
    {"step_3d_p5_voxels_32", {TASK_STEP, 5, CUBE(32), .voxels = 1}, NULL},
    {"step_3d_p5_voxels_64", {TASK_STEP, 5, CUBE(64), .voxels = 1}, NULL},
    {"step_3d_p7_voxels_32", {TASK_STEP, 7, CUBE(32), VOXELS(1)}, NULL},
    {"step_3d_p7_voxels_64", {TASK_STEP, 7, CUBE(64), VOXELS(1)}, NULL},
    {"step_3d_p13_voxels_32", {TASK_STEP, 13, CUBE(32), VOXELS(1)}, NULL},
    {"rhs_3d_p3_voxels_32", {TASK_RHS, 3, CUBE(32), .voxels = 1}, NULL},
    {"rhs_3d_p3_voxels_64", {TASK_RHS, 3, CUBE(64), .voxels = 1}, NULL},
    {"step_3d_p3", {TASK_STEP, 3, CUBE(128)}, NULL},
    {"rhs_3d_p3", {TASK_RHS, 3, CUBE(128)}, NULL},
    {"step_2d_p13_voxels_threads",
     {TASK_STEP, 13, SQUARE(512), .order = 4, .threads = 2, VOXELS(1)},
     "step_2d_p13_voxels"},
    {"step_3d_p7_voxels_threads",
     {TASK_STEP, 7, CUBE(96), .threads = 2, VOXELS(1)},
     "step_3d_p7_voxels"},
    {"step_3d_p13_voxels_threads",
     {TASK_STEP, 13, CUBE(64), .threads = 2, VOXELS(1)},
     "step_3d_p13_voxels"},
    {"step_xz_p3", {TASK_STEP, 3, PLANE(256), .mirrored = true}, NULL},
    {"step_xz_p15", {TASK_STEP, 15, PLANE(100), .mirrored = true}, NULL},
    {"step_xz_p7_voxels", {TASK_STEP, 7, PLANE(64), .mirrored = true, VOXELS(1)}, NULL},
    {"step_radial_p3", {TASK_STEP, 3, PLANE(256), .radial = true}, "step_xz_p3"},
    {"step_radial_p15", {TASK_STEP, 15, PLANE(100), .radial = true}, "step_xz_p15"},
    {"step_radial_p7_voxels",
     {TASK_STEP, 7, PLANE(64), .radial = true, VOXELS(1)},
     "step_xz_p7_voxels"},
    {"density_3d_p7", {TASK_DENSITY, 7, CUBE(96), VOXELS(1)}, "step_3d_p7_voxels"},
    {"rhs_2d_p7_malloc", {TASK_RHS, 7, SQUARE(1024), .from_malloc = true}, "rhs_2d_p7"},
    {"rhs_3d_p7_malloc", {TASK_RHS, 7, CUBE(96), .from_malloc = true}, "rhs_3d_p7"},
    {"rhs_2d_p13_order4", {TASK_RHS, 13, SQUARE(512), .order = 4}, NULL},
    {"rhs_3d_p7_order4", {TASK_RHS, 7, CUBE(96), .order = 4}, NULL},
    {"rhs_3d_p7_mixture", {TASK_RHS, 7, CUBE(96), .mixture = true}, NULL},
    {"step_2d_p7_periodic", {TASK_STEP, 7, SQUARE(1024), .periodic = true}, NULL},
    {"step_2d_p13_periodic", {TASK_STEP, 13, SQUARE(512), .periodic = true}, NULL},
    {"step_3d_p7_mixture", {TASK_STEP, 7, CUBE(96), .mixture = true}, NULL},
    {"step_2d_p7_detectors", {TASK_STEP, 7, SQUARE(1024), .detectors = true}, "step_2d_p7"},
    {"step_3d_p7_48", {TASK_STEP, 7, CUBE(48), .mixture = true}, NULL},
    {"step_3d_p7_detectors",
     {TASK_STEP, 7, CUBE(48), .mixture = true, .detectors = true},
     "step_3d_p7_48"},
    {"stage_3d_p7", {TASK_STAGE, 7, CUBE(96)}, "rhs_3d_p7"},
    {"rhs_2d_p7_threads", {TASK_RHS, 7, SQUARE(1024), .threads = 2}, "rhs_2d_p7"},
    {"rhs_3d_p7_threads", {TASK_RHS, 7, CUBE(96), .threads = 2}, "rhs_3d_p7"},
    {"step_3d_p7_threads", {TASK_STEP, 7, CUBE(96), .threads = 2}, "step_3d_p7"},
    {"rhs_2d_p7_avx2", {TASK_RHS, 7, SQUARE(1024), .kernel = PNBC_KERNEL_AVX2}, "rhs_2d_p7"},
    {"rhs_3d_p7_avx2", {TASK_RHS, 7, CUBE(96), .kernel = PNBC_KERNEL_AVX2}, "rhs_3d_p7"},
    {"rhs_2d_p7_1021", {TASK_RHS, 7, SQUARE(1021)}, "rhs_2d_p7"},
    {"rhs_3d_p7_97", {TASK_RHS, 7, CUBE(97)}, "rhs_3d_p7"},
    {"rhs_2d_p7_xz", {TASK_RHS, 7, .cells = {1024, 0, 1024}}, "rhs_2d_p7"},
    {"rhs_2d_p7_yz", {TASK_RHS, 7, .cells = {0, 1024, 1024}}, "rhs_2d_p7"},
    {"rhs_2d_p7_large", {TASK_RHS, 7, SQUARE(3240)}, "rhs_2d_p7"},
    {"rhs_3d_p7_large", {TASK_RHS, 7, CUBE(208)}, "rhs_3d_p7"},
    {"rhs_2d_p7_cached", {TASK_RHS, 7, .cells = {126, 12, 0}}, NULL},
    {"rhs_2d_p7_small", {TASK_RHS, 7, SQUARE(38)}, NULL},
    {"rhs_2d_p7_small_threads", {TASK_RHS, 7, SQUARE(38), .threads = 2}, "rhs_2d_p7_small"},
    {"rhs_slab_p39", {TASK_RHS, 39, .cells = {0, 0, 1000}}, "rhs_2d_p7_cached"},
    {"csr_2d_p7", {TASK_CSR, 7, SQUARE(1024)}, "rhs_2d_p7"},
};

enum { CASES = sizeof cases / sizeof cases[0] };

static const bench_case *find_case(const char *name) {
    for (int c = 0; c < CASES; c++)
        if (strcmp(cases[c].name, name) == 0)
            return &cases[c];
    return NULL;
}

static bool runs_here(pnbc_kernel kernel) {
    const problem tiny = {TASK_RHS, 1, .cells = {8, 0, 0}};
    pnbc_rhs *rhs = build(&tiny);
    const bool runs = pnbc_rhs_set_kernel(rhs, kernel) == PNBC_OK;
    pnbc_rhs_destroy(rhs);
    return runs;
}

static void report(const bench_case *c, const char *baseline) {
    if (c->problem.kernel != PNBC_KERNEL_AUTO && !runs_here(c->problem.kernel)) {
        printf("%s skipped: %s\n", c->name, pnbc_last_error());
        return;
    }
    const measurement m = measure(&c->problem, c->beside ? &find_case(c->beside)->problem : NULL,
                                  c->problem.detectors || c->problem.radial ? NULL : baseline);
    const double state = m.unknowns * sizeof(double);
    printf("%s kernel %s\n", c->name, pnbc_kernel_name(m.kernel));
    printf("%s threads %d\n", c->name, m.threads);
    printf("%s unknowns_per_second %.3g\n", c->name, m.unknowns / m.seconds);
    printf("%s peak_memory_MB %.0f\n", c->name, m.peak_bytes / 1e6);
    printf("%s peak_memory_states %.3f\n", c->name, m.peak_bytes / state);
    printf("%s own_memory_states %.3f\n", c->name, m.own_bytes / state);
    if (c->beside)
        printf("%s time_over_%s %.2f\n", c->name, c->beside, m.over_beside);
    if (isfinite(m.baseline_seconds))
        printf("%s speed_over_baseline %.2f\n", c->name, m.baseline_seconds / m.seconds);
    printf("%s streams %.2f\n", c->name, m.seconds / m.stream_seconds);
}

static void report_setup(void) {
    const problem p39 = {TASK_RHS, 39, CUBE(32)};
    const double start = now();
    pnbc_rhs *rhs = build(&p39);
    printf("setup_3d_p39 seconds %.2f\n", now() - start);
    pnbc_rhs_destroy(rhs);
}

/* The cases that are programs of their own. */
static const struct {
    const char *name;
    void (*report)(void);
    bool slow; /* it runs only if it is named */
} reports[] = {
    {"setup_3d_p39", report_setup, false},         {"accuracy", report_accuracy, false},
    {"gradients", report_gradients, false},        {"steady", report_steady, false},
    {"modulated", report_modulated, false},        {"body", report_bodies, false},
    {"accuracy_slow", report_slow_accuracy, true},
};

enum { REPORTS = sizeof reports / sizeof reports[0] };

static const char *name_of(int c) {
    return c < CASES ? cases[c].name : reports[c - CASES].name;
}

static int run(const char *name, const char *baseline) {
    for (int c = 0; c < CASES + REPORTS; c++) {
        if (strcmp(name, name_of(c)) != 0)
            continue;
        if (c < CASES)
            report(&cases[c], baseline);
        else
            reports[c - CASES].report();
        return 0;
    }
    fprintf(stderr, "bench: no case %s; the cases are", name);
    for (int c = 0; c < CASES + REPORTS; c++)
        fprintf(stderr, " %s", name_of(c));
    fprintf(stderr, "\n");
    return 2;
}

/* Starts this program anew, since a child that is only forked runs on one thread. */
static int run_apart(const char *program, const char *option, const char *name) {
    int status = 0;
    const pid_t child = fork();
    if (child == 0) {
        execlp(program, program, option ? option : name, option ? name : NULL, (char *)NULL);
        _exit(1);
    }
    return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status)
               ? WEXITSTATUS(status)
               : 1;
}

int main(int argc, char **argv) {
    static const char prefix[] = "--baseline=";
    const char *option = argc > 1 && strncmp(argv[1], prefix, strlen(prefix)) == 0 ? argv[1] : NULL;
    const int first = option ? 2 : 1;
    if (argc == first + 1)
        return run(argv[first], option ? option + strlen(prefix) : NULL);
    int status = 0;
    for (int a = first; a < argc && status == 0; a++)
        status = run_apart(argv[0], option, argv[a]);
    for (int c = 0; argc == first && c < CASES + REPORTS && status == 0; c++)
        if (c < CASES || !reports[c - CASES].slow)
            status = run_apart(argv[0], option, name_of(c));
    return status;
}
