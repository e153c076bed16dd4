/* The amplitudes of the sources, as the steps of one run take them.
 *
 * A scheme samples an amplitude at a few nodes of each step. That is right for one that is smooth
 * on the scale of a step. In a step with a jump or a short pulse, the nodes take the line that has
 * the amplitude's area and first moment in that step instead, so the right amount comes in. To find
 * those steps, a callback is tabulated just ahead of the run. A beam needs its amplitude at another
 * earlier time for each node, and takes those from the same table.
 *
 * Nothing here is collective. */
#ifndef PNBCI_MEDIUM_AMPLITUDES_H
#define PNBCI_MEDIUM_AMPLITUDES_H

#include "medium/source.h"

/* A flash comes in at once, or as a source over this many steps: see pnbci_source_amplitude_with.
 */
enum { PNBCI_FLASH_STEPS = 3 };

/* For a run from `start` to `end`. If it `keeps_all`, its steps can be taken again afterwards. */
pnbc_status pnbci_amplitudes_create(double start, double end, bool spreads_flashes, bool keeps_all,
                                    pnbci_amplitudes **amplitudes);
void pnbci_amplitudes_destroy(pnbci_amplitudes *amplitudes);

/* Adds that of a source, which is `delayed` if it is needed at earlier times too. A flash goes off
 * at `when`, which is its instant but for rounding. A source from a function needs a `probe`.
 * pnbci_amplitudes_sort must follow the last. */
pnbc_status pnbci_amplitudes_add(pnbci_amplitudes *amplitudes, const pnbc_source *source,
                                 bool delayed, double when, pnbci_sampler probe);
pnbc_status pnbci_amplitudes_sort(pnbci_amplitudes *amplitudes);

/* The longest delay that has been asked for. A node with the step -1 only finds it out, and gives 0
 * for any delayed amplitude. */
double *pnbci_amplitudes_delay(pnbci_amplitudes *amplitudes);

/* Tabulates the callbacks over that delay before the start, for steps of about this length. It is 0
 * if the steps will be of any length; a delayed amplitude is then integrated in every one. */
pnbc_status pnbci_amplitudes_tabulate(pnbci_amplitudes *amplitudes, double length);

/* A step samples all amplitudes, or integrates some. If one has a jump or a pulse in this very
 * step, the step does not resolve it either. */
typedef enum { PNBCI_SAMPLED, PNBCI_INTEGRATED, PNBCI_UNRESOLVED } pnbci_roughness;

/* Looks at the amplitudes in a step, which is the one after the last or that one again. */
pnbc_status pnbci_amplitudes_examine(pnbci_amplitudes *amplitudes, int64_t step, double from,
                                     double to, pnbci_roughness *roughness);

/* The n-th time at which a source from a function is taken, and its weight, for a node at t.
 * Returns false if there are no more. */
bool pnbci_source_time(const pnbc_source *source, const pnbci_step_node *node, double t, int64_t n,
                       double *time, double *weight);

/* Whether a source's amplitude is known to be the same for all these delays before a node. */
bool pnbci_source_is_constant(const pnbc_source *source, const pnbci_step_node *node,
                              double shortest, double longest);

/* Sets off the flashes up to t in the step that starts there. `before` is the length of the step
 * before it. Returns how many steps from this one on take in a flash. */
int pnbci_amplitudes_set_off(pnbci_amplitudes *amplitudes, int64_t step, double t, double before);

/* When the next or the last of the flashes that wait goes off; the end of the run if none waits. */
double pnbci_amplitudes_flash_ahead(const pnbci_amplitudes *amplitudes, bool last);

/* Whether a run that stopped at t before this step, and started again, would miss a part of a flash
 * or get it twice. */
bool pnbci_amplitudes_within_flash(const pnbci_amplitudes *amplitudes, int64_t step, double t);

#endif
