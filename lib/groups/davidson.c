/* A generalized Davidson method, with a basis of its own for each group. An iteration has 3 parts:
 *
 * 1. A Gauss-Seidel pass solves roughly for each group in turn, with the latest fluxes of the
 * others. The change of group g is its correction d_g.
 * 2. The equations are projected onto the span of x_g, d_g and the previous step p_g, for all g.
 *    The solution of that small dense problem is the next x. It rebalances the groups, and speeds
 * up the pass as conjugate gradients do steepest descent. Of the modes in the span it takes the
 *    one with the largest k whose fission does not cancel, so it does not settle on a higher mode.
 * 3. The true residual is taken.
 *
 * The projection is Galerkin's, in the SBP product. <v, A v> is positive, and where the odd degrees
 * balance the even ones it is the form of the symmetric Schur complement. */
#include "groups/davidson.h"

#include "core/dense.h"
#include "groups/arnoldi.h"

#include <math.h>

enum { ITERATE, CORRECTION, STEP, BASIS };

/* A rough solve reduces its residual by this factor, in at most so many iterations. It also ends a
 * little within the tolerance. From 0.3 to 0.5 the work is least. */
static const double reduction = 0.4;
enum { MOST_INNER = 200 };

/* The closure of an axis has a wiggle at each face that hardly streams. On coarse cells, or at a
 * wall that reflects, its k can exceed the true one. But its fission changes sign, so the integral
 * of its size over the size of its integral, its *cancellation*, is well above 1. Modes are
 * therefore ranked by k, divided by any cancellation beyond the first limit. The second is that of
 * a result. */
static const double free_cancellation = 1.2, most_cancellation = 3;
enum { MOST_MODES_TRIED = 12 };

/* A vector is left out if less than this share of its squared norm is new. */
static const double least_new_share = 1e-10;

/* A group that gets less than this share of what the strongest gets has no accuracy of its own. */
static const double least_group_share = 1e-20;

/* The projection of an unsymmetric problem can run in a cycle, as between the modes of loosely
 * coupled cores. Plain passes cannot, and they damp whatever changes its sign. So ever more of them
 * are put in between the iterations while the residual does not halve. */
enum { IDLE_BEFORE_PASSES = 8, BETWEEN_PASSES = 4, MOST_PASSES = 32 };

/* A solve is given up once its residual has not halved in this many iterations and twice as many as
 * went before. */
enum { PATIENCE = 100 };

typedef struct {
    pnbci_group_equations *equations;
    const pnbci_problem *problem;
    bool finds_k;
    double tolerance, cancellation; /* the second of the iterate */
    pnbci_group_outcome *outcome;
    double **basis[BASIS]; /* by group */
    double **latest;       /* by group: the iterate of a pass */
    double *b;             /* a state of the highest degree */
    double *norms;         /* by group: of all that enters, and of the residual */

    /* The projected A - T and F with `size` columns, and q. They are one array. */
    int64_t size;
    double *loss, *fission, *source;
    double *right, *left; /* [kept vector][size]: the bases of the solution and of the equations */
    int64_t *first;       /* by kept vector: the first of its group's columns, which alone it has */
    double *work[3], *y;
    pnbci_pool pool;
} davidson;

static pnbc_status allocate(davidson *self) {
    const pnbci_group_equations *equations = self->equations;
    pnbci_pool *pool = &self->pool;
    const int64_t n = self->size = BASIS * (int64_t)equations->groups;
    self->basis[ITERATE] = equations->x;
    for (int j = ITERATE + 1; j < BASIS; j++) {
        PNBCI_TRY(PNBCI_POOL_NEW(pool, self->basis[j], equations->groups));
        for (int g = 0; g < equations->groups; g++)
            PNBCI_TRY(PNBCI_POOL_NEW(pool, self->basis[j][g], equations->problem[g]->layout.size));
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, self->latest, equations->groups));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, self->b, self->problem->layout.size));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, self->norms, 2 * (int64_t)equations->groups));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, self->loss, 2 * n * n + n));
    self->fission = self->loss + n * n;
    self->source = self->fission + n * n;
    double **const matrices[] = {&self->right, &self->left, self->work, self->work + 1,
                                 self->work + 2};
    for (size_t m = 0; m < sizeof matrices / sizeof *matrices; m++)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, *matrices[m], n * n));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, self->first, n));
    return PNBCI_POOL_NEW(pool, self->y, n);
}

