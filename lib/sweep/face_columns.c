#include "sweep/face_columns.h"

#include "sweep/bind.h"

#include <string.h>

/* The lanes of a column from `begin` up to `end`. */
static pnbci_stack stack_of(const pnbci_cursor *cursor, const pnbci_column *column, int64_t begin,
                            int64_t end) {
    return (pnbci_stack){end - begin,   cursor->shape->moments, 1,
                         column->pitch, column->stride,         PNBCI_BATCH};
}

/* The same, once their y is gathered. */
static pnbci_face_lanes lanes_of(const pnbci_column *column, int64_t begin, int64_t end,
                                 double *y) {
    return (pnbci_face_lanes){column->i, column->first_row, 1, begin,
                              end,       column->old,       y, PNBCI_BATCH};
}

static void bind_lane(pnbci_cursor *cursor, const pnbci_column *column, int64_t lane) {
    cursor->j = column->first_row + lane;
    pnbci_bind_densities(cursor);
}

/* Into the kernel's scratch. The lanes before `begin` get those of that one. */
static void find_divisors(pnbci_cursor *cursor, const pnbci_column *column, int64_t begin,
                          int64_t end) {
    const pnbci_media *media = &cursor->scratch->media;
    bind_lane(cursor, column, 0);
    for (int64_t c = 0; c < cursor->row.varying_count; c++) {
        const double *const *line = cursor->row.varying[c].density;
        for (int64_t lane = 0; lane < end; lane++)
            media->density[c * PNBCI_TILE + lane] = line[lane < begin ? begin : lane][column->i];
        media->varying[c] = cursor->row.varying[c];
        media->varying[c].density = media->line + c;
    }
    cursor->kernel->divisors(&cursor->row, media->varying, 0, end, cursor->scratch->factors);
}

static void solve_column(pnbci_cursor *cursor, const pnbci_column *column, int blocks,
                         int64_t begin, int64_t end) {
    const pnbci_stack stack = stack_of(cursor, column, begin, end);
    double *const y = column->y + begin * column->stride, *const lanes = cursor->scratch->batch.y;
    cursor->kernel->gather(&stack, y, lanes + begin);
    find_divisors(cursor, column, begin, end);
    const pnbci_face_lanes run = lanes_of(column, begin, end, lanes);
    pnbci_face_solve_lanes(cursor, blocks, &run);
    cursor->kernel->scatter(&stack, lanes + begin, y);
}

/* With the bits of pnbci_face_gain. */
static void add_gains(const pnbci_cursor *cursor, const pnbci_face_node *face_node,
                      pnbci_face_lanes run) {
    const int64_t size = cursor->shape->moments * PNBCI_BATCH;
    double *const y = run.y, *const gain = cursor->scratch->staged;
    run.y = memset(gain, 0, (size_t)size * sizeof *gain);
    pnbci_face_correct_lanes(cursor, face_node, &run);
#pragma omp simd
    for (int64_t i = 0; i < size; i++)
        y[i] += gain[i];
}

/* The lanes from `begin` on that can be corrected together, up to `end`. Returns where they end. */
static int64_t correct_column(pnbci_cursor *cursor, const pnbci_column *column, int blocks,
                              int64_t begin, int64_t end) {
    double *const y = column->y + begin * column->stride, *const lanes = cursor->scratch->batch.y;
    bind_lane(cursor, column, begin);
    const pnbci_face_node *face_node = pnbci_face_node_at(cursor, blocks, column->i);
    int64_t alike = cursor->deciding ? begin + 1 : end;
    for (; alike < end; alike++) {
        bind_lane(cursor, column, alike);
        if (!pnbci_face_node_fits(face_node, cursor, column->i))
            break;
    }
    if (alike - begin < PNBCI_SHORTEST_RUN) {
        bind_lane(cursor, column, begin);
        pnbci_face_correct_node(cursor, blocks, column->i, column->old + begin, PNBCI_BATCH, y,
                                column->pitch);
        return begin + 1;
    }
    const pnbci_stack stack = stack_of(cursor, column, begin, alike);
    cursor->kernel->gather(&stack, y, lanes + begin);
    const pnbci_face_lanes run = lanes_of(column, begin, alike, lanes);
    if (pnbci_face_gains_ahead(cursor, blocks))
        add_gains(cursor, face_node, run);
    else
        pnbci_face_correct_lanes(cursor, face_node, &run);
    cursor->kernel->scatter(&stack, lanes + begin, y);
    return alike;
}

/* Only the first row of a plane and the last differ from the others in their blocks. */
enum { FIRST_ROW = 1 << 2, LAST_ROW = 1 << 3 };

void pnbci_face_column_correct(pnbci_cursor *cursor, const pnbci_column *column, int64_t begin,
                               int64_t end) {
    const int64_t last = cursor->shape->count[1] - 1 - column->first_row;
    const int ends = pnbci_blocks_of_end(cursor, column->i);
    while (begin < end) {
        const int blocks = ends | pnbci_blocks_of_row(cursor, column->first_row + begin);
        int64_t next = cursor->faces & LAST_ROW && last < end ? last : end;
        if (blocks & (FIRST_ROW | LAST_ROW))
            next = begin + 1;
        if (blocks && pnbci_face_takes_a_lane(cursor, blocks))
            solve_column(cursor, column, blocks, begin, next);
        else if (blocks)
            next = correct_column(cursor, column, blocks, begin, next);
        begin = next;
    }
}
