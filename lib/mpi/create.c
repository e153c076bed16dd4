/* Creating the evaluator of one rank. */
#include "mpi/split.h"

#include <limits.h>

typedef struct {
    const pnbc_split *split;
    bool general; /* a system, not a basis */
    const pnbc_basis *basis;
    pnbc_moments moments;
    const pnbc_system *system;
    const pnbc_sbp *axes[3];
} request;

static pnbc_status check_release(void) {
    int major, minor, patch;
    pnbc_version(&major, &minor, &patch);
    if (major == PNBC_VERSION_MAJOR && minor == PNBC_VERSION_MINOR && patch == PNBC_VERSION_PATCH)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                      "libpnbc is version %d.%d.%d; this libpnbc_mpi needs %d.%d.%d", major, minor,
                      patch, PNBC_VERSION_MAJOR, PNBC_VERSION_MINOR, PNBC_VERSION_PATCH);
}

static void expect_axis(pnbci_peers *peers, const char *name, const pnbc_sbp *sbp) {
    pnbci_peers_expect(peers, name, NULL, 0);
    if (!sbp)
        return;
    const int64_t shape[] = {sbp->order, sbp->cells, sbp->end[0], sbp->end[1], sbp->radial};
    pnbci_peers_expect(peers, name, shape, sizeof shape);
    pnbci_peers_expect(peers, name, sbp->node[0], (size_t)sbp->count[0] * sizeof(double));
}

static void expect_matrix(pnbci_peers *peers, const pnbci_sparse *matrix) {
    const size_t entries = (size_t)matrix->start[matrix->rows];
    pnbci_peers_expect(peers, "system", matrix->start,
                       (size_t)(matrix->rows + 1) * sizeof(int64_t));
    pnbci_peers_expect(peers, "system", matrix->column, entries * sizeof(int64_t));
    pnbci_peers_expect(peers, "system", matrix->value, entries * sizeof(double));
}

static pnbc_status expect_system(pnbci_peers *peers, const pnbc_system *system) {
    PNBCI_REQUIRE(system);
    pnbci_peers_expect(peers, "system", system->family, (size_t)system->size * sizeof(int));
    for (int axis = 0; axis < 3; axis++)
        expect_matrix(peers, &system->a[axis]);
    expect_matrix(peers, &system->relaxation);
    return PNBC_OK;
}

static pnbc_status expect_basis(pnbci_peers *peers, const pnbc_basis *basis, pnbc_moments moments) {
    int degree;
    PNBCI_TRY(pnbc_basis_degree(basis, &degree));
    pnbci_peers_expect(peers, "the degree of basis", &degree, sizeof degree);
    pnbci_peers_expect(peers, "moments", &moments, sizeof moments);
    return PNBC_OK;
}

static pnbc_status check_request(pnbci_peers *peers, const request *asked, pnbc_rhs **rhs) {
    PNBCI_TRY(check_release());
    PNBCI_REQUIRE(rhs);
    if (!asked->axes[0] && !asked->axes[1] && !asked->axes[2])
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "x, y and z are all NULL; at least one is needed");
    const bool automatic = !asked->split;
    pnbci_peers_expect(peers, "whether split is NULL", &automatic, sizeof automatic);
    expect_axis(peers, "the axis x", asked->axes[0]);
    expect_axis(peers, "the axis y", asked->axes[1]);
    expect_axis(peers, "the axis z", asked->axes[2]);
    return asked->general ? expect_system(peers, asked->system)
                          : expect_basis(peers, asked->basis, asked->moments);
}

static void destroy_peers(void *context) {
    pnbci_peers_leave(context);
    pnbci_free(context);
}

/* On success the evaluator owns a copy of `peers`. */
static pnbc_status create_part(pnbci_peers *peers, const request *asked, pnbc_rhs **rhs) {
    pnbci_peers *kept = NULL;
    pnbc_status status = asked->split ? pnbci_split_adopt(peers, asked->axes, asked->split)
                                      : pnbci_split_choose(peers, asked->axes);
    if (status == PNBC_OK)
        status = PNBCI_NEW(kept, 1);
    status = pnbci_peers_agree(peers, status);
    if (status == PNBC_OK && kept) {
        *kept = *peers;
        const pnbci_comm hooks = {.context = kept,
                                  .expect = pnbci_peers_expect,
                                  .agree = pnbci_peers_agree,
                                  .reduce = pnbci_peers_reduce,
                                  .start = pnbci_peers_start,
                                  .finish = pnbci_peers_finish,
                                  .destroy = destroy_peers};
        status = pnbc_private_rhs_create(asked->basis, asked->moments, asked->system, asked->axes,
                                         &peers->part, &hooks, rhs);
    }
    if (status != PNBC_OK)
        pnbci_free(kept);
    return status;
}

/* MPI counts the values of a message with an int. */
static pnbc_status check_halo(const pnbci_layout *layout, int dim, int side) {
    int64_t values = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        values += layout->dim[dim].ghosts[side][pnbci_parity(f, dim)] * layout->family[f].moments *
                  pnbci_face_count(&layout->family[f], dim);
    if (values <= INT_MAX)
        return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                      "a halo across %c has %" PRId64 " values; it may have %d, so use more ranks",
                      "xyz"[layout->dim[dim].axis], values, INT_MAX);
}

static pnbc_status check_halos(const pnbci_layout *layout) {
    for (int dim = 0; dim < layout->dims; dim++)
        for (int side = 0; side < 2; side++)
            PNBCI_TRY(check_halo(layout, dim, side));
    return PNBC_OK;
}

/* MPI_THREAD_SINGLE promises MPI that no other thread runs. Ranks may differ in their level. */
static pnbc_status limit_threads(pnbc_rhs *rhs) {
    int level = MPI_THREAD_SINGLE;
    MPI_Query_thread(&level);
    return pnbc_rhs_set_threads(rhs, level == MPI_THREAD_SINGLE ? 1 : 0);
}

static pnbc_status create(MPI_Comm comm, const request *asked, pnbc_rhs **rhs) {
    pnbci_peers peers = {0};
    PNBCI_TRY(pnbci_peers_join(&peers, comm));
    pnbc_rhs *made = NULL;
    pnbc_status status = pnbci_peers_agree(&peers, check_request(&peers, asked, rhs));
    if (status == PNBC_OK)
        status = create_part(&peers, asked, &made);
    if (!made) {
        pnbci_peers_leave(&peers);
        return status;
    }
    status = pnbci_agree(&made->problem, check_halos(&made->problem.layout));
    if (status == PNBC_OK)
        status = limit_threads(made);
    if (status == PNBC_OK && rhs)
        *rhs = made;
    else
        pnbc_rhs_destroy(made);
    return status;
}

pnbc_status pnbc_mpi_rhs_create(MPI_Comm comm, const pnbc_split *split, const pnbc_basis *basis,
                                pnbc_moments moments, const pnbc_sbp *x, const pnbc_sbp *y,
                                const pnbc_sbp *z, pnbc_rhs **rhs) {
    const request asked = {.split = split, .basis = basis, .moments = moments, .axes = {x, y, z}};
    return create(comm, &asked, rhs);
}

pnbc_status pnbc_mpi_rhs_create_general(MPI_Comm comm, const pnbc_split *split,
                                        const pnbc_system *system, const pnbc_sbp *x,
                                        const pnbc_sbp *y, const pnbc_sbp *z, pnbc_rhs **rhs) {
    const request asked = {.split = split,
                           .general = true,
                           .moments = PNBC_MOMENTS_ALL,
                           .system = system,
                           .axes = {x, y, z}};
    return create(comm, &asked, rhs);
}
