#include "medium/amplitudes.h"

#include "core/memory.h"
#include "core/rounding.h"

#include <math.h>
#include <stdlib.h>

/* A step does not resolve a callback that leaves its parabola by this share of its size there, as a
 * sine of 12 steps does. Sizes count as at least a share of the largest one so far. */
static const double unresolved = 1e-3, least_share = 1e-9;

/* A miss below this share of a later size was the foot of a smooth pulse, and a beam forgets it. */
static const double tail_share = 1e-4;

/* The errors of the samples cancel over a whole pulse, but not over a part of it. So these many
 * steps are integrated after one that is not resolved. */
enum { STEPS_AFTER = 32 };

/* A call is tabulated in this many stretches of 8 samples, within the bounds of stretch_length. The
 * first is halved toward the start, since a run often opens with a pulse. */
enum { STRETCHES = 1024, MOST_OCTAVES = 24 };

typedef struct {
    int64_t first, last;
} step_range;

/* One function, which any number of sources may share. */
typedef struct {
    pnbc_amplitude_fn function; /* NULL for a source from a function */
    void *user;
    const pnbc_source *source; /* that source, and its probe; else NULL */
    pnbci_sampler probe;
    const pnbci_piecewise *given; /* the caller's table, or NULL */
    pnbci_piecewise sampled;
    bool delayed;
    double largest, until; /* its size so far; and the s = sign t up to which steps integrate it */
    double miss;           /* the largest distance from a parabola for which they do */
    step_range *integrated;
    int64_t ranges;
} waveform;

typedef struct {
    double instant, when; /* as s */
    int64_t step;         /* the first that takes it in, once it is set off */
    double early;         /* by how many steps it precedes that one */
} flash;

struct pnbci_amplitudes {
    double sign, start, end; /* the last two as s */
    bool spreads_flashes, keeps_all, uneven;
    double delay;
    int64_t near;       /* the piece of the latest delayed value */
    waveform *waveform; /* both are sorted */
    flash *flash;
    int64_t waveforms, flashes, set_off;
};

pnbc_status pnbci_amplitudes_create(double start, double end, bool spreads_flashes, bool keeps_all,
                                    pnbci_amplitudes **amplitudes) {
    const double sign = end < start ? -1 : 1;
    PNBCI_TRY(PNBCI_NEW(*amplitudes, 1));
    **amplitudes =
        (pnbci_amplitudes){sign, sign * start, sign * end, spreads_flashes, .keeps_all = keeps_all};
    return PNBC_OK;
}

void pnbci_amplitudes_destroy(pnbci_amplitudes *amplitudes) {
    if (!amplitudes)
        return;
    for (int64_t n = 0; n < amplitudes->waveforms; n++) {
        pnbci_free(amplitudes->waveform[n].sampled.piece);
        pnbci_free(amplitudes->waveform[n].integrated);
    }
    pnbci_free(amplitudes->waveform);
    pnbci_free(amplitudes->flash);
    pnbci_free(amplitudes);
}

static waveform key_of(const pnbc_source *source) {
    return (waveform){source->amplitude, .user = source->amplitude_user,
                      .source = source->function ? source : NULL};
}

pnbc_status pnbci_amplitudes_add(pnbci_amplitudes *amplitudes, const pnbc_source *source,
                                 bool delayed, double when, pnbci_sampler probe) {
    pnbci_amplitudes *a = amplitudes;
    if (source->amplitude || source->function) {
        waveform added = key_of(source);
        added.probe = probe;
        added.given = pnbci_source_table(source);
        added.sampled = (pnbci_piecewise){.sign = a->sign, .end = a->start};
        added.delayed = delayed;
        added.until = -HUGE_VAL;
        PNBCI_TRY(PNBCI_GROW(a->waveform, a->waveforms));
        a->waveform[a->waveforms++] = added;
    } else if (source->flashes && a->sign * when >= a->start && a->sign * when < a->end) {
        PNBCI_TRY(PNBCI_GROW(a->flash, a->flashes));
        a->flash[a->flashes++] = (flash){a->sign * source->instant, a->sign * when, INT64_MAX, 0};
    }
    return PNBC_OK;
}

static int compare_waveforms(const void *one, const void *other) {
    const waveform *a = one, *b = other;
    const uintptr_t first[] = {(uintptr_t)a->function, (uintptr_t)a->user, (uintptr_t)a->source};
    const uintptr_t second[] = {(uintptr_t)b->function, (uintptr_t)b->user, (uintptr_t)b->source};
    return memcmp(first, second, sizeof first);
}

