#include "medium/piecewise.h"

#include "core/memory.h"

#include <math.h>

/* Of the area of a sampled stretch, or of this share of the largest such area before it. */
static const double tolerance = 1e-6, least_share = 1e-9;

/* A stretch with less than this share counts as 0, which ends the tail of a pulse. */
static const double negligible = 1e-30;

/* Further than any time, and near enough for differences. */
static const double far = 1e300;

/* A stretch takes no more, so that noise has a bounded cost. A jump takes about 20. */
enum { MOST_HALVINGS = 256 };

enum { RESERVED = 256 }; /* a power of 2, as the room always is */

pnbc_status pnbci_piecewise_reserve(pnbci_piecewise *function) {
    function->room = RESERVED;
    return PNBCI_NEW(function->piece, RESERVED);
}

static pnbc_status append(pnbci_piecewise *f, pnbci_piece piece) {
    const double *c = piece.c;
    if (c[1] == 0 && c[2] == 0 && c[3] == 0 && c[4] == 0) {
        piece.scale = 0;
        if (f->count > 0 && f->piece[f->count - 1].scale == 0 &&
            f->piece[f->count - 1].c[0] == c[0])
            return PNBC_OK;
    }
    if (f->count == f->room) {
        PNBCI_TRY(PNBCI_GROW(f->piece, f->count));
        f->room = f->count > 0 ? 2 * f->count : 1;
    }
    f->piece[f->count++] = piece;
    return PNBC_OK;
}

pnbc_status pnbci_piecewise_from_points(const double *times, const double *values, int64_t count,
                                        pnbci_piecewise *function) {
    const double sign = times[count - 1] < times[0] ? -1 : 1;
    *function = (pnbci_piecewise){.sign = sign, .end = far};
    PNBCI_TRY(append(function, (pnbci_piece){.start = -far}));
    for (int64_t i = 0; i + 1 < count; i++) {
        const double width = sign * (times[i + 1] - times[i]);
        if (width > 1 / far)
            PNBCI_TRY(append(
                function,
                (pnbci_piece){sign * times[i], 1 / width, {values[i], values[i + 1] - values[i]}}));
    }
    return append(function, (pnbci_piece){.start = sign * times[count - 1]});
}

static double evaluate(const pnbci_piece *piece, double s) {
    const double *c = piece->c, x = piece->scale * (s - piece->start);
    return c[0] + x * (c[1] + x * (c[2] + x * (c[3] + x * c[4])));
}

/* Through five equally spaced values, which are `stride` apart in y, by forward differences. */
static pnbci_piece quartic(double start, double width, const double *y, int64_t stride) {
    double d[5];
    for (int64_t k = 0; k < 5; k++)
        d[k] = y[k * stride];
    for (int order = 1; order < 5; order++)
        for (int k = 4; k >= order; k--)
            d[k] -= d[k - 1];
    return (pnbci_piece){start,
                         1 / width,
                         {d[0], 4 * (d[1] - d[2] / 2 + d[3] / 3 - d[4] / 4),
                          8 * (d[2] - d[3] + d[4] * 11 / 12), 64 * (d[3] / 6 - d[4] / 4),
                          d[4] * 32 / 3}};
}

/* Nine equally spaced samples. */
typedef struct {
    double start, end, y[9];
} interval;

static double area_of(const interval *in) {
    double sum = (fabs(in->y[0]) + fabs(in->y[8])) / 2;
    for (int k = 1; k < 8; k++)
        sum += fabs(in->y[k]);
    return sum * (in->end - in->start) / 8;
}

static pnbc_status sample(const pnbci_piecewise *f, pnbci_sampler sampler, interval *in, int first,
                          int stride) {
    for (int k = first; k <= 8; k += stride) {
        const double s = k < 8 ? in->start + (in->end - in->start) * k / 8 : in->end;
        PNBCI_TRY(sampler.call(sampler.context, f->sign * s, &in->y[k]));
    }
    return PNBC_OK;
}

