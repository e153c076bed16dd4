/** @file
 * Electron probe microanalysis: the optional library libpnbc_epma, which needs xraylib.
 *
 * A beam of electrons ionises a sample, and each element answers with X-ray *lines*. A line needs
 * electrons with more than a threshold energy, its *edge*. Its *k-ratio* is its intensity over that
 * from a *standard*, a sample of known composition under the same beam.
 *
 * Compounds, lines and the beam give materials, detectors and a source for any evaluator. A *probe*
 * calculates the k-ratios of flat samples, and fits compositions and thicknesses to measured ones.
 *
 * Energies are in eV, lengths in nm, densities in g/cm^3 and angles in degrees. Fractions are by
 * mass. An element `z` is an atomic number from 1 to 92. The sample fills z > 0.
 * The rules of common.h hold, and pnbc_last_error() has the messages.
 */
#ifndef PNBC_EPMA_H
#define PNBC_EPMA_H

#include <pnbc/detector.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PNBC_EPMA_LOWEST_ENERGY 50      /**< Where the electrons' cross sections begin. */
#define PNBC_EPMA_HIGHEST_ENERGY 100000 /**< The highest energy of a beam. */
#define PNBC_EPMA_MAX_DEGREE 40         /**< The highest N of P_N for the electrons. */

/** Elements with their mass fractions, and a density. */
typedef struct pnbc_epma_compound pnbc_epma_compound;

/** An X-ray line of one element, or a family of its lines. */
typedef struct pnbc_epma_line pnbc_epma_line;

/** A flat stack of layers on a substrate, and what is unknown about them. */
typedef struct pnbc_epma_sample pnbc_epma_sample;

/** A list of measurements: lines, each with its beam, its angles and its standard. */
typedef struct pnbc_epma_probe pnbc_epma_probe;

/** How pnbc_epma_probe_fit() finds the fraction of an element in a layer. */
typedef enum pnbc_epma_rule {
    PNBC_EPMA_RULE_FIXED = 0,         /**< It stays as it is. This is the default. */
    PNBC_EPMA_RULE_FITTED = 1,        /**< From the k-ratios. */
    PNBC_EPMA_RULE_STOICHIOMETRY = 2, /**< For oxygen: from the valences of the other elements. */
    PNBC_EPMA_RULE_DIFFERENCE = 3     /**< For one element: what the others lack of 1. */
} pnbc_epma_rule;

/** Writes the atomic number of a symbol from H to U, in any letter case. */
pnbc_status pnbc_epma_element_number(const char *symbol, int *z);

/** The symbol of an element, or "" if there is none. The library owns it. */
const char *pnbc_epma_element_symbol(int z);

/** Creates a compound from a formula such as "Fe", "Ca5(PO4)3F" or "Mg1.8Fe0.2SiO4".
 *
 * A `density` of 0 gives an element its own, and a gas that of water. It leaves that of several
 * elements unknown, which suits a substrate; whatever needs a length then refuses the compound.
 * Release it with pnbc_epma_compound_destroy(). */
pnbc_status pnbc_epma_compound_create(const char *formula, double density,
                                      pnbc_epma_compound **compound);

/** The same from `count` elements and their fractions, which are scaled to add up to 1. */
pnbc_status pnbc_epma_compound_create_fractions(const int *elements, const double *fractions,
                                                int64_t count, double density,
                                                pnbc_epma_compound **compound);

/** Releases a compound. NULL is allowed. */
void pnbc_epma_compound_destroy(pnbc_epma_compound *compound);

/** Writes the fraction of an element, which is 0 if it is absent. */
pnbc_status pnbc_epma_compound_fraction(const pnbc_epma_compound *compound, int z,
                                        double *fraction);

/** Writes the density, which is 0 if it is unknown. */
pnbc_status pnbc_epma_compound_density(const pnbc_epma_compound *compound, double *density);

/** Writes what an electron of this energy meets per nm: the energy that it loses, its elastic
 * collisions, and those weighted by 1 - cos(deflection). */
pnbc_status pnbc_epma_compound_cross_sections(const pnbc_epma_compound *compound, double energy,
                                              double *stopping, double *scattering,
                                              double *transport);

/** Writes the path on which an electron slows from `energy` to `lowest` at the mean rate. */
pnbc_status pnbc_epma_compound_range(const pnbc_epma_compound *compound, double energy,
                                     double lowest, double *range);

/** Creates the material that the compound is to electrons: elastic scattering, and a stopping
 * power without straggling. Its density field is the compound's share of the volume.
 * Release it with pnbc_material_destroy(). */
