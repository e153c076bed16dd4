/* Each problem is drawn in a box of depth 1 along z, and then put into another unit of length.
 * No expression draws twice, since C leaves the order of such draws open. A change here needs
 * `make untidy-tables`. */
#include "support/untidy.h"

#include "support/check.h"
#include "support/table.h"

static uint64_t seed_of(int number, uint64_t family) {
    uint64_t z = ((uint64_t)number + (family << 32) + 1) * 0x9e3779b97f4a7c15U;
    z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9U;
    return z ^ z >> 27;
}

static bool chance(uint64_t *seed, double probability) {
    return random_real(seed, 0, 1) < probability;
}

static double random_scale(uint64_t *seed, double low, double high) {
    return low * pow(high / low, random_real(seed, 0, 1));
}

/* Narrows a region along an axis to a random part of the box, with a share of its side between
 * `least` and `most`. An absent axis stays without bounds. */
static void random_part(uint64_t *seed, const ref_problem *p, int axis, double least, double most,
                        ref_region *region) {
    const double side = p->box.high[axis] - p->box.low[axis];
    const double share = random_scale(seed, least, most);
    region->low[axis] = p->box.low[axis] + side * random_real(seed, 0, 1 - share);
    region->high[axis] = region->low[axis] + side * share;
}

/* A material of this extinction in a region. It absorbs no more than lets diffuse light fade by
 * exp(-fading) over a unit length. */
static ref_material *add_material(uint64_t *seed, ref_problem *p, ref_region region,
                                  double extinction, double fading) {
    ref_material *m = &p->material[p->materials++];
    const double draw = random_real(seed, 0, 1);
    const double g = draw < 0.3 ? 0 : draw < 0.4 ? -5 * (draw - 0.3) : 1.5 * (draw - 0.4);
    const double most = fmax(fading, extinction) == fading
                            ? extinction
                            : fading * fading / (3 * extinction * (1 - g) + fading);
    const double absorption = fmin(extinction * random_scale(seed, 1e-3, 1), most);
    m->group[0] = (ref_cross_sections){absorption, extinction - absorption, g};
    m->delta_m = chance(seed, 0.5);
    m->density.boxes = 1;
    m->density.box[0].region = region;
    m->density.box[0].value = 1;
    return m;
}

/* Up to four layers that fill the depth. With `gap`, one of them is air. */
static void add_layers(uint64_t *seed, ref_problem *p, double extinction, double fading, bool gap) {
    const int count = random_int(seed, gap ? 2 : 1, 4);
    const int air = gap ? random_int(seed, 0, count - 1) : -1;
    ref_region layer = {{0}, {0}};
    for (int i = 0; i < count; i++) {
        layer.low[2] = layer.high[2];
        layer.high[2] = i == count - 1 ? 1 : (i + random_real(seed, 0.6, 1.4)) / count;
        const double factor = random_scale(seed, 0.2, 2);
        if (i != air)
            add_material(seed, p, layer, factor * extinction, fading);
    }
}

/* Much thinner than a cell, on a face or inside, and mixed with whatever else is there. */
static void add_film(uint64_t *seed, ref_problem *p, double thinnest) {
    ref_region film = {{0}, {0}};
    random_part(seed, p, 2, thinnest, 0.02, &film);
    const double thickness = film.high[2] - film.low[2], depth = random_scale(seed, 0.05, 3);
    if (chance(seed, 0.4)) {
        film.low[2] = 0;
        film.high[2] = thickness;
    }
    ref_cross_sections *c = add_material(seed, p, film, depth / thickness, 2 / thickness)->group;
    if (chance(seed, 0.5)) {
        c->absorption = fmin(depth, 1.5) / thickness;
        c->scattering *= 0.1;
    }
}

static void add_voxels(uint64_t *seed, ref_problem *p, double extinction, double fading, int most,
                       bool holes) {
    ref_density *density = &add_material(seed, p, p->box, extinction, fading)->density;
    density->boxes = 0;
    density->block = p->box;
    int count = 1;
    for (int a = 0; a < 3; a++)
        count *= density->counts[a] = ref_bounded(&p->box, a) ? random_int(seed, 2, most) : 1;
    for (int v = 0; v < count; v++)
        density->voxels[v] = holes && v > 0 && chance(seed, 0.2) ? 0 : random_scale(seed, 0.1, 2);
}

