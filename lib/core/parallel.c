#include "core/parallel.h"

#include "core/fork.h"
#include "core/quota.h"

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>
#include <stdlib.h>
#endif

#ifdef __SSE2__
#include <xmmintrin.h>
#else
#include <fenv.h>
#endif

/* The work runs with the host's traps off, and the flags that it raises are dropped: a vector's
 * spare lanes hold anything, and a state that is not finite is reported by a status. */
static void run_thread(pnbci_thread thread, void (*work)(pnbci_thread, void *), void *context) {
#ifdef __SSE2__
    /* Subnormal numbers are slow on these processors, unlike other common ones. */
    const unsigned flush_to_zero = 1U << 15, subnormals_are_zero = 1U << 6;
    const unsigned host = _mm_getcsr();
    _mm_setcsr(host | _MM_MASK_MASK | flush_to_zero | subnormals_are_zero);
    work(thread, context);
    _mm_setcsr(host);
#else
    fenv_t host;
    (void)feholdexcept(&host);
    work(thread, context);
    (void)fesetenv(&host);
#endif
}

#ifdef _OPENMP

/* The threads of GNU OpenMP do not survive a fork, and the child's next region waits for them for
 * ever. The host may have started them as well as we, so every child stays on one thread. */
static bool forked;

static void note_fork(void) {
    forked = true;
}

__attribute__((constructor)) static void watch_for_forks(void) {
    if (pthread_atfork(NULL, NULL, note_fork) != 0 ||
        pnbci_fork_may_have_copied((uintptr_t)omp_get_max_threads))
        forked = true;
}

/* OpenMP's default is a thread for each processor, also where a quota lets only a few run, and the
 * threads then wait for each other's turns. A setting of the user's is left alone. */
static int unset, within_quota;

static void read_quota(void) {
    unset = omp_get_num_procs();
    const int quota = getenv("OMP_NUM_THREADS") ? unset : pnbci_cpu_quota("");
    within_quota = quota < unset ? quota : unset;
}

/* An evaluation may not allocate, so there is room for a setting that is raised later. */
pnbci_threads pnbci_threads_allowed(int threads) {
    enum { LEAST_ROOM = 8 };
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (threads > 0)
        return (pnbci_threads){threads, false};
    (void)pthread_once(&once, read_quota);
    const int setting = omp_get_max_threads(), processors = omp_get_num_procs();
    const int room = setting > processors ? setting : processors;
    return (pnbci_threads){room > LEAST_ROOM ? room : LEAST_ROOM, true};
}

int pnbci_threads_now(pnbci_threads threads) {
    if (threads.most == 1 || forked || omp_get_active_level() >= omp_get_max_active_levels())
        return 1;
    const int setting = omp_get_max_threads();
    if (threads.follows)
        threads = pnbci_threads_at_most(threads, setting == unset ? within_quota : setting);
    return pnbci_threads_at_most(threads, omp_get_thread_limit()).most;
}

#else

pnbci_threads pnbci_threads_allowed(int threads) {
    (void)threads;
    return (pnbci_threads){1, false};
}

int pnbci_threads_now(pnbci_threads threads) {
    (void)threads;
    return 1;
}

#endif

void pnbci_parallel_run(pnbci_threads threads, void (*work)(pnbci_thread thread, void *context),
                        void *context) {
#ifdef _OPENMP
    const int count = pnbci_threads_now(threads);
    if (count > 1) {
        /* It may still get fewer, as it does if OpenMP adjusts their number to the load. */
#pragma omp parallel num_threads(count)
        run_thread((pnbci_thread){omp_get_thread_num(), omp_get_num_threads()}, work, context);
        return;
    }
#else
    (void)threads;
#endif
    run_thread((pnbci_thread){0, 1}, work, context);
}

void pnbci_parallel_barrier(pnbci_thread thread) {
    /* Alone, a barrier would bind to the caller's own region. */
    if (thread.count == 1)
        return;
#ifdef _OPENMP
#pragma omp barrier
#endif
}