static int compare_flashes(const void *one, const void *other) {
    const flash *a = one, *b = other;
    return (a->instant > b->instant) - (a->instant < b->instant);
}

pnbc_status pnbci_amplitudes_sort(pnbci_amplitudes *amplitudes) {
    pnbci_amplitudes *a = amplitudes;
    if (a->waveforms > 1)
        qsort(a->waveform, (size_t)a->waveforms, sizeof *a->waveform, compare_waveforms);
    if (a->flashes > 1)
        qsort(a->flash, (size_t)a->flashes, sizeof *a->flash, compare_flashes);
    int64_t distinct = 0;
    for (int64_t n = 0; n < a->waveforms; n++)
        if (distinct > 0 && compare_waveforms(&a->waveform[distinct - 1], &a->waveform[n]) == 0)
            a->waveform[distinct - 1].delayed |= a->waveform[n].delayed;
        else
            a->waveform[distinct++] = a->waveform[n];
    a->waveforms = distinct;
    for (int64_t n = 0; n < a->waveforms; n++) {
        waveform *of = &a->waveform[n];
        if (!of->given)
            PNBCI_TRY(pnbci_piecewise_reserve(&of->sampled));
        PNBCI_TRY(PNBCI_NEW(of->integrated, 1));
        of->integrated[of->ranges++] = (step_range){-3, -3}; /* none yet */
    }
    /* Flashes that are a rounding apart go off together, with the later one. */
    for (int64_t n = a->flashes - 1; n > 0; n--)
        if (pnbci_within_rounding(a->flash[n - 1].when, a->flash[n].when, fabs(a->flash[n].when)))
            a->flash[n - 1].when = a->flash[n].when = fmax(a->flash[n - 1].when, a->flash[n].when);
    return PNBC_OK;
}

double *pnbci_amplitudes_delay(pnbci_amplitudes *amplitudes) {
    return &amplitudes->delay;
}

/* ---- Pulses and jumps ---- */

static const pnbci_piecewise *table_of(const waveform *of) {
    return of->given ? of->given : &of->sampled;
}

/* From 4 to 64 samples a step. */
static double stretch_length(double wanted, double step) {
    return fmin(fmax(wanted, step / 8), 2 * step);
}

static pnbc_status call(const void *context, double t, double *value) {
    const waveform *of = context;
    return pnbci_call_amplitude("amplitude", of->function, of->user, t, value);
}

/* It samples no further than `limit`, and leaves no sliver before that. */
static pnbc_status sample_on(waveform *of, double length, double limit) {
    const double end = fmax(of->sampled.end + length, nextafter(of->sampled.end, limit));
    return pnbci_piecewise_extend(&of->sampled, of->source ? of->probe : (pnbci_sampler){call, of},
                                  end + length / 16 < limit ? end : limit);
}

/* Looks at the step from s = `from` to `to`. Returns PNBCI_SAMPLED only if the function is straight
 * in it. A caller's table is integrated wherever it is not, so that its area is exact. */
static pnbci_roughness note_bending(const pnbci_amplitudes *a, waveform *of, double from,
                                    double to) {
    const pnbci_bending found = pnbci_piecewise_bending(table_of(of), a->sign * from, a->sign * to);
    of->largest = fmax(of->largest, found.size);
    const bool straight = found.from_chord <= 1e-12 * found.size;
    const double after = (of->given || of->source ? 0 : STEPS_AFTER) * (to - from);
    const bool rough =
        found.from_parabola > unresolved * fmax(found.size, least_share * of->largest);
    if (of->given ? !straight : rough) {
        of->miss = fmax(from < of->until ? of->miss : 0, found.from_parabola);
        of->until = fmax(of->until, to + (of->delayed ? a->delay : 0) + after);
    } else if (!of->given && of->miss < tail_share * found.size) {
        of->until = fmin(of->until, to + after);
    }
    return straight ? PNBCI_SAMPLED : rough ? PNBCI_UNRESOLVED : PNBCI_INTEGRATED;
}

