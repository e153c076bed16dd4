#include "step/step_list.h"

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