static const pnbci_plan *plan_of(const davidson *self, int g) {
    return self->equations->group[g].system.plan;
}

static void combine(const davidson *self, int g, double a, double *y, double b, const double *x) {
    pnbci_vector_combine(plan_of(self, g), PNBCI_ALL_DEGREES, a, y, b, x);
}

static double dot_here(const davidson *self, int g, const double *u, const double *v) {
    return pnbci_vector_dot_here(plan_of(self, g), PNBCI_ALL_DEGREES, NULL, u, v);
}

/* b = all that enters group g, from the states u. Without a k yet, fission is that of a flat flux.
 */
static void load(const davidson *self, int g, double *const *u) {
    const pnbci_group_equations *equations = self->equations;
    const double *q = equations->group[g].source, k = self->finds_k ? self->outcome->k : 1;
    combine(self, g, 0, self->b, q ? 1 : 0, q ? q : self->b);
    pnbci_transfer_add(&equations->transfer, (pnbci_transfer_factors){1, k > 0 ? 1 / k : 0}, g, u,
                       self->b);
    if (!(k > 0))
        pnbci_transfer_add(&equations->transfer, (pnbci_transfer_factors){0, 1}, g, NULL, self->b);
}

/* An adjoint flux goes from the last group to the first. */
static pnbc_status find_corrections(davidson *self) {
    pnbci_group_equations *equations = self->equations;
    double **x = self->basis[ITERATE], **d = self->basis[CORRECTION];
    const double enough = 0.7 * fmin(self->tolerance, self->outcome->residual);
    const pnbci_goal goal = {enough, MOST_INNER, .reduction = reduction};
    memcpy((void *)self->latest, (const void *)x, (size_t)equations->groups * sizeof *x);
    for (int n = 0; n < equations->groups; n++) {
        const int g = equations->adjoint ? equations->groups - 1 - n : n;
        pnbci_group *group = &equations->group[g];
        pnbci_outcome rough;
        load(self, g, self->latest);
        combine(self, g, 0, d[g], 1, x[g]);
        group->system.b = self->b;
        const pnbc_status status =
            pnbci_linear_solve(group->solver, &group->system, &goal, d[g], &rough);
        self->outcome->inner += group->cost * (double)rough.iterations;
        /* A solve that ends early at a small residual has met rounding. */
        if (status != PNBC_OK && !rough.resumable &&
            !(status == PNBC_ERROR_NUMERICAL && isless(rough.residual, 1e-6)))
            return PNBCI_FAIL(status, "in group %d, %s", g, pnbc_last_error());
        self->latest[g] = d[g];
    }
    for (int g = 0; g < equations->groups; g++)
        combine(self, g, 1, d[g], -1, x[g]);
    return PNBC_OK;
}

/* Gram-Schmidt for one group's vectors, in the symmetric part of its projected A. The unknowns are
 * scaled by the group's size and the equations by its inverse, so weak groups lose no digits. */
static void orthonormalise(const davidson *self, int g, double a[BASIS][BASIS], int64_t *kept) {
    double z[BASIS][BASIS] = {{0}}, scale = 0;
    int count = 0;
    for (int j = 0; j < BASIS; j++)
        scale = fmax(scale, sqrt(fabs(a[j][j])));
    for (int j = 0; j < BASIS; j++) {
        double *next = z[count], square = a[j][j];
        for (int i = 0; i < BASIS; i++)
            next[i] = i == j;
        for (int other = 0; other < count; other++) {
            double overlap = 0;
            for (int i = 0; i < BASIS; i++)
                overlap += z[other][i] * (a[i][j] + a[j][i]) / 2;
            for (int i = 0; i < BASIS; i++)
                next[i] -= overlap * z[other][i];
            square -= overlap * overlap;
        }
        if (!(square > least_new_share * fabs(a[j][j])))
            continue;
        for (int i = 0; i < BASIS; i++) {
            next[i] /= sqrt(square);
            self->right[*kept * self->size + g * BASIS + i] = next[i] * scale;
            self->left[*kept * self->size + g * BASIS + i] = next[i] / scale;
        }
        count++;
        self->first[(*kept)++] = (int64_t)g * BASIS;
    }
}