/* What entered long ago has faded most, and is sampled least. */
pnbc_status pnbci_amplitudes_tabulate(pnbci_amplitudes *amplitudes, double length) {
    pnbci_amplitudes *a = amplitudes;
    const double step =
        length > 0 ? fmax(fmin(length, a->delay), a->delay / (1 << 20)) : a->delay / 256;
    const int64_t steps = a->delay > 0 ? (int64_t)(a->delay / step) + 2 : 0;
    a->uneven = length == 0;
    for (int64_t n = 0; n < a->waveforms; n++) {
        waveform *of = &a->waveform[n];
        if (!of->delayed)
            continue;
        double at_start = 0;
        if (!of->given)
            PNBCI_TRY(call(of, a->sign * a->start, &at_start));
        of->sampled.largest = fabs(at_start) * step;
        of->sampled.end = a->start - a->delay;
        while (!of->given && of->sampled.end < a->start)
            PNBCI_TRY(
                sample_on(of, stretch_length((a->start - of->sampled.end) / 32, step), a->start));
        for (int64_t back = steps; back > 0 && table_of(of)->count > 0; back--) {
            const double from = fmax(a->start - (double)back * step, a->start - a->delay);
            if (from < a->start - (double)(back - 1) * step)
                note_bending(a, of, from, a->start - (double)(back - 1) * step);
        }
    }
    return PNBC_OK;
}

static bool is_integrated(const waveform *of, int64_t step) {
    int64_t low = 0, high = of->ranges;
    while (low < high) {
        const int64_t middle = (low + high) / 2;
        if (step < of->integrated[middle].first)
            high = middle;
        else if (step > of->integrated[middle].last)
            low = middle + 1;
        else
            return true;
    }
    return false;
}

pnbc_status pnbci_amplitudes_examine(pnbci_amplitudes *amplitudes, int64_t step, double from,
                                     double to, pnbci_roughness *roughness) {
    pnbci_amplitudes *a = amplitudes;
    const double low = a->sign * from, high = a->sign * to, span = a->end - a->start;
    const double length = stretch_length(span / STRETCHES, high - low);
    *roughness = PNBCI_SAMPLED;
    for (int64_t n = 0; high > low && n < a->waveforms; n++) {
        waveform *of = &a->waveform[n];
        if (of->source && a->uneven) /* the control of the error has a search of its own */
            continue;
        if (!of->given && of->sampled.end == a->start)
            for (int octave = (int)fmin(span / (high - low), MOST_OCTAVES); octave > 0; octave--)
                PNBCI_TRY(
                    sample_on(of, a->start + ldexp(length, 1 - octave) - of->sampled.end, a->end));
        while (!of->given && of->sampled.end < high)
            PNBCI_TRY(sample_on(of, length, a->end));
        if (!a->keeps_all)
            pnbci_piecewise_forget(&of->sampled, low - a->delay - (high - low));
        const pnbci_roughness own = note_bending(a, of, low, high);
        if (of->delayed ? a->uneven || low < of->until : low < of->until && own != PNBCI_SAMPLED) {
            if (of->integrated[of->ranges - 1].last < step - 1) {
                if (a->keeps_all)
                    PNBCI_TRY(PNBCI_GROW(of->integrated, of->ranges));
                of->ranges += a->keeps_all;
                of->integrated[of->ranges - 1].first = step;
            }
            of->integrated[of->ranges - 1].last = step;
        }
        if (is_integrated(of, step) && *roughness != PNBCI_UNRESOLVED)
            *roughness = own == PNBCI_UNRESOLVED ? own : PNBCI_INTEGRATED;
    }
    return PNBC_OK;
}

/* ---- Flashes ---- */

static int steps_left(const pnbci_amplitudes *a, int64_t step) {
    const int steps = a->spreads_flashes ? PNBCI_FLASH_STEPS : 1;
    const int64_t since = a->set_off > 0 ? step - a->flash[a->set_off - 1].step : steps;
    return since < steps ? steps - (int)since : 0;
}

int pnbci_amplitudes_set_off(pnbci_amplitudes *amplitudes, int64_t step, double t, double before) {
    pnbci_amplitudes *a = amplitudes;
    const double s = a->sign * t;
    for (; a->set_off < a->flashes && a->flash[a->set_off].when <= s + 1e-9 * before;
         a->set_off++) {
        flash *next = &a->flash[a->set_off];
        next->step = step;
        next->early = s > next->when && before > 0 ? fmin((s - next->when) / before, 1) : 0;
    }
    return steps_left(a, step);
}

double pnbci_amplitudes_flash_ahead(const pnbci_amplitudes *amplitudes, bool last) {
    const pnbci_amplitudes *a = amplitudes;
    return a->sign *
           (a->set_off < a->flashes ? a->flash[last ? a->flashes - 1 : a->set_off].when : a->end);
}

