#include "converge/refinement.h"

#include "core/parallel.h"
#include "rhs/rhs.h"

#include <math.h>

/* Each level about doubles the work or more, so that all the solves before the last cost no more
 * than it does. These are the cells in a layer, for one, two and three axes that vary. */
enum { GRID_LEVELS = 10 };
static const int FEWEST[3][GRID_LEVELS] = {{2, 4, 8, 16, 32, 64, 128, 256, 512, 1024},
                                           {2, 3, 4, 6, 9, 13, 19, 28, 42, 63},
                                           {2, 3, 4, 6, 8, 11, 15, 20, 27, 36}};
/* In a box, a relative error is often about this over the square of those cells. */
static const double TYPICAL_ERROR = 0.1;
/* A degree costs N^3 or more, but only N in the explicit steps of a slab. A 0 ends each list. */
static const int DEGREES[] = {1, 3, 5, 7, 11, 17, 25, 39, 59, 89, 133, 199, 299, 0};
static const int CHEAP_DEGREES[] = {1, 3, 7, 15, 31, 63, 127, 255, 511, 0};
enum { FIRST_IN_SLAB = 3, STEP_LEVELS = 10 };

int pnbci_meter_add(pnbci_meter *meter, double work) {
    const pnbci_ladder *ladder = meter->ladder;
    meter->work += work;
    if (meter->progress && !meter->stopped)
        meter->stopped = meter->progress(meter->work + (ladder ? ladder->work : 0),
                                         ladder ? ladder->worst : HUGE_VAL, meter->user);
    return meter->stopped || meter->work > meter->allowed;
}

void pnbci_meter_add_beams(pnbci_meter *meter, const pnbc_rhs *rhs) {
    for (const pnbci_sampled_source *s = rhs ? rhs->sources.added : NULL; s; s = s->next) {
        const pnbci_beam *beam = pnbci_beam_of(s);
        if (beam) {
            meter->work += *beam->work;
            *beam->work = 0;
        }
    }
}

static int varying_axes(const pnbci_survey *survey) {
    return survey->axis[0].varies + survey->axis[1].varies + survey->axis[2].varies;
}

pnbc_status pnbci_refinement_grade(pnbci_refinement *refinement, double least_share) {
    const pnbci_survey *survey = &refinement->survey;
    for (int d = 0; d < 3; d++) {
        const pnbci_surveyed_axis *axis = &survey->axis[d];
        pnbci_grading_release(&refinement->coarsest[d]);
        PNBCI_TRY(pnbci_grading_init(&refinement->coarsest[d], axis, survey->dims,
                                     least_share * (axis->high - axis->low)));
    }
    return PNBC_OK;
}

/* One that stores only N + 1 moments. */
static bool is_plain_slab(const pnbci_refinement *refinement) {
    return refinement->survey.dims == 1 && refinement->survey.axis[PNBC_AXIS_Z].present &&
           refinement->moments != PNBC_MOMENTS_ALL;
}

/* A slab starts higher, since degrees are cheap there. If a table of moments ends, so do the
 * levels, at its last odd degree unless that is too close to the one before to tell anything. */
static int degree_at(const pnbci_refinement *refinement, int level) {
    const int most = refinement->most_degree - (refinement->most_degree + 1) % 2;
    const int *degree = refinement->cheap_degrees ? CHEAP_DEGREES : DEGREES;
    int index = is_plain_slab(refinement) ? FIRST_IN_SLAB : 0;
    while (index > 0 && degree[index + 2] > most)
        index--;
    for (; level > 0 && degree[index] > 0; level--)
        index++;
    if (degree[index] <= most)
        return degree[index];
    return index > 0 && most + 1 >= 1.2 * (degree[index - 1] + 1) ? most : 0;
}

pnbci_rung pnbci_first_estimate(const pnbci_refinement *refinement) {
    pnbci_rung rung = {{[PNBC_CAUSE_GRID] = 2, [PNBC_CAUSE_DEGREE] = 2}};
    while (degree_at(refinement, rung.level[PNBC_CAUSE_DEGREE]) == 0)
        rung.level[PNBC_CAUSE_DEGREE]--;
    return rung;
}

static pnbc_status measure(pnbc_moments moments, pnbci_discretization *grid) {
    int64_t cells[3] = {0, 0, 0};
    double state_bytes = 0, nodes = 1, frequency = 0;
    for (int d = 0; d < 3; d++) {
        const pnbc_sbp *sbp = grid->axis[d];
        if (!sbp)
            continue;
        frequency = hypot(frequency, 1 / sbp->finest);
        cells[d] = sbp->cells;
        nodes *= (double)sbp->cells + 1.5;
        grid->dims++;
        grid->order = sbp->order > grid->order ? sbp->order : grid->order;
        grid->periodic = grid->periodic || sbp->end[0] == PNBCI_END_PERIODIC;
    }
    PNBCI_TRY(
        pnbc_rhs_estimate_memory(grid->degree, moments, cells, 4, &state_bytes, &grid->own_bytes));
    grid->unknowns = state_bytes / sizeof(double);
    grid->moments = grid->unknowns / nodes;
    grid->finest = 1 / frequency;
    return PNBC_OK;
}