/* Fills the projected problem, and its bases of `kept` vectors. */
static pnbc_status project(const davidson *self, int64_t *kept) {
    const pnbci_group_equations *equations = self->equations;
    const int64_t n = self->size;
    memset(self->loss, 0, (size_t)(2 * n * n + n) * sizeof *self->loss);
    memset(self->right, 0, (size_t)(n * n) * sizeof *self->right);
    memset(self->left, 0, (size_t)(n * n) * sizeof *self->left);
    pnbci_transfer_project(&equations->transfer, BASIS, self->basis, self->loss, self->fission);
    for (int64_t e = 0; e < n * n; e++)
        self->loss[e] = -self->loss[e];
    double(*a)[BASIS][BASIS] = (double(*)[BASIS][BASIS])self->work[0];
    for (int g = 0; g < equations->groups; g++)
        for (int j = 0; j < BASIS; j++) {
            const pnbci_group *group = &equations->group[g];
            PNBCI_TRY(pnbci_operator_apply(group->op, PNBCI_ALL_DEGREES, 0, self->b, 1,
                                           self->basis[j][g]));
            for (int i = 0; i < BASIS; i++) {
                a[g][i][j] = dot_here(self, g, self->basis[i][g], self->b);
                self->loss[(g * BASIS + i) * n + g * BASIS + j] += a[g][i][j];
            }
            if (group->source)
                self->source[g * BASIS + j] = dot_here(self, g, self->basis[j][g], group->source);
        }
    PNBCI_TRY(pnbci_reduce(self->problem, PNBCI_SUM, self->loss, 2 * n * n + n));
    PNBCI_TRY(pnbci_reduce(self->problem, PNBCI_SUM, self->work[0], n * BASIS));
    for (int g = 0; g < equations->groups; g++)
        orthonormalise(self, g, a[g], kept);
    return PNBC_OK;
}

/* reduced = left matrix right^T. */
static void reduce_matrix(const davidson *self, int64_t kept, const double *matrix,
                          double *reduced) {
    const int64_t n = self->size;
    for (int64_t row = 0; row < kept; row++)
        for (int64_t column = 0; column < kept; column++) {
            double sum = 0;
            for (int64_t i = self->first[row]; i < self->first[row] + BASIS; i++)
                for (int64_t j = self->first[column]; j < self->first[column] + BASIS; j++)
                    sum +=
                        self->left[row * n + i] * matrix[i * n + j] * self->right[column * n + j];
            reduced[row * kept + column] = sum;
        }
}

/* From a solution of the reduced problem to y. Parts must go on with the same numbers, whatever
 * their LAPACK rounds to. */
static pnbc_status expand(const davidson *self, int64_t kept, const double *solution) {
    pnbci_dense_multiply(self->size, 1, kept, self->right, PNBCI_TRANSPOSED, solution, PNBCI_PLAIN,
                         self->y);
    return pnbci_reduce(self->problem, PNBCI_MAX, self->y, self->size);
}

/* Finds the coefficients y of the next iterate. */
static pnbc_status solve_for_source(const davidson *self, int64_t kept) {
    double *loss = self->work[1], *solution = self->work[2];
    pnbci_density_sum_add(-1, self->fission, self->size * self->size, self->loss);
    reduce_matrix(self, kept, self->loss, loss);
    pnbci_dense_multiply(kept, 1, self->size, self->left, PNBCI_PLAIN, self->source, PNBCI_PLAIN,
                         solution);
    PNBCI_TRY(pnbci_agree(self->problem, pnbci_dense_solve(kept, 1, loss, solution)));
    return expand(self, kept, solution);
}

/* With many groups, only the modes of the largest k are found. That search starts from the iterate,
 * which is the sum of each group's first vector. */