/* An interval is halved until the quartic through its even samples meets the odd ones. */
pnbc_status pnbci_piecewise_extend(pnbci_piecewise *function, pnbci_sampler sampler, double end) {
    enum { DEEPEST = 48 };
    interval stack[DEEPEST];
    stack[0] = (interval){function->end, end, {function->last}};
    PNBCI_TRY(sample(function, sampler, stack, function->count > 0, 1));
    double area = area_of(stack);
    if (area < negligible * function->largest) {
        function->last = stack->y[8];
        PNBCI_TRY(append(function, (pnbci_piece){.start = function->end}));
        function->end = end;
        return PNBC_OK;
    }
    for (int top = 0, halvings = 0; top >= 0;) {
        const interval in = stack[top];
        const double width = in.end - in.start, middle = in.start + width / 2;
        const pnbci_piece coarse = quartic(0, 8, in.y, 2);
        double miss = 0;
        for (int k = 1; k < 8; k += 2)
            miss = fmax(miss, fabs(in.y[k] - evaluate(&coarse, k)));
        if (miss * width <= tolerance * fmax(area, least_share * function->largest) + 1 / far ||
            width <= 1e-14 * fabs(middle) || top + 1 == DEEPEST || halvings == MOST_HALVINGS) {
            const double half = fmax(width / 2, 1 / far);
            PNBCI_TRY(append(function, quartic(in.start, half, in.y, 1)));
            PNBCI_TRY(append(function, quartic(middle, half, in.y + 4, 1)));
            function->end = in.end;
            function->last = in.y[8];
            top--;
            continue;
        }
        interval *const halves[2] = {&stack[top + 1], &stack[top]};
        for (int64_t side = 0; side < 2; side++) {
            *halves[side] = (interval){side ? middle : in.start, .end = side ? in.end : middle};
            for (int64_t k = 0; k <= 4; k++)
                halves[side]->y[2 * k] = in.y[4 * side + k];
            PNBCI_TRY(sample(function, sampler, halves[side], 1, 2));
        }
        area += area_of(halves[0]) + area_of(halves[1]) - area_of(&in);
        top++;
        halvings++;
    }
    function->largest = fmax(function->largest, area);
    return PNBC_OK;
}

/* The piece that holds s, or the nearest one. A long run is mostly in its last. */
static int64_t piece_at(const pnbci_piecewise *f, double s) {
    const pnbci_piece *low = f->piece;
    if (low[f->count - 1].start <= s)
        return f->count - 1;
    for (int64_t left = f->count; left > 1; left -= left / 2)
        low += low[left / 2].start <= s ? left / 2 : 0;
    return low - f->piece;
}

/* Only when that is most of them, so that each is moved about once. */
void pnbci_piecewise_forget(pnbci_piecewise *function, double s) {
    if (function->count < RESERVED / 2 || function->piece[function->count / 2].start > s)
        return;
    const int64_t first = piece_at(function, s);
    function->count -= first;
    memmove(function->piece, function->piece + first,
            (size_t)function->count * sizeof *function->piece);
}

bool pnbci_piecewise_covers(const pnbci_piecewise *function, double t) {
    const double s = function->sign * t;
    return function->count > 0 && s >= function->piece->start && s <= function->end;
}

bool pnbci_piecewise_is_constant(const pnbci_piecewise *function, double from, double to) {
    const double a = function->sign * from, b = function->sign * to;
    if (function->count == 0)
        return false;
    const pnbci_piece *piece = &function->piece[piece_at(function, a < b ? b : a)];
    return piece->scale == 0 && piece->start <= (a < b ? a : b);
}

double pnbci_piecewise_value(const pnbci_piecewise *function, double t) {
    const double s = function->sign * t;
    return evaluate(&function->piece[piece_at(function, s)], s);
}

