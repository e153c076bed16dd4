/* Line scans across a sample of two elements that does not vary along y, and their gradients.
 * The sample fills z > 0. The units are those of pnbc/epma.h. */
#ifndef EXAMPLES_MICROANALYSIS_SCAN_H
#define EXAMPLES_MICROANALYSIS_SCAN_H

#include <pnbc/gradient.h>

#include "microanalysis/analysis.h"

enum { MATRIX, INCLUSION, ELEMENTS, ENERGIES = 4, POSITIONS = 25 };
enum { MAX_SIGNALS = ENERGIES * POSITIONS * ELEMENTS };

/* A fraction that is too small to change the paths of electrons and X-rays. */
#define TRACE 1e-6

/* What is measured. A signal has the index (energy * POSITIONS + position) * lines + line. */
typedef struct {
    int z[ELEMENTS];
    double energy[ENERGIES];    /* of the beam, rising */
    double position[POSITIONS]; /* of its middle along x */
    double beam_width;          /* the standard deviation of its Gaussian profile */
    double half_width, depth;   /* of the part of the sample that the electrons reach */
    int lines, signals;
    int emitter[ELEMENTS]; /* of each line: MATRIX or INCLUSION */
    pnbc_epma_line *line[ELEMENTS];
    pnbc_epma_compound *pure[ELEMENTS];
} microprobe;

/* Square voxels that cover that part, x fastest. */
typedef struct {
    int nx, nz, count;
    double side;
} voxels;

typedef struct {
    double position, width;
} spot;

/* The microprobe on one grid, whose cells are the voxels. */
typedef struct {
    const microprobe *probe;
    voxels grid;
    pnbc_rhs *rhs;
    pnbc_stepper *stepper;
    pnbc_response *response;
    spot *spots;  /* what the beams' profiles read */
    double *unit; /* the reading that makes each signal 1 */
} scan;

/* Chooses the lines, and the sizes that suit the electrons' range in the matrix. */
microprobe microprobe_for(int matrix, int inclusion, double highest_energy);
void microprobe_free(microprobe *probe);

/* The middle of a voxel. */
double voxel_x(const voxels *grid, int index);
double voxel_z(const voxels *grid, int index);

/* `cells` counts along the depth. `probe` must outlive the scan. */
scan scan_create(const microprobe *probe, int degree, int cells, bool gradients);
void scan_free(scan *self);

/* The signals of a sample that has the inclusion's element in this `fraction` of the volume of each
 * voxel. A signal is an apparent fraction: the intensity of a line, over what it would be if its
 * element filled the sample but left the electrons and the X-rays as they are in the matrix. */
void scan_measure(scan *self, const double *fraction, double *signals);

/* The gradient of the sum of weights[i] * signals[i] with respect to those fractions. */
void scan_differentiate(scan *self, const double *weights, double *gradient);

#endif