static pnbc_status find_modes(const davidson *self, int64_t kept, double *generation, double *k,
                              double *modes) {
    if (kept <= PNBCI_ARNOLDI_STEPS)
        return pnbci_dense_general_eigen(kept, generation, k, modes);
    for (int64_t i = 0; i < kept; i++)
        modes[i] = i == 0 || self->first[i] != self->first[i - 1];
    return pnbci_arnoldi(kept, generation, k, modes);
}

/* Finds y for the mode, and its k. It is scaled to one birth. Until a particle has got to fission
 * there is no mode, and the pass stands as it is.
 */
static pnbc_status solve_for_mode(davidson *self, int64_t kept) {
    double *k = self->work[0], *modes = self->work[1], *generation = self->work[2];
    reduce_matrix(self, kept, self->loss, self->work[1]);
    reduce_matrix(self, kept, self->fission, generation);
    pnbc_status status = pnbci_dense_solve(kept, kept, self->work[1], generation);
    if (status == PNBC_OK)
        status = find_modes(self, kept, generation, k, modes);
    PNBCI_TRY(pnbci_agree(self->problem, status));
    PNBCI_TRY(pnbci_reduce(self->problem, PNBCI_MAX, k, kept));
    double best_rank = 0, best_births = 1;
    int64_t best = -1;
    for (int tried = 0; tried < MOST_MODES_TRIED && tried < kept; tried++) {
        int64_t next = 0;
        for (int64_t i = 1; i < kept; i++)
            next = k[i] > k[next] ? i : next;
        if (!(k[next] > best_rank))
            break;
        double births[2];
        PNBCI_TRY(expand(self, kept, modes + next * kept));
        pnbci_transfer_births(&self->equations->transfer, BASIS, self->basis, self->y, births);
        PNBCI_TRY(pnbci_reduce(self->problem, PNBCI_SUM, births, 2));
        const double net = fabs(births[0]);
        const double rank = net > 0 ? k[next] * fmin(1, free_cancellation * net / births[1]) : 0;
        if (rank > best_rank) {
            best = next;
            best_rank = rank;
            best_births = births[0];
            self->cancellation = births[1] / net;
            self->outcome->k = k[next];
        }
        k[next] = 0;
    }
    if (best >= 0)
        PNBCI_TRY(expand(self, kept, modes + best * kept));
    for (int64_t i = 0; i < self->size; i++)
        self->y[i] = best >= 0 ? self->y[i] / best_births : i % BASIS != STEP;
    return PNBC_OK;
}

static pnbc_status move_to_projected(davidson *self) {
    int64_t kept = 0;
    PNBCI_TRY(project(self, &kept));
    PNBCI_TRY(self->finds_k ? solve_for_mode(self, kept) : solve_for_source(self, kept));
    for (int g = 0; g < self->equations->groups; g++) {
        const double *y = self->y + (int64_t)g * BASIS;
        combine(self, g, y[STEP], self->basis[STEP][g], y[CORRECTION], self->basis[CORRECTION][g]);
        combine(self, g, y[ITERATE], self->basis[ITERATE][g], 1, self->basis[STEP][g]);
    }
    return PNBC_OK;
}

static pnbc_status measure(const davidson *self) {
    const int groups = self->equations->groups;
    double *entering = self->norms, *residual = self->norms + groups;
    for (int g = 0; g < groups; g++) {
        load(self, g, self->basis[ITERATE]);
        entering[g] = dot_here(self, g, self->b, self->b);
        PNBCI_TRY(pnbci_operator_apply(self->equations->group[g].op, PNBCI_ALL_DEGREES, 1, self->b,
                                       -1, self->basis[ITERATE][g]));
        residual[g] = dot_here(self, g, self->b, self->b);
    }
    PNBCI_TRY(pnbci_reduce(self->problem, PNBCI_SUM, self->norms, 2 * (int64_t)groups));
    const double least = least_group_share * sqrt(pnbci_dense_largest(entering, groups));
    double worst = self->finds_k && !(self->outcome->k > 0) ? 1 : 0;
    for (int g = 0; g < groups; g++) {
        const double scale = fmax(sqrt(entering[g]), least);
        if (!isfinite(entering[g] + residual[g]))
            return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "the flux of group %d overflows", g);
        if (residual[g] > 0)
            worst = fmax(worst, scale > 0 ? sqrt(residual[g]) / scale : 1);
    }
    self->outcome->residual = worst;
    return PNBC_OK;
}