double pnbci_piecewise_value_near(const pnbci_piecewise *function, double t, int64_t *near) {
    const pnbci_piece *piece = function->piece;
    const double s = function->sign * t;
    int64_t n = *near < function->count ? *near : 0;
    n -= n > 0 && piece[n].start > s;
    n += n + 1 < function->count && piece[n + 1].start <= s;
    if (piece[n].start > s || (n + 1 < function->count && piece[n + 1].start <= s))
        n = piece_at(function, s);
    *near = n;
    return evaluate(&piece[n], s);
}

/* The part of piece n in [low, high]. */
static void clip(const pnbci_piecewise *f, int64_t n, double low, double high, double part[2]) {
    part[0] = low > f->piece[n].start ? low : f->piece[n].start;
    const double end = n + 1 < f->count ? f->piece[n + 1].start : f->end;
    part[1] = high < end ? high : end;
}

/* The line is the mean of the function times 1 + 12 (x - 1/2) (y - 1/2) over the fractions y. Three
 * Gauss points are exact on a piece. */
static inline void gauss_point(const double part[2], double a, double b, double x, int point,
                               double *s, double *weight) {
    const double width = part[1] - part[0], inverse = 1 / (b - a);
    *s = part[0] + width * (0.5 + point * sqrt(0.15));
    *weight = width * fabs(inverse) * (point ? 5.0 / 18 : 8.0 / 18) *
              (1 + 12 * (x - 0.5) * ((*s - a) * inverse - 0.5));
}

double pnbci_piecewise_fit(const pnbci_piecewise *function, double from, double to, double x) {
    const double a = function->sign * from, b = function->sign * to;
    const double low = a < b ? a : b, high = a < b ? b : a;
    int64_t n = piece_at(function, low);
    const pnbci_piece *first = &function->piece[n];
    if (high - low < 1 / far ||
        (first->scale == 0 && (n + 1 == function->count || first[1].start > high)))
        return evaluate(first, low);
    double sum = 0, part[2], s, weight;
    for (; n < function->count && function->piece[n].start < high; n++) {
        clip(function, n, low, high, part);
        for (int point = -1; point <= 1; point++) {
            gauss_point(part, a, b, x, point, &s, &weight);
            sum += weight * evaluate(&function->piece[n], s);
        }
    }
    return sum;
}

bool pnbci_piecewise_fit_point(const pnbci_piecewise *function, double from, double to, double x,
                               int64_t n, double *t, double *weight) {
    const double a = function->sign * from, b = function->sign * to;
    const int64_t piece = piece_at(function, fmin(a, b)) + n / 3;
    double part[2];
    if (piece >= function->count || function->piece[piece].start >= fmax(a, b))
        return false;
    clip(function, piece, fmin(a, b), fmax(a, b), part);
    gauss_point(part, a, b, x, (int)(n % 3) - 1, t, weight);
    *t *= function->sign;
    return true;
}

pnbci_bending pnbci_piecewise_bending(const pnbci_piecewise *function, double from, double to) {
    const double a = function->sign * from, b = function->sign * to, margin = 1e-6 * fabs(b - a);
    const double low = fmin(a, b) - margin, high = fmax(a, b) + margin;
    const double first = pnbci_piecewise_value(function, from);
    const double last = pnbci_piecewise_value(function, to);
    const double bulge = pnbci_piecewise_value(function, (from + to) / 2) - (first + last) / 2;
    pnbci_bending found = {0};
    double part[2];
    for (int64_t n = piece_at(function, low);
         margin > 1 / far && n < function->count && function->piece[n].start <= high; n++) {
        clip(function, n, low, high, part);
        for (int k = 0; k <= 4; k++) {
            const double s = part[0] + (part[1] - part[0]) * k / 4, x = (s - a) / (b - a);
            const double value = evaluate(&function->piece[n], s);
            const double above = value - first - x * (last - first);
            found.size = fmax(found.size, fabs(value));
            found.from_chord = fmax(found.from_chord, fabs(above));
            found.from_parabola = fmax(found.from_parabola, fabs(above - 4 * x * (1 - x) * bulge));
        }
    }
    return found;
}