static ref_wall random_wall(uint64_t *seed, bool may_mirror) {
    const double draw = random_real(seed, 0, 1), share = random_real(seed, 0, 1);
    if (draw < 0.4)
        return (ref_wall){REF_VACUUM, 0};
    if (draw < 0.65)
        return (ref_wall){REF_FRESNEL, share < 0.1 ? 0.75 + share : 1.05 + 0.55 * share};
    if (draw > 0.9 && may_mirror)
        return (ref_wall){REF_MIRROR, 0};
    return (ref_wall){draw < 0.78 ? REF_SPECULAR : REF_LAMBERT, 0.1 + 0.8 * share};
}

/* A source on a face along z, or in a part of the depth. */
static ref_source *add_source(uint64_t *seed, ref_problem *p, ref_source_kind kind, int face,
                              double least_cosine) {
    ref_source *s = &p->source[p->sources++];
    *s = (ref_source){.kind = kind, .face = face, .strength = random_scale(seed, 0.1, 10)};
    if (kind == REF_VOLUME)
        random_part(seed, p, 2, 0.02, 0.9, &s->region);
    if (kind == REF_BEAM) {
        const ref_wall wall = p->wall[face]; /* a beam must not be totally reflected */
        const double least = wall.kind == REF_FRESNEL && wall.parameter < 1 ? 0.75 : least_cosine;
        const double mu = chance(seed, 0.35) ? 1 : random_real(seed, least, 1);
        const double azimuth = ref_bounded(&p->box, 1) ? random_real(seed, 0, 6.28) : 0;
        s->direction[0] = sqrt(1 - mu * mu) * cos(azimuth);
        s->direction[1] = sqrt(1 - mu * mu) * sin(azimuth);
        s->direction[2] = face == REF_Z_LOW ? mu : -mu;
    }
    return s;
}

static ref_source_kind random_kind(uint64_t *seed) {
    const double draw = random_real(seed, 0, 1);
    return draw < 0.55 ? REF_BEAM : draw < 0.8 ? REF_INFLOW : REF_VOLUME;
}

static ref_detector *add_detector(ref_problem *p, ref_detector_kind kind, int face) {
    p->detector[p->detectors] = (ref_detector){.kind = kind, .face = face};
    return &p->detector[p->detectors++];
}

/* What leaves each face along z, what is absorbed, and the flux in a part of the box. */
static void add_detectors(uint64_t *seed, ref_problem *p, double least) {
    for (int face = REF_Z_LOW; face <= REF_Z_HIGH; face++)
        if (p->wall[face].kind != REF_MIRROR)
            add_detector(p, REF_LEAVING, face);
    add_detector(p, REF_ABSORBED, 0);
    ref_detector *flux = add_detector(p, REF_FLUX, 0);
    for (int a = 0; a < 3; a++)
        random_part(seed, p, a, least, 0.7, &flux->region);
}

static void scale_region(ref_region *region, double unit) {
    for (int a = 0; a < 3; a++) {
        region->low[a] *= unit;
        region->high[a] *= unit;
    }
}

/* Chooses the user's own grid and degree, and the unit of length. */
static ref_problem finish(uint64_t *seed, ref_problem p, int most_cells, int most_degree) {
    const double unit = chance(seed, 0.3) ? 1 : random_scale(seed, 1e-3, 1e3);
    p.order = 2 * random_int(seed, 1, 2);
    p.degree = 2 * random_int(seed, 0, most_degree / 2) + 1;
    for (int a = 0; a < 3; a++)
        p.cells[a] = ref_bounded(&p.box, a) ? random_int(seed, 8, most_cells) : 0;
    scale_region(&p.box, unit);
    for (ref_material *m = p.material; m < p.material + p.materials; m++) {
        m->group[0].absorption /= unit;
        m->group[0].scattering /= unit;
        scale_region(&m->density.block, unit);
        scale_region(&m->density.box[0].region, unit);
    }
    for (ref_source *s = p.source; s < p.source + p.sources; s++) {
        s->strength /= s->kind == REF_VOLUME ? unit : 1;
        s->width *= unit;
        scale_region(&s->region, unit);
        for (int a = 0; a < 3; a++)
            s->centre[a] *= unit;
    }
    for (ref_detector *d = p.detector; d < p.detector + p.detectors; d++) {
        d->position *= unit;
        scale_region(&d->region, unit);
    }
    p.speed *= unit;
    return p;
}

