/* Seeded problems such as users pose, in any unit of length and on equal cells that ignore the
 * medium. Each has 2 to 6 detectors, none of which reads 0. Any number gives a problem. */
#ifndef TESTS_SUPPORT_UNTIDY_H
#define TESTS_SUPPORT_UNTIDY_H

#include "support/description.h"

/* Steady slabs for doubling(): layers, films, gaps of air, voxels and hot layers, thick and thin,
 * with every wall, under slanted beams, diffuse light and volume sources. */
ref_problem untidy_slab(int number);

/* Steady boxes in x and z, and every fifth in 3D: layers, films, blocks in air and voxels, with
 * every wall, mirrors and periodic axes, and also under narrow beams. */
ref_problem untidy_box(int number);

/* A pulse in a slab, or for every third number in x and z, read in time gates. */
ref_problem untidy_pulse(int number);

/* The Monte Carlo readings of the boxes and pulses from 0 to one less than these counts are stored
 * in tests/reference. `make untidy-tables` writes them again. */
enum { UNTIDY_BOXES = 60, UNTIDY_PULSES = 18 };
ref_readings untidy_box_readings(int number);
ref_readings untidy_pulse_readings(int number);

#endif