pnbc_status pnbc_epma_material_create(const pnbc_epma_compound *compound, pnbc_material **material);

/** Creates a line of an element. Release it with pnbc_epma_line_destroy().
 *
 * `name` is Ka, Kb, La, Lb, Lb2, Lb3, Lg, Ll, Ln, Ma, Mb, Mg or Mz, in any letter case, with Greek
 * letters in UTF-8 or spelled out, or a transition of theirs such as K-L3. Ka, Kb, La and Ma are
 * doublets at the energy of their stronger part; Ka1 and so on are that part alone.
 * K, L or M sums the whole family, each line with its own excitation and absorption. */
pnbc_status pnbc_epma_line_create(int z, const char *name, pnbc_epma_line **line);

/** Releases a line. NULL is allowed. */
void pnbc_epma_line_destroy(pnbc_epma_line *line);

/** Writes the energy of the photons, and the edge. A family gives those of its strongest line. */
pnbc_status pnbc_epma_line_energy(const pnbc_epma_line *line, double *energy, double *edge);

/** Writes two cross sections of one atom, in nm^2, for an electron of this energy. The first is for
 * ionising the line's shell, or for a family its strongest line's. The second is for emitting a
 * photon of the line or the family, in any direction. */
pnbc_status pnbc_epma_line_cross_sections(const pnbc_epma_line *line, double energy,
                                          double *ionisation, double *emission);

/** Replaces the mass absorption coefficient of element `z` for this line, in cm^2/g. 0 restores
 * that of the tables. Gives ::PNBC_ERROR_UNSUPPORTED for a family. */
pnbc_status pnbc_epma_line_set_absorption(pnbc_epma_line *line, int z, double coefficient);

/** Writes the mass absorption coefficient of a compound for this line, in cm^2/g. Times 1e-7 and
 * the density it is per nm, as pnbc_detector_set_attenuation() takes it.
 * Gives ::PNBC_ERROR_UNSUPPORTED for a family. */
pnbc_status pnbc_epma_line_absorption(const pnbc_epma_line *line,
                                      const pnbc_epma_compound *compound, double *coefficient);

/** Creates a detector of the photons of this line that electrons make in a compound. Its profile,
 * amplitude and gate are in use. pnbc_detector_set_material() ties it to where that compound is,
 * and pnbc_detector_set_attenuation() adds the absorption on the way out. There is no fluorescence.
 * Gives ::PNBC_ERROR_UNSUPPORTED for a family. Release it with pnbc_detector_destroy(). */
pnbc_status pnbc_epma_detector_create(const pnbc_epma_line *line,
                                      const pnbc_epma_compound *compound, pnbc_detector **detector);

/** Creates one electron of this energy, as inflow for ::PNBC_FACE_Z_LOW of an evaluator with the
 * axes of `rhs`. Advance from `energy` downward. Release it with pnbc_source_destroy().
 * The map of a current rings around a narrow beam, which pnbc_warnings_check_map() reports.
 * @param rhs It is only asked for its axes.
 * @param energy Of the beam.
 * @param tilt The angle from the normal toward +x, from 0 to 80.
 * @param width The standard deviation of its Gaussian section. 0 is a point, which is shared out to
 * the nearest nodes. Along an absent axis it is one electron in all, and a mirror shows a part.
 * @param centre The x and y at which it lands.
 * @param[out] source The caller's. */
pnbc_status pnbc_epma_beam_create(const pnbc_rhs *rhs, double energy, double tilt, double width,
                                  const double centre[2], pnbc_source **source);

/** Creates a sample without layers. Release it with pnbc_epma_sample_destroy(). */
pnbc_status pnbc_epma_sample_create(pnbc_epma_sample **sample);

/** Releases a sample. NULL is allowed. */
void pnbc_epma_sample_destroy(pnbc_epma_sample *sample);

/** Adds a layer below the others. Layers are numbered from 0 at the surface, so a coat comes first.
 * The last is the substrate, whose thickness is infinite. A `compound` of NULL is a substrate
 * whose elements are still to be fitted. */
pnbc_status pnbc_epma_sample_add_layer(pnbc_epma_sample *sample, const pnbc_epma_compound *compound,
                                       double thickness);

/** Sets how a fit finds the fraction of element `z` in a layer, which need not hold any yet. */
pnbc_status pnbc_epma_sample_set_rule(pnbc_epma_sample *sample, int layer, int z,
                                      pnbc_epma_rule rule);

/** Sets whether a fit finds the thickness of a layer (1) or keeps it (0, the default). The density
 * stays, since X-rays tell only the mass per area. */
