/* The unknowns are the currents in discrete directions, up and down. A uniform layer is the same
 * from both sides, with a reflection matrix r and a transmission matrix t. Those of a very thin
 * layer come from the trapezoidal rule, and two equal layers give
 *
 *     r' = r + t (1 - r r)^-1 r t,      t' = t (1 - r r)^-1 t.
 *
 * The layers are then added from the low face up, and the currents found from the high face down.
 *
 * Three kinds of unknown are not among the Gauss directions. Each beam is a direction of weight 0.
 * `unit` is 1 on the way up, and its column holds the volume source. `flux` adds up the scalar flux
 * of the layers that it passes. */
#include "support/doubling.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_DIRECTIONS = 64, MOST = 3 * MOST_DIRECTIONS + REF_SOURCES + 2 };
static const double PI = 3.14159265358979323846;

typedef struct {
    const ref_problem *problem;
    int gauss, unit, flux, n; /* beams lie between `gauss` and `unit` */
    int degree;
    double mu[MOST], weight[MOST];
    double entering[2][MOST]; /* at the low and the high face */
    double *legendre;         /* P_l(mu_i), n x (degree + 1) */
} slab;

/* Matrices are stored by rows. */
typedef struct {
    double *r, *t, absorption;
    double *passed, rising[MOST]; /* up at its low side = passed (down at its high side) + rising */
} layer;

static double *new_matrix(int n, double diagonal) {
    double *m = calloc((size_t)n * (size_t)n, sizeof *m);
    if (!m)
        abort();
    for (int i = 0; i < n; i++)
        m[i * n + i] = diagonal;
    return m;
}

/* c += sign a b, where b and c have this many columns. */
static void add_product(int n, int columns, double sign, const double *a, const double *b,
                        double *c) {
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, n, columns, n, sign, a, n, b, columns, 1,
                c, columns);
}

static double *product(int n, const double *a, const double *b) {
    double *c = new_matrix(n, 0);
    add_product(n, n, 1, a, b, c);
    return c;
}

/* b becomes a^-1 b, and a is released. */
static void solve(int n, int columns, double *a, double *b) {
    lapack_int pivots[MOST];
    if (LAPACKE_dgesv(LAPACK_ROW_MAJOR, n, columns, a, n, pivots, b, columns) != 0)
        abort();
    free(a);
}

/* c becomes (1 - a b)^-1 c: all orders of reflection between a and b. */
static void reflect_between(int n, int columns, const double *a, const double *b, double *c) {
    double *m = new_matrix(n, 1);
    add_product(n, n, -1, a, b, m);
    solve(n, columns, m, c);
}

static void legendre(double x, int degree, double *p) {
    p[0] = 1;
    p[1] = x;
    for (int l = 1; l < degree; l++)
        p[l + 1] = ((2 * l + 1) * x * p[l] - l * p[l - 1]) / (l + 1);
}

/* A Gauss rule in the square root of mu - low, since the intensity is not smooth just above 0 and
 * above a critical cosine. */
static void add_range(slab *s, int count, double low, double high) {
    for (int i = 0; i < count; i++) {
        double x = -cos(PI * (i + 0.75) / (count + 0.5)), slope = 1, p[MOST_DIRECTIONS + 1];
        for (int newton = 0; newton < 6; newton++) {
            legendre(x, count, p);
            slope = count * (x * p[count] - p[count - 1]) / (x * x - 1);
            x -= p[count] / slope;
        }
        const double root = (x + 1) / 2;
        s->mu[s->gauss] = low + (high - low) * root * root;
        s->weight[s->gauss++] = (high - low) * root * 2 / ((1 - x * x) * slope * slope);
    }
}

static double index_of(const slab *s, int side) {
    const ref_wall wall = s->problem->wall[REF_Z_LOW + side];
    return wall.kind == REF_FRESNEL ? wall.parameter : 1;
}

