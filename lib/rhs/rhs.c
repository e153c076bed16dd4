/* Replanning, and the options of how an evaluator runs. */
#include "rhs/rhs.h"

#include "core/parallel.h"
#include "kernel/cpu.h"
#include "problem/consistency.h"

#include <pnbc/diagnostics.h>

static const pnbci_sources no_sources;

/* Gives a plan, which may be a new one, the coefficients of the evaluator as it is now. */
static pnbc_status renew_coefficients(pnbc_rhs *rhs, pnbci_plan *plan, pnbc_status status) {
    pnbci_coefficients *made = NULL, *without = NULL;
    if (status == PNBC_OK && rhs->without_sources)
        status = pnbci_coefficients_create(&rhs->problem, &no_sources, &without);
    if (status == PNBC_OK)
        status = pnbci_coefficients_create(&rhs->problem, &rhs->sources, &made);
    if (status == PNBC_OK) {
        pnbci_expect_problem(&rhs->problem, made->work);
        status = pnbci_plan_reserve(plan, made);
    }
    status = pnbci_agree(&rhs->problem, status);
    pnbci_coefficients_destroy(status == PNBC_OK ? plan->coefficients : made);
    pnbci_coefficients_destroy(status == PNBC_OK ? rhs->without_sources : without);
    if (status == PNBC_OK) {
        rhs->without_sources = without;
        plan->coefficients = made;
        rhs->problem.version++;
    }
    return status;
}

static pnbc_status renew_medium(pnbc_rhs *rhs, pnbci_plan *plan, pnbc_status status) {
    if (status == PNBC_OK)
        status = pnbci_sources_prepare(&rhs->sources, &rhs->problem);
    status = renew_coefficients(rhs, plan, status);
    pnbci_sources_settle(&rhs->sources, status == PNBC_OK);
    if (status == PNBC_OK)
        rhs->problem.medium = pnbci_new_medium();
    return status;
}

pnbc_status pnbci_rhs_renew_coefficients(pnbc_rhs *rhs, pnbc_status status) {
    return renew_coefficients(rhs, &rhs->plan, status);
}

pnbc_status pnbci_rhs_renew_medium(pnbc_rhs *rhs, pnbc_status status) {
    return renew_medium(rhs, &rhs->plan, status);
}

pnbc_status pnbci_rhs_replan(pnbc_rhs *rhs, pnbc_status status) {
    pnbci_plan plan = {0};
    if (status == PNBC_OK)
        status = pnbci_plan_init(&plan, &rhs->problem, &rhs->options);
    status = renew_medium(rhs, &plan, status);
    pnbci_plan_release(status == PNBC_OK ? &rhs->plan : &plan);
    if (status == PNBC_OK)
        rhs->plan = plan;
    return status;
}

pnbc_status pnbc_rhs_set_adjoint_diagnostics(pnbc_rhs *rhs, int on) {
    PNBCI_REQUIRE(rhs);
    pnbci_coefficients *made = NULL;
    PNBCI_EXPECT(&rhs->problem, "on", on);
    pnbc_status status = pnbci_check_integer("on", on, 0, 1);
    if (status == PNBC_OK && on)
        status = pnbci_coefficients_create(&rhs->problem, &no_sources, &made);
    status = pnbci_agree(&rhs->problem, status);
    pnbci_coefficients_destroy(status == PNBC_OK ? rhs->without_sources : made);
    if (status == PNBC_OK)
        rhs->without_sources = made;
    return status;
}

pnbc_status pnbc_rhs_size(const pnbc_rhs *rhs, int64_t *size) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(size);
    *size = rhs->problem.layout.size;
    return PNBC_OK;
}

static pnbc_status choose_kernel(pnbc_rhs *rhs, pnbc_kernel kernel) {
    PNBCI_TRY(pnbci_check_integer("kernel", kernel, PNBC_KERNEL_AUTO, PNBC_KERNEL_AVX512));
    rhs->options.kernel = kernel == PNBC_KERNEL_AUTO ? pnbci_cpu_best() : kernel;
    if (pnbci_kernel_for(rhs->options.kernel))
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED, "kernel is %s; the best that runs here is %s",
                      pnbc_kernel_name(kernel), pnbc_kernel_name(pnbci_cpu_best()));
}

pnbc_status pnbc_rhs_set_kernel(pnbc_rhs *rhs, pnbc_kernel kernel) {
    PNBCI_REQUIRE(rhs);
    const pnbc_kernel old = rhs->options.kernel;
    const pnbc_status status = pnbci_rhs_replan(rhs, choose_kernel(rhs, kernel));
    if (status != PNBC_OK)
        rhs->options.kernel = old;
    return status;
}

pnbc_status pnbc_rhs_kernel(const pnbc_rhs *rhs, pnbc_kernel *kernel) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(kernel);
    *kernel = rhs->options.kernel;
    return PNBC_OK;
}

pnbc_status pnbc_rhs_set_threads(pnbc_rhs *rhs, int threads) {
    PNBCI_REQUIRE(rhs);
    const pnbci_threads old = rhs->options.threads;
    rhs->options.threads = pnbci_threads_allowed(threads);
    const pnbc_status status =
        pnbci_rhs_replan(rhs, pnbci_check_integer("threads", threads, 0, PNBCI_MAX_THREADS));
    if (status != PNBC_OK)
        rhs->options.threads = old;
    return status;
}

pnbc_status pnbc_rhs_threads(const pnbc_rhs *rhs, int *threads) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(threads);
    *threads = pnbci_threads_now(rhs->plan.threads);
    return PNBC_OK;
}
