/* The COCG steps of solver.c for S + i omega m, with the real Schur complement S and the vectors
 * and units of steady/single_precision.c. That leaves the modulation of the odd degrees to the
 * caller. */
#include "modulated/single.h"

#include "modulated/parts.h"
#include "schur/schur.h"

#include <complex.h>
#include <math.h>

struct pnbci_modulated_single {
    const pnbci_plan *plan;
    pnbci_preconditioner *preconditioner;
    pnbci_schur *schur;
    float *p[2], *q[2], *r[2];   /* real and imaginary parts; q also holds z */
    float *mass[PNBCI_FAMILIES]; /* V omega m, as [row][node] */
    double complex *sums;        /* by plane */
    double unit;                 /* the true norm that |r| = 1 stands for */
    double complex rho;          /* 0 if there is no direction */
};

static pnbc_status find_mass(pnbci_modulated_single *s, int f, double omega_m, pnbci_pool *pool) {
    const pnbci_problem *problem = s->plan->problem;
    const pnbci_schur_family *family = &s->schur->family[f];
    const int64_t *count = problem->layout.family[f].count;
    const int64_t rows = pnbci_even_rows(&problem->layout, f);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->mass[f], rows * s->schur->pitch));
    for (int64_t row = 0; row < rows; row++) {
        const double *weight = pnbci_body_weights(problem->body, f, row);
        const double factor = omega_m * pnbci_longest_side(problem) *
                              family->width[1][row % count[1]] * family->width[2][row / count[1]];
        for (int64_t i = 0; i < count[0]; i++)
            s->mass[f][row * family->pitch + i] =
                (float)(factor * family->width[0][i] * (weight ? weight[i] : 1));
    }
    return PNBC_OK;
}

pnbc_status pnbci_modulated_single_create(const pnbci_operator *steady, double omega_m,
                                          pnbci_preconditioner *preconditioner, pnbci_pool *pool,
                                          pnbci_modulated_single **solver) {
    const pnbci_plan *plan = steady->plan;
    pnbci_schur *schur = NULL;
    pnbci_modulated_single *s = NULL;
    pnbci_rate_range range;
    *solver = NULL;
    PNBCI_TRY(pnbci_operator_rate_range(steady, &range));
    if (range.most * pnbci_longest_side(plan->problem) <= PNBCI_SCHUR_MOST_RATE)
        PNBCI_TRY(pnbci_schur_create(plan, pool, &schur));
    if (!schur)
        return PNBC_OK;
    pnbci_schur_set_rates(schur, plan, &steady->coefficients.rates);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s, 1));
    *s = (pnbci_modulated_single){plan, preconditioner, .schur = schur};
    float **const vectors[] = {s->p, s->q, s->r};
    for (int n = 0; n < 6; n++)
        PNBCI_TRY(pnbci_schur_new_vector(schur, pool, &vectors[n / 2][n % 2]));
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        PNBCI_TRY(find_mass(s, f, omega_m, pool));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->sums,
                             PNBCI_FAMILIES * pnbci_most_nodes(&plan->problem->layout, 2)));
    *solver = s;
    return PNBC_OK;
}

/* One row of the even degrees. */
typedef struct {
    const pnbci_modulated_single *s;
    const pnbci_schur_kernel *kernel;
    const pnbci_family *shape;
    const pnbci_schur_family *family;
    const pnbci_problem_lines *lines;
    pnbci_single_row nodes;
    int64_t j, row, at; /* the last in a vector */
    double area;
} place;

/* A pass adds up what its function gives for the rows. */
typedef struct pass {
    const pnbci_modulated_single *s;
    double complex (*on_row)(const struct pass *op, const place *here);
    double complex factor;
    int part;
    const double *r;
    double *x;
} pass;

