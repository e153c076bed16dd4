#include "mpi/pair.h"

#include "grid/layout.h"

static pnbc_sbp *create_axis(const box *shape, int axis) {
    pnbc_sbp *sbp = NULL;
    const int ends = shape->ends[axis];
    if (shape->cells[axis] == 0)
        return NULL;
    if (ends == END_PERIODIC)
        assert_ok(pnbc_sbp_create_periodic(shape->order, shape->cells[axis], 0, 1, &sbp));
    else
        assert_ok(pnbc_sbp_create(shape->order, shape->cells[axis], 0, 1, &sbp));
    if (ends == END_LOW_MIRROR || ends == END_HIGH_MIRROR)
        assert_ok(pnbc_sbp_set_mirror(sbp, ends == END_LOW_MIRROR ? PNBC_END_LOW : PNBC_END_HIGH));
    if (ends == END_FACES && shape->stretched)
        assert_ok(pnbc_sbp_set_refinement(sbp, 1.5, 1));
    if (axis == 0 && shape->radial)
        assert_ok(pnbc_sbp_set_radial(sbp));
    return sbp;
}

/* The pressure, then the velocity along each present axis, with friction. */
static pnbc_system *create_acoustics(const box *shape) {
    int families[4] = {0};
    int64_t size = 1;
    for (int axis = 0; axis < 3; axis++)
        if (shape->cells[axis] > 0)
            families[size++] = 1 << axis;
    pnbc_system *system;
    assert_ok(pnbc_system_create(families, size, &system));
    for (int64_t v = 1; v < size; v++)
        assert_ok(pnbc_system_set_transport(system, (pnbc_axis)(families[v] / 2), (int64_t[]){0, v},
                                            (int64_t[]){v, 0}, (double[]){1, 1}, 2));
    assert_ok(
        pnbc_system_set_relaxation(system, (int64_t[]){1}, (int64_t[]){1}, (double[]){-2}, 1));
    return system;
}

pnbc_status box_create(const box *shape, int which, pnbc_rhs **rhs) {
    pnbc_sbp *x = create_axis(shape, 0), *y = create_axis(shape, 1), *z = create_axis(shape, 2);
    pnbc_system *system = shape->degree == 0 ? create_acoustics(shape) : NULL;
    pnbc_basis *basis = NULL;
    pnbc_split *split = NULL;
    if (!system)
        assert_ok(pnbc_basis_create(shape->degree, &basis));
    if (!shape->automatic)
        assert_ok(pnbc_split_create(shape->begin, shape->end, &split));
    pnbc_status status;
    if (which == WHOLE)
        status = system ? pnbc_rhs_create_general(system, x, y, z, rhs)
                        : pnbc_rhs_create(basis, shape->moments, x, y, z, rhs);
    else if (system)
        status = pnbc_mpi_rhs_create_general(MPI_COMM_WORLD, split, system, x, y, z, rhs);
    else
        status = pnbc_mpi_rhs_create(MPI_COMM_WORLD, split, basis, shape->moments, x, y, z, rhs);
    pnbc_split_destroy(split);
    pnbc_basis_destroy(basis);
    pnbc_system_destroy(system);
    pnbc_sbp_destroy(x);
    pnbc_sbp_destroy(y);
    pnbc_sbp_destroy(z);
    return status;
}

box plain_box(int64_t x, int64_t y, int64_t z) {
    return (box){.cells = {x, y, z}, .order = 2, .degree = 3, .automatic = true};
}

/* Deals the prime factors of the number of ranks to the axes. */
static void random_grid(uint64_t *seed, int axes, int parts[3]) {
    parts[0] = parts[1] = parts[2] = 1;
    for (int left = world_size, factor = 2; left > 1;) {
        const int axis = random_int(seed, 0, 2);
        if (left % factor != 0) {
            factor++;
        } else if (axes >> axis & 1) {
            parts[axis] *= factor;
            left /= factor;
        }
    }
}

/* Where this rank lands in a shuffle of all. */
static int random_place(uint64_t *seed) {
    int place = world_rank;
    for (int i = 1; i < world_size; i++) {
        const int j = random_int(seed, 0, i);
        place = place == i ? j : place == j ? i : place;
    }
    return place;
}

static void random_cuts(uint64_t *seed, box *shape, int axis, int parts, int index) {
    const int64_t fewest = shape->order == 2 ? 4 : shape->order + 4;
    shape->cells[axis] = fewest;
    pnbc_sbp *sbp = create_axis(shape, axis);
    int64_t cells = 0;
    for (int i = 0; i < parts; i++) {
        const int64_t begin = cells;
        cells += pnbci_part_min_cells(sbp, i == 0, i == parts - 1);
        cells += random_int(seed, 0, 1) * random_int(seed, 1, axis == 0 ? 20 : 4);
        if (i == parts - 1 && cells < fewest)
            cells = fewest;
        if (i == index) {
            shape->begin[axis] = begin;
            shape->end[axis] = cells;
        }
    }
    shape->cells[axis] = cells;
    pnbc_sbp_destroy(sbp);
}

box random_box(uint64_t *seed, int axes, int order) {
    box shape = {.order = order};
    shape.degree = random_int(seed, 0, 3);
    shape.stretched = random_int(seed, 0, 2) == 0;
    shape.moments = random_int(seed, 0, 3) == 0 ? PNBC_MOMENTS_ALL : PNBC_MOMENTS_SYMMETRIC;
    shape.automatic = random_int(seed, 0, 3) == 0;
    int parts[3];
    random_grid(seed, axes, parts);
    int place = random_place(seed);
    for (int axis = 0; axis < 3; axis++) {
        if (!(axes >> axis & 1))
            continue;
        shape.ends[axis] = random_int(seed, 0, 4) % 4;
        random_cuts(seed, &shape, axis, parts[axis], place % parts[axis]);
        place /= parts[axis];
    }
    return shape;
}
