#include "grid/rows.h"

typedef struct {
    const pnbci_layout *layout;
    int families;
    pnbci_row_visitor *visit;
    void *context;
} loop;

static void visit_on_thread(pnbci_thread thread, void *context) {
    const loop *l = context;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &l->layout->family[f];
        const int64_t rows = l->families >> f & 1 && family->moments ? pnbci_row_count(family) : 0;
        const int64_t end = pnbci_partition(thread, rows, 1);
        for (int64_t row = pnbci_partition(thread, rows, 0); row < end; row++)
            l->visit(l->context, f, row, thread.index);
    }
}

void pnbci_visit_rows(const pnbci_layout *layout, pnbci_threads threads, int families,
                      pnbci_row_visitor *visit, void *context) {
    pnbci_parallel_run(threads, visit_on_thread, &(loop){layout, families, visit, context});
}

void pnbci_line_read(const pnbci_family *family, const double *u, int64_t row, int64_t moment,
                     pnbci_span span, double factor, double *values) {
    for (int64_t done = 0; done < span.count;) {
        const pnbci_segment at = pnbci_segment_at(family, row, moment, span.first + done);
        const int64_t count = at.count < span.count - done ? at.count : span.count - done;
#pragma omp simd
        for (int64_t i = 0; i < count; i++)
            values[done + i] = factor * u[at.offset + i];
        done += count;
    }
}

void pnbci_line_add(const pnbci_family *family, double *u, int64_t row, int64_t moment,
                    pnbci_span span, double factor, const double *values) {
    for (int64_t done = 0; done < span.count;) {
        const pnbci_segment at = pnbci_segment_at(family, row, moment, span.first + done);
        const int64_t count = at.count < span.count - done ? at.count : span.count - done;
#pragma omp simd
        for (int64_t i = 0; i < count; i++)
            u[at.offset + i] += factor * values[done + i];
        done += count;
    }
}