static void pass_on_thread(pnbci_thread thread, void *context) {
    const pass *op = context;
    const pnbci_modulated_single *s = op->s;
    const pnbci_layout *layout = &s->plan->problem->layout;
    double complex *sums = s->sums;
    for (int f = 0; f < PNBCI_FAMILIES; sums += pnbci_even_planes(layout, f++)) {
        const int64_t planes = pnbci_even_planes(layout, f),
                      end = pnbci_partition(thread, planes, 1);
        for (int64_t k = pnbci_partition(thread, planes, 0); k < end; k++) {
            const pnbci_problem_lines lines = pnbci_preconditioner_lines(s->preconditioner, f, k);
            const pnbci_family *shape = &layout->family[f];
            const pnbci_schur_family *family = &s->schur->family[f];
            place here = {s, s->plan->kernel->solver->schur, shape, family, .lines = &lines};
            for (sums[k] = 0; here.j < shape->count[1]; here.j++) {
                here.row = here.j + k * shape->count[1];
                here.nodes =
                    (pnbci_single_row){shape->moments, shape->count[0], family->pitch,
                                       family->row[here.row].begin, family->row[here.row].end};
                here.at = s->schur->first[f] + here.row * shape->moments * family->pitch;
                here.area = (double)(family->width[1][here.j] * family->width[2][k]);
                sums[k] += op->on_row(op, &here);
            }
        }
    }
}

static double complex run_pass(pass op) {
    const double complex *next = op.s->sums;
    double complex sum = 0;
    pnbci_parallel_run(op.s->plan->threads, pass_on_thread, &op);
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int64_t planes = pnbci_even_planes(&op.s->plan->problem->layout, f); planes > 0;
             planes--)
            sum += *next++;
    return sum;
}

static double product(const place *here, const float *a, const float *b) {
    const int64_t count = here->nodes.moments * here->nodes.pitch;
    return here->nodes.begin < here->nodes.end
               ? here->kernel->product(count, a + here->at, b + here->at)
               : 0;
}

static double complex load(const pass *op, const place *here) {
    const int64_t im = pnbci_part_pitch(&op->s->plan->problem->layout);
    const double factor = creal(op->factor) * here->area;
    for (int64_t i = 0; i < here->nodes.count;) {
        const pnbci_segment at = pnbci_segment_at(here->shape, here->row, 0, i);
        for (int64_t line = 0; line < 2 * here->nodes.moments; line++) {
            const double *from = op->r + line % 2 * im + at.offset + line / 2 * at.pitch;
            float *to = op->s->r[line % 2] + here->at + line / 2 * here->nodes.pitch + i;
#pragma omp simd
            for (int64_t n = 0; n < at.count; n++)
                to[n] = here->family->width[0][i + n] * (float)(factor * from[n]);
        }
        i += at.count;
    }
    return 0;
}

/* Takes z of the part before from the preconditioner, and hands it r of this one. After the last
 * part it gives the sum of Re(r) Im(z). */
static double complex exchange(const pass *op, const place *here) {
    const pnbci_problem_lines *lines = here->lines;
    float *values = lines->values + here->j * lines->stride;
    if (op->part > 0)
        here->kernel->from_lines(&here->nodes, &lines->from, lines->gain, values, 0,
                                 op->s->q[op->part - 1] + here->at);
    if (op->part == 2)
        return product(here, op->s->r[0], op->s->q[1]);
    here->kernel->to_lines(&here->nodes, &lines->to, op->s->r[op->part] + here->at, values);
    return 0;
}

/* p = z + factor p */
static double complex direct(const pass *op, const place *here) {
    const float a = (float)creal(op->factor), b = (float)cimag(op->factor);
    for (int64_t m = 0, at = here->at; m < here->nodes.moments; m++, at += here->nodes.pitch) {
        float *re = op->s->p[0] + at, *im = op->s->p[1] + at;
        const float *z_re = op->s->q[0] + at, *z_im = op->s->q[1] + at;
#pragma omp simd
        for (int64_t i = here->nodes.begin; i < here->nodes.end; i++) {
            const float old = re[i];
            re[i] = z_re[i] + (a * old - b * im[i]);
            im[i] = z_im[i] + (b * old + a * im[i]);
        }
    }
    return 0;
}