pnbc_status pnbc_epma_sample_set_thickness_fitted(pnbc_epma_sample *sample, int layer, int on);

/** Sets the valence of an element for ::PNBC_EPMA_RULE_STOICHIOMETRY, from -4 to 8. The default is
 * that of its usual oxide in mineralogy, such as 2 for iron. Halogens have -1, and displace oxygen.
 */
pnbc_status pnbc_epma_sample_set_valence(pnbc_epma_sample *sample, int z, double valence);

/** Writes the fraction of an element in a layer, and its standard error from the latest fit. */
pnbc_status pnbc_epma_sample_fraction(const pnbc_epma_sample *sample, int layer, int z,
                                      double *fraction, double *error);

/** Writes the thickness of a layer, and its standard error from the latest fit. */
pnbc_status pnbc_epma_sample_thickness(const pnbc_epma_sample *sample, int layer, double *thickness,
                                       double *error);

/** Creates a probe without measurements. It serves one thread at a time, and keeps the intensities
 * of its standards from one sample to the next. Release it with pnbc_epma_probe_destroy(). */
pnbc_status pnbc_epma_probe_create(pnbc_epma_probe **probe);

/** Releases a probe. NULL is allowed. */
void pnbc_epma_probe_destroy(pnbc_epma_probe *probe);

/** Sets the N of P_N, and how finely depth and energy are divided, from 10 to 10000 `cells` and 40
 * by default. The default degree of 0 stands for 15, or half the tilt in degrees if that is more.
 */
pnbc_status pnbc_epma_probe_set_resolution(pnbc_epma_probe *probe, int degree, int cells);

/** Sets whether electrons lose energy in random jumps (1, the default) or at the mean rate (0). */
pnbc_status pnbc_epma_probe_set_straggling(pnbc_epma_probe *probe, int on);

/** Adds a measurement. They are numbered from 0. The sample and the standard have the same angles.
 * @param probe Gets copies of the line and the standard.
 * @param line What is counted.
 * @param energy Of the beam; at least 1.001 times the edge.
 * @param takeoff The angle of the X-rays above the surface, tilted as that is, from 1 to 90.
 * @param tilt The angle between the beam and the normal, from 0 to 80.
 * @param standard It must hold the line's element. A `standard` of NULL is the pure element. */
pnbc_status pnbc_epma_probe_add_measurement(pnbc_epma_probe *probe, const pnbc_epma_line *line,
                                            double energy, double takeoff, double tilt,
                                            const pnbc_epma_sample *standard);

/** Writes the k-ratio of each measurement, with fluorescence by lines and by the continuum. */
pnbc_status pnbc_epma_probe_kratios(pnbc_epma_probe *probe, const pnbc_epma_sample *sample,
                                    double *kratios, int64_t length);

/** Writes phi(rho z) of measurement `index`: the ionisation of a thin layer at a depth, over that
 * of the same layer standing alone. `depths` are `count` masses per area, in micrograms/cm^2. */
pnbc_status pnbc_epma_probe_depth_distribution(const pnbc_epma_probe *probe, int index,
                                               const pnbc_epma_sample *sample, const double *depths,
                                               int64_t count, double *values, int64_t length);

/** Fits the sample's unknown fractions and thicknesses to one measured k-ratio for each of the
 * `count` measurements, by least squares. It starts from the sample as it is, and changes it.
 *
 * If no thickness is fitted, only the lines of fitted elements count, and the fractions are not
 * scaled: their total is a check of the analysis. Otherwise all lines count, and the fractions of
 * each layer add up to 1. A k-ratio below 0, as a background leaves it, gives a fraction below 0.
 *
 * `errors` are the standard errors of the k-ratios, as their counts give them. The errors of the
 * results follow from those alone, and leave out that of the model. If `errors` is NULL, they
 * follow from the residuals, and are NaN without more measurements than unknowns.
 * @return ::PNBC_ERROR_NUMERICAL if the measurements do not determine the unknowns. */
pnbc_status pnbc_epma_probe_fit(pnbc_epma_probe *probe, pnbc_epma_sample *sample,
                                const double *kratios, const double *errors, int64_t count);

/** What is doubtful about the latest k-ratios or fit, a line for each cause, or "". The causes are
 * an unreliable absorption coefficient, a steep tilt, a poor fit and a total far from 1.
 * The probe owns the text, and its next call overwrites it. */
const char *pnbc_epma_probe_warnings(const pnbc_epma_probe *probe);

#ifdef __cplusplus
}
#endif
#endif