/* There the intensity goes as 1 / mu, so the flux in that air has no finite value. */
static bool emits_in_air(const ref_problem *p) {
    double edges[REF_EDGES];
    bool found = false;
    for (int i = ref_edges(p, 2, edges) - 1; i >= 0; i--) {
        const double x[3] = {0, 0, (edges[i] + edges[i + 1]) / 2};
        double density = 0;
        for (int m = 0; m < p->materials; m++)
            density += ref_density_at(&p->material[m].density, x);
        for (const ref_source *s = p->source; s < p->source + p->sources && density == 0; s++)
            found = found || (s->kind == REF_VOLUME && ref_contains(&s->region, x));
    }
    return found;
}

ref_problem untidy_slab(int number) {
    static const char *const KINDS[] = {"layers", "film", "gap", "voxels", "thick", "hot layer"};
    uint64_t state = seed_of(number, 0), *seed = &state;
    const int kind = number % COUNT(KINDS);
    ref_problem p = {.box.high[2] = 1, .kind = KINDS[kind]};
    p.wall[REF_Z_LOW] = random_wall(seed, false);
    p.wall[REF_Z_HIGH] = random_wall(seed, true);
    const double extinction =
        kind == 4 ? random_scale(seed, 30, 1000) : random_scale(seed, 0.05, 30);
    if (kind == 3)
        add_voxels(seed, &p, extinction, 5, 12, true);
    else
        add_layers(seed, &p, extinction, 5, kind == 2);
    if (kind == 1)
        add_film(seed, &p, 1e-5);
    if (kind == 5) {
        ref_source *glow = add_source(seed, &p, REF_VOLUME, 0, 0);
        const double thickness = glow->region.high[2] - glow->region.low[2];
        const double black = random_scale(seed, 1, 1000) / thickness;
        add_material(seed, &p, glow->region, black, 0)->group[0] =
            (ref_cross_sections){black, 0.2 * black, 0};
        glow->strength *= black;
    } else {
        add_source(seed, &p, random_kind(seed), REF_Z_LOW, 0.1);
    }
    if (p.wall[REF_Z_HIGH].kind != REF_MIRROR && chance(seed, 0.2))
        add_source(seed, &p, random_kind(seed), REF_Z_HIGH, 0.1);
    add_detectors(seed, &p, 0.05);
    p.detectors -= emits_in_air(&p); /* the last is that of the flux */
    /* With air above it, no light would come back down to the plane. */
    const int toward = kind < 2 && chance(seed, 0.5) ? REF_Z_LOW : REF_Z_HIGH;
    if (p.source[0].kind != REF_VOLUME)
        add_detector(&p, REF_PLANE, toward)->position = random_real(seed, 0.05, 0.95);
    return finish(seed, p, 60, 15);
}

/* The sides of a box: walls, a mirror at the low end, or a periodic axis. */
static void add_side(uint64_t *seed, ref_problem *p, int axis, double mirrored) {
    p->box.high[axis] = random_scale(seed, 0.7, 3);
    const double draw = random_real(seed, 0, 1);
    p->wall[2 * axis] = draw < mirrored ? (ref_wall){REF_MIRROR, 0} : random_wall(seed, false);
    p->wall[2 * axis + 1] = random_wall(seed, true);
    if (draw > 0.75)
        p->wall[2 * axis] = p->wall[2 * axis + 1] = (ref_wall){REF_PERIODIC, 0};
}

/* Leaves a source wide, or makes it a patch or a Gaussian spot, which may be narrower than a cell.
 */
static void narrow(uint64_t *seed, const ref_problem *p, ref_source *s, double narrowest) {
    const double draw = random_real(seed, 0, 1);
    if (draw < 0.25 && s->kind != REF_VOLUME)
        return;
    if (draw < 0.65) {
        for (int a = 0; a < 2; a++)
            random_part(seed, p, a, narrowest, 0.5, &s->region);
        return;
    }
    s->width = random_scale(seed, narrowest / 2, 0.15);
    s->region = (ref_region){{0}, {0}};
    for (int a = 0; a < 3; a++)
        s->centre[a] =
            p->wall[2 * a].kind == REF_MIRROR ? 0 : p->box.high[a] * random_real(seed, 0.3, 0.7);
}