/* q += i omega m p, and gives [p, q]. */
static double complex modulate(const pass *op, const place *here) {
    float *const *p = op->s->p, *const *q = op->s->q;
    const float *mass = op->s->mass[here->family->index] + here->row * here->nodes.pitch;
    for (int64_t m = 0, at = here->at; m < here->nodes.moments; m++, at += here->nodes.pitch) {
        float *re = q[0] + at, *im = q[1] + at;
        const float *p_re = p[0] + at, *p_im = p[1] + at;
#pragma omp simd
        for (int64_t i = here->nodes.begin; i < here->nodes.end; i++) {
            re[i] -= mass[i] * p_im[i];
            im[i] += mass[i] * p_re[i];
        }
    }
    return product(here, p[0], q[0]) - product(here, p[1], q[1]) +
           (product(here, p[0], q[1]) + product(here, p[1], q[0])) * I;
}

/* x += factor p and r -= factor q. Gives |r|^2. */
static double complex advance(const pass *op, const place *here) {
    const pnbci_problem *problem = op->s->plan->problem;
    const double scale =
        op->s->unit * pnbci_longest_side(problem) / sqrt(pnbci_box_volume(problem));
    const double a = creal(op->factor), b = cimag(op->factor), matrix[2][2] = {{a, -b}, {b, a}};
    double square[2] = {0, 0};
    for (int to = 0; to < 2 && here->nodes.begin < here->nodes.end; to++) {
        double *part = op->x + to * pnbci_part_pitch(&problem->layout);
        double *const x[PNBCI_PIECES] = {
            part + pnbci_row_offset(here->shape, PNBCI_BODY, here->row),
            part + pnbci_row_offset(here->shape, PNBCI_TAIL, here->row)};
        for (int from = 0; from < 2; from++) {
            here->kernel->move(&here->nodes, scale * matrix[to][from], op->s->p[from] + here->at,
                               here->shape->body, x);
            square[to] = here->kernel->reduce(&here->nodes, (float)matrix[to][from],
                                              op->s->q[from] + here->at, here->family->per_width,
                                              op->s->r[to] + here->at);
        }
    }
    return (square[0] + square[1]) / here->area;
}

void pnbci_modulated_single_start(pnbci_modulated_single *solver, const double *r, double norm) {
    solver->unit = norm;
    solver->rho = 0;
    run_pass((pass){solver, load, sqrt(pnbci_box_volume(solver->plan->problem)) / norm, .r = r});
}

pnbc_status pnbci_modulated_single_step(pnbci_modulated_single *solver, double *x, double *share) {
    double own[2] = {0, 0};
    *share = 0;
    for (int part = 0; part < 2; part++) {
        run_pass((pass){solver, exchange, .part = part});
        PNBCI_TRY(pnbci_preconditioner_cycle(solver->preconditioner, solver->plan, &own[part]));
    }
    const double complex rho =
        own[0] - own[1] + 2 * I * run_pass((pass){solver, exchange, .part = 2});
    if (!isgreater(cabs(rho), 1e-6 * (own[0] + own[1])))
        return PNBC_OK;
    run_pass((pass){solver, direct, .factor = solver->rho == 0 ? 0 : rho / solver->rho});
    solver->rho = rho;
    for (int part = 0; part < 2; part++)
        pnbci_schur_apply(solver->schur, solver->plan, solver->p[part], solver->q[part]);
    const double complex curvature = run_pass((pass){solver, .on_row = modulate});
    if (isgreater(cabs(curvature), 1e-8 * cabs(rho)))
        *share = sqrt(creal(run_pass((pass){solver, advance, rho / curvature, .x = x})));
    return PNBC_OK;
}