static void choose_directions(slab *s, int count) {
    double split[2];
    for (int side = 0; side < 2; side++)
        split[side] = index_of(s, side) > 1 ? sqrt(1 - pow(index_of(s, side), -2)) : 0.15;
    const double first = fmin(split[0], split[1]), second = fmax(split[0], split[1]);
    add_range(s, count, 0, first);
    if (second > first)
        add_range(s, count, first, second);
    add_range(s, count, second, 1);

    s->unit = s->gauss;
    for (int q = 0; q < s->problem->sources; q++) {
        const ref_source *source = &s->problem->source[q];
        const int side = source->face % 2;
        const double index = index_of(s, side), mu0 = fabs(source->direction[2]);
        double refracted;
        if (source->kind == REF_BEAM && ref_fresnel(1 / index, mu0, &refracted) < 1) {
            s->entering[side][s->unit] =
                source->strength * mu0 * (1 - ref_fresnel(1 / index, mu0, &refracted));
            s->mu[s->unit++] = refracted;
        }
        for (int i = 0; i < s->gauss && source->kind == REF_INFLOW; i++)
            s->entering[side][i] += 2 * PI * s->mu[i] * s->weight[i] * source->strength * index *
                                    index * (1 - ref_fresnel(index, s->mu[i], &refracted));
    }
    s->entering[0][s->unit] = 1;
    s->flux = s->unit + 1;
    s->n = s->unit + 2;
    s->degree = 2 * count - 1;
    s->legendre = new_matrix(s->n, 0);
    for (int i = 0; i < s->unit; i++)
        legendre(s->mu[i], s->degree, &s->legendre[i * s->n]);
}

/* d up/dz = -loss up + gain down at z. Gives the extinction, and writes the absorption. */
static double rates(const slab *s, double z, double *loss, double *gain, double *absorption) {
    const ref_problem *problem = s->problem;
    const double x[3] = {0, 0, z};
    double moments[2 * MOST_DIRECTIONS] = {0}, emitted = 0;
    *absorption = 0;
    for (int m = 0; m < problem->materials; m++) {
        const ref_cross_sections c = problem->material[m].group[0];
        const double density = ref_density_at(&problem->material[m].density, x);
        const double peak = c.g > 0 ? pow(c.g, s->degree + 1) : 0; /* delta-M */
        *absorption += density * c.absorption;
        for (int l = 0; l <= s->degree; l++)
            moments[l] += density * c.scattering * (pow(c.g, l) - peak);
    }
    for (int q = 0; q < problem->sources; q++)
        if (problem->source[q].kind == REF_VOLUME && ref_contains(&problem->source[q].region, x))
            emitted += problem->source[q].strength;

    const int n = s->n;
    for (int j = 0; j < s->unit; j++) {
        double scattered = 0; /* as the rule sums it, so that no particle is lost */
        for (int i = 0; i < s->gauss; i++) {
            double part[2] = {0, 0};
            for (int l = 0; l <= s->degree; l++)
                part[l % 2] +=
                    (l + 0.5) * moments[l] * s->legendre[i * n + l] * s->legendre[j * n + l];
            loss[i * n + j] = -s->weight[i] * (part[0] + part[1]) / s->mu[j];
            gain[i * n + j] = s->weight[i] * (part[0] - part[1]) / s->mu[j];
            scattered += 2 * s->weight[i] * part[0];
        }
        loss[j * n + j] += (*absorption + scattered) / s->mu[j];
        gain[j * n + s->unit] = 2 * PI * s->weight[j] * emitted;
        loss[j * n + s->unit] = -gain[j * n + s->unit];
        gain[s->flux * n + j] = 1 / s->mu[j];
        loss[s->flux * n + j] = -1 / s->mu[j];
    }
    return *absorption + moments[0];
}

static void double_up(const slab *s, double low, double high, layer *y) {
    const int n = s->n;
    double *loss = new_matrix(n, 0), *gain = new_matrix(n, 0);
    const double depth = rates(s, (low + high) / 2, loss, gain, &y->absorption) * (high - low);
    const int doublings = depth > 0 ? (int)fmax(ceil(log2(depth / 2e-5)), 4) : 0;
    const double half = ldexp(high - low, -doublings - 1);
    double *inverse[2];
    for (int k = 0; k < 2; k++) {
        double *m = new_matrix(n, 1);
        for (int i = 0; i < n * n; i++)
            m[i] += half * (k ? loss[i] + gain[i] : loss[i] - gain[i]);
        solve(n, n, m, inverse[k] = new_matrix(n, 1));
    }
    y->r = loss;
    y->t = gain;
    for (int i = 0; i < n * n; i++) {
        y->r[i] = inverse[0][i] - inverse[1][i];
        y->t[i] = inverse[0][i] + inverse[1][i] - (i % (n + 1) == 0);
    }
    double *up = inverse[0]; /* between the halves */
    free(inverse[1]);
    for (int k = 0; k < doublings; k++) {
        memcpy(up, y->t, (size_t)(n * n) * sizeof *up);
        reflect_between(n, n, y->r, y->r, up);
        double *down = product(n, y->r, up), *t = product(n, y->t, up);
        add_product(n, n, 1, y->t, down, y->r);
        free(down);
        free(y->t);
        y->t = t;
    }
    free(up);
}

