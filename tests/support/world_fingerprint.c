#include "support/world.h"

#include "warnings/warnings.h"

enum { MOST_UNKNOWNS = 4096 };

static void mix(uint64_t *hash, const void *data, size_t bytes) {
    for (size_t at = 0; at + sizeof *hash <= bytes; at += sizeof *hash) {
        uint64_t word = 0;
        memcpy(&word, (const char *)data + at, sizeof word);
        *hash = (*hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
        *hash ^= *hash >> 29;
    }
}

/* Most of the outputs is still 0, and it is much quicker to see that than to mix it. */
static void mix_sparse(uint64_t *hash, const void *data, size_t bytes) {
    static const char zeros[4096];
    for (size_t at = 0; at < bytes; at += sizeof zeros) {
        const char *page = (const char *)data + at;
        const size_t size = bytes - at < sizeof zeros ? bytes - at : sizeof zeros;
        if (memcmp(page, zeros, size) == 0)
            continue;
        mix(hash, &at, sizeof at);
        mix(hash, page, size);
    }
}

static void mix_status(uint64_t *hash, pnbc_status status) {
    const uint64_t word = status;
    mix(hash, &word, sizeof word);
}

static void mix_evaluator(uint64_t *hash, pnbc_rhs *rhs) {
    double u[MOST_UNKNOWNS], f[MOST_UNKNOWNS] = {0}, step = 0;
    int64_t size = 0;
    if (pnbc_rhs_size(rhs, &size) != PNBC_OK || size > MOST_UNKNOWNS)
        return;
    for (int64_t i = 0; i < size; i++)
        u[i] = (double)(i % 13) - 6;
    mix_status(hash, pnbc_rhs_eval(rhs, 1, u, f));
    mix(hash, f, (size_t)size * sizeof *f);
    mix_status(hash, pnbc_rhs_safe_step(rhs, 1, &step));
    mix(hash, &step, sizeof step);
}

static void mix_detector(uint64_t *hash, const pnbc_detector *detector, pnbc_rhs *rhs) {
    double u[MOST_UNKNOWNS], reading = 0;
    for (int i = 0; i < MOST_UNKNOWNS; i++)
        u[i] = i % 7;
    mix_status(hash, pnbc_detector_read(detector, rhs, 1, u, &reading));
    mix(hash, &reading, sizeof reading);
}

/* The handles that describe a problem show themselves in a slab that is made of them. */
static void mix_parts(uint64_t *hash, const world *w) {
    const handles *h = &w->have;
    pnbc_rhs *rhs = NULL;
    if (w->kind == WORLD_ACOUSTIC)
        mix_status(hash, pnbc_rhs_create_general(h->system, NULL, NULL, h->sbp, &rhs));
    else
        mix_status(hash, pnbc_rhs_create(h->basis, PNBC_MOMENTS_ALL, NULL, NULL, h->sbp, &rhs));
    mix_status(hash, pnbc_rhs_add_material(rhs, h->material, h->field));
    mix_status(hash, pnbc_rhs_add_source(rhs, h->source));
    mix_status(hash, pnbc_rhs_set_onsager(rhs, PNBC_FACE_Z_LOW, h->onsager));
    mix_evaluator(hash, rhs);
    mix_detector(hash, h->detector, rhs);
    pnbc_rhs_destroy(rhs);
}

uint64_t world_fingerprint(const world *w) {
    uint64_t hash = 1;
    mix_sparse(&hash, &w->out, sizeof w->out);
    mix(&hash, &w->made, sizeof w->made);
    mix_evaluator(&hash, w->have.rhs);
    mix_parts(&hash, w);
    double gradient = 0;
    mix_status(&hash, pnbc_response_gradient(w->have.response, 0, &gradient, 1));
    mix(&hash, &gradient, sizeof gradient);
    for (int kind = 0; kind < PNBCI_KINDS_OF_WARNING; kind++) {
        const char *message = pnbc_warnings_message(w->have.warnings, (pnbc_warning)kind);
        mix(&hash, message, strlen(message));
    }
    return hash;
}