ref_problem untidy_box(int number) {
    static const char *const KINDS[] = {"layers", "film",         "inclusion",
                                        "voxels", "block in air", "layers"};
    uint64_t state = seed_of(number, 1), *seed = &state;
    const int kind = number % COUNT(KINDS);
    const bool solid = number % 5 == 4;
    ref_problem p = {.box.high[2] = 1, .kind = KINDS[kind]};
    add_side(seed, &p, 0, solid ? 0.6 : 0.3);
    if (solid)
        add_side(seed, &p, 1, 0.6);
    p.wall[REF_Z_LOW] = random_wall(seed, false);
    p.wall[REF_Z_HIGH] = random_wall(seed, true);
    const double extinction = kind == 5 ? random_scale(seed, 10, 50) : random_scale(seed, 1, 15);
    if (kind == 3)
        add_voxels(seed, &p, extinction, 2.5, solid ? 3 : 5, number % 12 == 3);
    else if (kind != 4)
        add_layers(seed, &p, extinction, 2.5, false);
    if (kind == 1)
        add_film(seed, &p, 1e-3);
    ref_region block = {{0}, {0}};
    if (kind == 2 || kind == 4) {
        for (int a = 0; a < 3; a++)
            random_part(seed, &p, a, kind == 4 ? 0.4 : 0.1, kind == 4 ? 0.8 : 0.5, &block);
        add_material(seed, &p, block, (kind == 4 ? 1 : 5) * extinction, 8);
    }
    ref_source *source = add_source(seed, &p, random_kind(seed), REF_Z_LOW, 0.4);
    if (kind != 4)
        narrow(seed, &p, source, solid ? 0.04 : 0.01);
    else if (source->kind == REF_VOLUME) /* the walls could trap what air emits */
        source->region = block;
    add_detectors(seed, &p, 0.25);
    ref_detector *patch = add_detector(&p, REF_LEAVING, REF_Z_LOW);
    for (int a = 0; a < 2; a++)
        random_part(seed, &p, a, 0.25, 0.6, &patch->region);
    if (p.wall[REF_X_HIGH].kind < REF_MIRROR && p.box.high[0] < 1.5)
        add_detector(&p, REF_LEAVING, REF_X_HIGH);
    return finish(seed, p, solid ? 14 : 30, solid ? 3 : 7);
}

ref_problem untidy_pulse(int number) {
    uint64_t state = seed_of(number, 2), *seed = &state;
    const bool flat = number % 3 != 2;
    ref_problem p = {.box.high[2] = 1, .kind = "pulse"};
    if (!flat)
        add_side(seed, &p, 0, 0.5);
    p.wall[REF_Z_LOW] = random_wall(seed, false);
    p.wall[REF_Z_HIGH] = random_wall(seed, false);
    add_layers(seed, &p, random_scale(seed, 2, 15), 1.5, false);
    p.speed = random_scale(seed, 0.2, 5);
    const double crossing = 1 / p.speed;
    ref_source *source = add_source(seed, &p, random_kind(seed), REF_Z_LOW, 0.4);
    if (!flat)
        narrow(seed, &p, source, 0.1);
    source->pulse = (ref_pulse)random_int(seed, source->kind == REF_BEAM, 2);
    source->duration = crossing * random_scale(seed, 0.05, 0.4);
    source->instant = source->duration * (source->pulse == REF_GAUSSIAN_PULSE ? 6 : 0.5);
    const double early = source->instant + crossing * random_real(seed, 0.8, 1.5);
    const double late = early + crossing * random_real(seed, 0.5, 1.5);
    p.end = late + crossing;
    const ref_detector detectors[] = {{REF_LEAVING, REF_Z_LOW, .gate = {0, early}},
                                      {REF_LEAVING, REF_Z_LOW, .gate = {early, late}},
                                      {REF_LEAVING, REF_Z_HIGH, .gate = {early, p.end}},
                                      {REF_FLUX, .gate = {late, p.end}},
                                      {.kind = REF_ABSORBED}};
    for (; p.detectors < COUNT(detectors); p.detectors++)
        p.detector[p.detectors] = detectors[p.detectors];
    return finish(seed, p, flat ? 60 : 24, 7);
}

static ref_readings stored(const char *path, int number) {
    ref_readings readings = {{0}, {0}};
    table t = table_read(path);
    int found = 0;
    for (int row = 0; row < t.rows; row++)
        if (table_number(&t, row, "problem") == number && found < REF_DETECTORS) {
            readings.value[found] = table_number(&t, row, "value");
            readings.error[found++] = table_number(&t, row, "standard_error");
        }
    table_free(&t);
    assert_true(found > 0);
    return readings;
}

ref_readings untidy_box_readings(int number) {
    return stored("tests/reference/untidy_boxes.csv", number);
}

ref_readings untidy_pulse_readings(int number) {
    return stored("tests/reference/untidy_pulses.csv", number);
}
