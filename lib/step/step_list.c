#include "step/step_list.h"

#include <math.h>

pnbc_status pnbci_step_list_add(pnbci_step_list *list, const pnbci_listed_step *step) {
    PNBCI_TRY(PNBCI_GROW(list->step, list->count));
    list->step[list->count++] = *step;
    return PNBC_OK;
}

void pnbci_step_list_release(pnbci_step_list *list) {
    pnbci_free(list->step);
    pnbci_amplitudes_destroy(list->amplitudes);
    *list = (pnbci_step_list){0};
}

double pnbci_step_list_limit(const pnbci_step_list *list, double t) {
    const pnbci_listed_step *step = list->step;
    const double way = list->count > 0 && step[list->count - 1].to < step->from ? -1 : 1;
    int64_t n = 0;
    for (int64_t left = list->count; left > 1; left -= left / 2)
        n += way * step[n + left / 2].from <= way * t ? left / 2 : 0;
    double limit = HUGE_VAL;
    for (; n < list->count && way * (step[n].from - t) < limit; n++)
        limit = fmin(limit, fmax(step[n].length, way * (step[n].from - t)));
    return limit;
}