pnbc_status pnbci_discretize(const pnbci_refinement *refinement, pnbci_rung rung,
                             pnbci_discretization *grid) {
    const pnbci_survey *survey = &refinement->survey;
    const int level = rung.level[PNBC_CAUSE_GRID];
    const int row = varying_axes(survey) < 2 ? 0 : varying_axes(survey) - 1;
    grid->step_level = rung.level[PNBC_CAUSE_STEP];
    if (level >= GRID_LEVELS || grid->step_level >= STEP_LEVELS)
        return PNBC_OK;
    grid->degree = degree_at(refinement, rung.level[PNBC_CAUSE_DEGREE]);
    for (int d = 0; d < 3 && grid->degree > 0; d++) {
        PNBCI_TRY(
            pnbci_grading_refine(&refinement->coarsest[d], FEWEST[row][level], &grid->grading[d]));
        PNBCI_TRY(pnbci_grading_create_axis(&grid->grading[d], &grid->axis[d]));
    }
    return grid->degree > 0 ? measure(refinement->moments, grid) : PNBC_OK;
}

pnbc_status pnbci_discretize_as(const pnbc_rhs *rhs, pnbci_discretization *grid) {
    const pnbci_layout *layout = &rhs->problem.layout;
    grid->degree = rhs->problem.system->degree;
    for (int d = 0; d < layout->dims; d++)
        PNBCI_TRY(pnbci_sbp_copy(layout->dim[d].sbp, &grid->axis[layout->dim[d].axis]));
    return measure(rhs->problem.moments, grid);
}

typedef struct {
    const pnbci_refinement *refinement;
    const pnbci_task *task;
    pnbci_meter meter;
} task_on_rungs;

static pnbc_status size_rung(void *context, pnbci_rung rung, pnbci_rung_size *size) {
    const task_on_rungs *on = context;
    const pnbci_survey *survey = &on->refinement->survey;
    pnbci_discretization grid = {0};
    const pnbc_status status = pnbci_discretize(on->refinement, rung, &grid);
    *size = (pnbci_rung_size){.exists = status == PNBC_OK && grid.degree > 0,
                              .resolution = {1, grid.degree + 1, 1}};
    for (int d = 0; d < 3 && size->exists; d++)
        if (survey->axis[d].varies) {
            size->resolution[PNBC_CAUSE_GRID] *=
                pow((double)grid.axis[d]->cells, 1.0 / varying_axes(survey));
            size->hidden = fmax(size->hidden, pnbci_hidden_error(&survey->axis[d], grid.axis[d]));
            if (varying_axes(survey) > 1)
                size->typical = TYPICAL_ERROR / pow(grid.grading[d].fewest, 2);
        }
    if (size->exists)
        on->task->size(on->task->context, &grid, size);
    pnbci_discretization_release(&grid);
    return status;
}

static pnbc_status solve_rung(void *context, double allowed, bool keep, pnbci_solved_rung *solved) {
    const task_on_rungs *on = context;
    pnbci_meter meter = on->meter;
    pnbci_discretization grid = {0};
    meter.allowed = allowed;
    pnbc_status status = pnbci_discretize(on->refinement, solved->rung, &grid);
    if (status == PNBC_OK)
        status = pnbci_meter_add(&meter, 0)
                     ? PNBC_STOPPED
                     : on->task->solve(on->task->context, &grid, &meter, keep, solved);
    solved->work = meter.work;
    pnbci_discretization_release(&grid);
    if (meter.stopped)
        return PNBCI_FAIL(PNBC_STOPPED, "the progress callback stopped the study");
    if (status == PNBC_STOPPED)
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                          "the limit on work leaves %.3g, too little to solve", allowed);
    return status;
}

/* Features that no grid within the limits can resolve are given wider cells, and
 * pnbci_hidden_error answers for that. */
static pnbc_status fit_limits(pnbci_refinement *refinement, task_on_rungs *on,
                              const pnbci_ladder_goal *goal) {
    const pnbci_rung rung = pnbci_first_estimate(refinement);
    for (int k = 0; k <= 20; k++) {
        pnbci_rung_size size;
        PNBCI_TRY(pnbci_refinement_grade(refinement, k == 0 ? 0 : pow(2, (k - 24) / 2.0)));
        PNBCI_TRY(size_rung(on, rung, &size));
        if (size.bytes <= goal->bytes && 4 * size.work <= goal->work)
            break;
    }
    return PNBC_OK;
}

pnbc_status pnbci_refine(pnbci_refinement *refinement, const pnbci_task *task,
                         const pnbci_ladder_goal *goal, pnbci_meter meter, pnbci_ladder *ladder) {
    task_on_rungs on = {refinement, task, meter};
    refinement->cheap_degrees = task->sweeps_only && is_plain_slab(refinement);
    const int varying = varying_axes(&refinement->survey), grid_changes = varying > 0 ? 2 : 0;
    pnbci_rung_solver solver = {&on,
                                task->readings,
                                task->parts,
                                {grid_changes, 2, task->step_changes},
                                .size = size_rung,
                                .solve = solve_rung};
    /* A surface cuts each grid differently. And in a void, or between unbounded layers, narrow
     * ranges of directions matter; until the degree resolves them, the error swings slowly. */
    solver.uneven[PNBC_CAUSE_GRID] = refinement->survey.curved;
    solver.uneven[PNBC_CAUSE_DEGREE] = varying <= 1 || refinement->survey.has_void;
    on.meter.ladder = ladder;
    PNBCI_TRY(fit_limits(refinement, &on, goal));
    return pnbci_ladder_climb(ladder, &solver, goal);
}

void pnbci_discretization_release(pnbci_discretization *grid) {
    for (int d = 0; d < 3; d++) {
        pnbci_grading_release(&grid->grading[d]);
        pnbc_sbp_destroy(grid->axis[d]);
    }
    *grid = (pnbci_discretization){0};
}

void pnbci_refinement_release(pnbci_refinement *refinement) {
    for (int d = 0; d < 3; d++)
        pnbci_grading_release(&refinement->coarsest[d]);
    pnbci_survey_release(&refinement->survey);
}