/* What a wall sends back, and the share of each direction that leaves. */
static double *wall_matrix(const slab *s, int side, double *leaving) {
    const ref_wall wall = s->problem->wall[REF_Z_LOW + side];
    double *m = new_matrix(s->n, 0), refracted;
    for (int j = 0; j < s->unit; j++) {
        const double back = wall.kind == REF_VACUUM   ? 0
                            : wall.kind == REF_MIRROR ? 1
                            : wall.kind == REF_FRESNEL
                                ? ref_fresnel(wall.parameter, s->mu[j], &refracted)
                                : wall.parameter;
        leaving[j] = 1 - back;
        for (int i = 0; i < s->unit; i++)
            m[i * s->n + j] =
                back * (wall.kind == REF_LAMBERT ? 2 * s->mu[i] * s->weight[i] : i == j);
    }
    return m;
}

static void read_surface(const slab *s, ref_detector_kind kind, int side, double z,
                         const double *currents, const double *shares, ref_readings *readings) {
    const ref_problem *problem = s->problem;
    const double rounding = 2e-12 * (problem->box.high[2] - problem->box.low[2]);
    for (int d = 0; d < problem->detectors; d++) {
        const ref_detector *detector = &problem->detector[d];
        if (detector->kind == kind && detector->face == REF_Z_LOW + side &&
            (kind == REF_LEAVING || fabs(z - detector->position) <= rounding))
            for (int i = 0; i < s->unit; i++)
                readings->value[d] += currents[i] * (shares ? shares[i] : 1);
    }
}

static void read_layer(const slab *s, double z, double flux, double absorption,
                       ref_readings *readings) {
    for (int d = 0; d < s->problem->detectors; d++) {
        const ref_detector *detector = &s->problem->detector[d];
        if (detector->kind <= REF_ABSORBED && ref_contains(&detector->region, (double[]){0, 0, z}))
            readings->value[d] += detector->kind == REF_FLUX ? flux : absorption * flux;
    }
}

ref_readings doubling(const ref_problem *problem, int directions) {
    slab s = {.problem = problem};
    double edges[REF_EDGES], leaving[2][MOST], up[MOST], down[MOST];
    const int count = ref_edges(problem, 2, edges);
    layer *layers = calloc((size_t)count, sizeof *layers);
    if (!layers || count < 1 || directions > MOST_DIRECTIONS ||
        problem->wall[REF_Z_LOW].kind == REF_PERIODIC)
        abort();
    choose_directions(&s, directions);
    const int n = s.n;
    const size_t bytes = (size_t)n * sizeof *up;

    /* At each edge, the current up is `below` times the current down, plus the vector `up`. */
    double *below = wall_matrix(&s, 0, leaving[0]), *top = wall_matrix(&s, 1, leaving[1]);
    memcpy(up, s.entering[0], bytes);
    for (int k = 0; k < count; k++) {
        layer *y = &layers[k];
        double_up(&s, edges[k], edges[k + 1], y);
        reflect_between(n, n, below, y->r, y->passed = product(n, below, y->t));
        reflect_between(n, 1, below, y->r, memcpy(y->rising, up, bytes));
        add_product(n, n, 1, y->t, y->passed, memcpy(below, y->r, (size_t)n * bytes));
        add_product(n, 1, 1, y->t, y->rising, memset(up, 0, bytes));
    }
    add_product(n, 1, 1, top, up, memcpy(down, s.entering[1], bytes));
    reflect_between(n, 1, top, below, down);
    add_product(n, 1, 1, below, down, up);

    ref_readings readings = {{0}, {0}};
    read_surface(&s, REF_LEAVING, 1, 0, up, leaving[1], &readings);
    for (int k = count - 1; k >= 0; k--) {
        layer *y = &layers[k];
        double next[MOST] = {0};
        add_product(n, 1, 1, y->passed, down, memcpy(up, y->rising, bytes));
        up[s.flux] = down[s.flux] = 0;
        add_product(n, 1, 1, y->r, up, next);
        add_product(n, 1, 1, y->t, down, next);
        memcpy(down, next, bytes);
        read_layer(&s, (edges[k] + edges[k + 1]) / 2, down[s.flux], y->absorption, &readings);
        read_surface(&s, REF_PLANE, 0, edges[k], down, NULL, &readings);
        read_surface(&s, REF_PLANE, 1, edges[k], up, NULL, &readings);
        free(y->r);
        free(y->t);
        free(y->passed);
    }
    read_surface(&s, REF_LEAVING, 0, 0, down, leaving[0], &readings);
    free(layers);
    free(below);
    free(top);
    free(s.legendre);
    return readings;
}