static pnbc_status check_mode(const davidson *self) {
    if (self->cancellation < most_cancellation)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                      "the mode with k = %g changes its sign: the cells are too coarse, or "
                      "scattering alone multiplies without bound",
                      self->outcome->k);
}

static pnbc_status restart_after_passes(davidson *self, int64_t passes) {
    for (int64_t n = 0; n < passes && n < MOST_PASSES; n++) {
        PNBCI_TRY(find_corrections(self));
        for (int g = 0; g < self->equations->groups; g++) {
            combine(self, g, 1, self->basis[ITERATE][g], 1, self->basis[CORRECTION][g]);
            combine(self, g, 0, self->basis[STEP][g], 0, self->basis[CORRECTION][g]);
        }
    }
    return PNBC_OK;
}

static pnbc_status iterate(davidson *self, const pnbci_group_goal *goal) {
    pnbci_group_outcome *outcome = self->outcome;
    double mark = HUGE_VAL;
    PNBCI_TRY(pnbci_agree(self->problem, allocate(self)));
    if (self->finds_k) { /* a first guess has its own k, and zeros have none */
        outcome->k = 0;
        PNBCI_TRY(move_to_projected(self));
    }
    double last_k = outcome->k;
    for (int64_t n = 0, marked = 0;; n++) {
        PNBCI_TRY(measure(self));
        if (n > 0)
            PNBCI_TRY(pnbci_report_progress(self->problem, goal->progress, goal->user,
                                            outcome->outer, outcome->residual));
        self->tolerance = goal->tolerance;
        if (goal->share_of_margin > 0)
            self->tolerance =
                fmax(fmin(goal->tolerance, goal->share_of_margin * fabs(1 - outcome->k)), 1e-9);
        /* Where the residual is smooth, the error of k can be as large as that. */
        if (outcome->residual <= self->tolerance &&
            (outcome->residual <= self->tolerance / 10 ||
             fabs(outcome->k - last_k) <= self->tolerance / 10 * outcome->k))
            return self->finds_k ? check_mode(self) : PNBC_OK;
        last_k = outcome->k;
        if (outcome->residual < mark / 2) {
            mark = outcome->residual;
            marked = n;
        }
        const bool exhausted = outcome->outer >= goal->max_iterations;
        if (exhausted || n > PATIENCE + 3 * marked)
            return PNBCI_FAIL(
                PNBC_ERROR_NUMERICAL,
                "no convergence: the residual is %s after %" PRId64
                " outer iterations, above the tolerance %s. %s",
                PNBCI_DIGITS(outcome->residual), outcome->outer, PNBCI_DIGITS(self->tolerance),
                exhausted       ? "No more iterations are allowed"
                : self->finds_k ? "It has stopped falling: the cells are too coarse for one clear "
                                  "mode, or rounding hides it"
                                : "It has stopped falling: there is no steady state, or "
                                  "rounding hides it");
        const int64_t idle = n - marked;
        if (idle > IDLE_BEFORE_PASSES && idle % BETWEEN_PASSES == 0)
            PNBCI_TRY(restart_after_passes(self, idle - IDLE_BEFORE_PASSES));
        PNBCI_TRY(find_corrections(self));
        PNBCI_TRY(move_to_projected(self));
        outcome->outer++;
    }
}

pnbc_status pnbci_davidson_solve(pnbci_group_equations *equations, bool finds_k,
                                 const pnbci_group_goal *goal, pnbci_group_outcome *outcome) {
    davidson self = {equations, equations->transfer.plan->problem, finds_k, .outcome = outcome};
    const pnbc_status status = iterate(&self, goal);
    pnbci_pool_free(&self.pool);
    return status;
}