bool pnbci_amplitudes_within_flash(const pnbci_amplitudes *amplitudes, int64_t step, double t) {
    const pnbci_amplitudes *a = amplitudes;
    const double s = a->sign * t, latest = a->set_off > 0 ? a->flash[a->set_off - 1].instant : 0;
    return steps_left(a, step) > 0 || (a->set_off < a->flashes && a->flash[a->set_off].when < s) ||
           (a->set_off > 0 && pnbci_within_rounding(s, latest, fabs(latest)));
}

/* A flash that is spread has the amplitude, in units of one over the step, of the polyline through
 * (0, 0), (1, 2 + early), (2, -1 - early) and (3, 0), from the first step that starts after it. On
 * the whole steps and on the half steps alike its sum is 1 and its mean time is the instant, which
 * keeps the particles and the second order. No step has to end at the instant. */
static double flash_amplitude(const pnbci_step_node *node, const pnbc_source *source) {
    const pnbci_amplitudes *a = node->amplitudes;
    const flash key = {.instant = a->sign * source->instant};
    const flash *found =
        a->flashes > 0 ? bsearch(&key, a->flash, (size_t)a->flashes, sizeof key, compare_flashes)
                       : NULL;
    if (!found || node->step < found->step || node->step - found->step >= PNBCI_FLASH_STEPS)
        return 0;
    const int64_t since = node->step - found->step;
    const double corner[] = {0, 2 + found->early, -1 - found->early, 0}, x = node->fraction;
    return node->amplitude *
           (a->spreads_flashes ? (1 - x) * corner[since] + x * corner[since + 1] : since == 0);
}

static const waveform *find_waveform(const pnbci_amplitudes *a, const pnbc_source *source) {
    if (!a || a->waveforms == 0 || !(source->amplitude || source->function))
        return NULL;
    if (source->amplitude && a->waveform->function == source->amplitude &&
        a->waveform->user == source->amplitude_user)
        return a->waveform;
    const waveform key = key_of(source);
    return bsearch(&key, a->waveform, (size_t)a->waveforms, sizeof key, compare_waveforms);
}

bool pnbci_source_time(const pnbc_source *source, const pnbci_step_node *node, double t, int64_t n,
                       double *time, double *weight) {
    const waveform *of = find_waveform(node->amplitudes, source);
    *time = t;
    *weight = 1;
    return of && is_integrated(of, node->step)
               ? pnbci_piecewise_fit_point(&of->sampled, node->from, node->to, node->fit, n, time,
                                           weight)
               : n == 0;
}

bool pnbci_source_is_constant(const pnbc_source *source, const pnbci_step_node *node,
                              double shortest, double longest) {
    const waveform *of = find_waveform(node->amplitudes, source);
    const double margin = 1e-6 * (longest + node->to - node->from);
    return of && node->step >= 0 && !source->spectrum.factor &&
           pnbci_piecewise_covers(table_of(of), node->to - shortest) &&
           pnbci_piecewise_is_constant(table_of(of), node->from - longest - margin,
                                       node->to - shortest + margin);
}

pnbc_status pnbci_source_amplitude_with(const pnbc_source *source, double t, pnbci_step_node node,
                                        double *value) {
    pnbci_amplitudes *a = node.amplitudes;
    if (node.modulation.acts) {
        const double lag = node.modulation.omega * (node.t - t + source->instant);
        PNBCI_TRY(pnbci_source_amplitude(source, t, value));
        *value *= node.modulation.component ? -sin(lag) : cos(lag);
        return PNBC_OK;
    }
    if (source->flashes) {
        *value = a && node.amplitude != 0 ? flash_amplitude(&node, source) : 0;
        return pnbci_spectrum_apply(&source->spectrum, t, value);
    }
    const waveform *of = source->amplitude ? find_waveform(a, source) : NULL;
    if (!of)
        return pnbci_source_amplitude(source, t, value);
    const pnbci_piecewise *table = table_of(of);
    const double delay = node.t - t;
    a->delay = delay > a->delay ? delay : a->delay;
    if (node.step < 0 && delay > 0)
        *value = 0;
    else if (is_integrated(of, node.step) && pnbci_piecewise_covers(table, node.to - delay))
        *value = pnbci_piecewise_fit(table, node.from - delay, node.to - delay, node.fit);
    else if (of->delayed && pnbci_piecewise_covers(table, t))
        *value = pnbci_piecewise_value_near(table, t, &a->near);
    else
        return pnbci_source_amplitude(source, t, value);
    return source->spectrum.factor ? pnbci_spectrum_apply(&source->spectrum, t, value) : PNBC_OK;
}
