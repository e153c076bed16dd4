/* A transport problem as plain data, with nothing of the library in it. monte_carlo.h and
 * doubling.h solve it, description_library.h gives it to the library, and untidy.h makes random
 * ones. Units and conventions are those of the manual. A member that is left 0 is a sensible
 * default, so a designated initialiser describes a simple problem in a few lines. */
#ifndef TESTS_SUPPORT_DESCRIPTION_H
#define TESTS_SUPPORT_DESCRIPTION_H

#include <stdbool.h>

enum {
    REF_MATERIALS = 6,
    REF_BOXES = 4, /* in one density */
    REF_VOXELS = 125,
    REF_SOURCES = 3,
    REF_DETECTORS = 12,
    REF_EDGES = 256, /* along one axis */
    REF_GROUPS = 2
};

/* Faces count as in the library: twice the axis, plus 1 at the high end. */
enum { REF_X_LOW, REF_X_HIGH, REF_Y_LOW, REF_Y_HIGH, REF_Z_LOW, REF_Z_HIGH, REF_SURFACE };

/* Where low equals high along an axis, the region has no bounds along it. */
typedef struct {
    double low[3], high[3];
} ref_region;

/* The first four have the numbers of pnbc_wall. A periodic axis says so at both ends. */
typedef enum {
    REF_VACUUM,
    REF_SPECULAR,
    REF_LAMBERT,
    REF_FRESNEL,
    REF_MIRROR,
    REF_PERIODIC
} ref_wall_kind;

typedef struct {
    ref_wall_kind kind;
    double parameter; /* the reflectivity, the albedo or the index inside over outside */
} ref_wall;

/* Boxes painted in turn over a block of voxels, or over nothing. With neither it is 1. */
typedef struct {
    ref_region block;
    int counts[3];             /* all 0 without voxels */
    double voxels[REF_VOXELS]; /* x fastest */
    int boxes;
    struct {
        ref_region region;
        double value;
    } box[REF_BOXES];
} ref_density;

typedef struct {
    double absorption, scattering, g; /* Henyey-Greenstein */
} ref_cross_sections;

typedef struct {
    ref_cross_sections group[REF_GROUPS];
    double yield; /* the share of what it absorbs in group 0 that it emits isotropically in 1 */
    bool delta_m; /* for the library alone */
    ref_density density;
} ref_material;

typedef enum { REF_VOLUME, REF_INFLOW, REF_BEAM } ref_source_kind;

/* Each has unit area in time. A steady problem ignores it. */
typedef enum { REF_FLASH, REF_GAUSSIAN_PULSE, REF_SQUARE_PULSE } ref_pulse;

/* In group 0. Volume sources and inflow are isotropic. The profile is 1 in the region, times
 * exp(-|x - centre|^2 / (2 width^2)) if there is a width. On a face, the normal is ignored. */
typedef struct {
    ref_source_kind kind;
    int face;            /* of the box */
    double strength;     /* an intensity, or the scalar flux of a beam */
    double direction[3]; /* of a beam, outside; of unit length */
    ref_region region;
    double centre[3], width;
    ref_pulse pulse;
    double instant, duration; /* the centre and standard deviation, or the start and length */
} ref_source;

typedef enum { REF_FLUX, REF_ABSORBED, REF_LEAVING, REF_PLANE } ref_detector_kind;

typedef struct {
    ref_detector_kind kind;
    int face;        /* that is left, or toward which a plane is crossed */
    double position; /* of a plane, inside the box */
    ref_region region;
    double gate[2]; /* equal for none */
    int group;
} ref_detector;

/* Nothing exists outside it. It is a sphere, or a cylinder along the axis that is not round.
 * Beams cross the outside and are refracted where they meet it. */
typedef struct {
    double radius; /* 0 for no body */
    double centre[3];
    bool round[3];
} ref_body;

typedef struct {
    ref_region box; /* an axis without bounds is absent */
    ref_wall wall[REF_SURFACE + 1];
    ref_body body;
    int materials, sources, detectors;
    ref_material material[REF_MATERIALS];
    ref_source source[REF_SOURCES];
    ref_detector detector[REF_DETECTORS];
    double end;   /* readings are integrals from the time 0 to this; 0 for a steady state */
    double speed; /* needed with `end` */
    int degree, order, cells[3]; /* the equal cells on which a user might pose it */
    const char *kind;            /* a word for reports */
} ref_problem;

typedef struct {
    double value[REF_DETECTORS];
    double error[REF_DETECTORS]; /* standard errors; 0 from doubling */
} ref_readings;

bool ref_bounded(const ref_region *region, int axis);
bool ref_contains(const ref_region *region, const double x[3]);
double ref_density_at(const ref_density *density, const double x[3]);

/* The rising positions along an axis, with both ends, between which the medium and the regions of
 * sources and detectors are uniform. Gives the number of intervals. An absent axis has one. */
int ref_edges(const ref_problem *problem, int axis, double edges[REF_EDGES]);

/* The reflectance of unpolarised light that meets a smooth surface at the cosine mu, where `index`
 * is that of its own side over that of the other. Writes the cosine of the refracted ray. */
double ref_fresnel(double index, double mu, double *refracted);

#endif
