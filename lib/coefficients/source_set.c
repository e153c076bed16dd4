#include "coefficients/source_set.h"

pnbc_status pnbci_sources_init(pnbci_sources *sources, const pnbci_problem *problem) {
    const pnbci_source_request always[] = {{.kind = PNBCI_CONDITION}, {.kind = PNBCI_NODAL}};
    for (size_t n = 0; n < sizeof always / sizeof *always; n++) {
        pnbci_sampled_source *source = NULL;
        PNBCI_TRY(pnbci_sampled_source_create(problem, &always[n], &source));
        pnbci_sources_append(sources, source);
    }
    return PNBC_OK;
}

void pnbci_sources_release(pnbci_sources *sources) {
    for (pnbci_sampled_source *source = sources->first, *next; source; source = next) {
        next = source->next;
        pnbci_sampled_source_destroy(source);
    }
    pnbci_free(sources->nodal);
    *sources = (pnbci_sources){0};
}

void pnbci_sources_append(pnbci_sources *sources, pnbci_sampled_source *source) {
    const pnbc_source *given = source->source;
    source->next = NULL;
    *(sources->last ? &sources->last->next : &sources->first) = source;
    sources->last = source;
    if (given && !sources->added)
        sources->added = source;
    if (given && (given->amplitude || given->flashes || given->function || given->spectrum.factor))
        sources->varies = true;
}

pnbc_status pnbci_sources_prepare(pnbci_sources *sources, const pnbci_problem *problem) {
    for (pnbci_sampled_source *source = sources->first; source; source = source->next) {
        void *prepared = NULL;
        const pnbc_status status =
            source->ops->prepare ? source->ops->prepare(problem, source, &prepared) : PNBC_OK;
        if (prepared) {
            source->replaced = source->prepared;
            source->prepared = prepared;
        }
        PNBCI_TRY(status);
    }
    return PNBC_OK;
}

void pnbci_sources_settle(pnbci_sources *sources, bool keeps_new) {
    for (pnbci_sampled_source *source = sources->first; source; source = source->next) {
        if (!source->replaced)
            continue;
        source->ops->discard(keeps_new ? source->replaced : source->prepared);
        if (!keeps_new)
            source->prepared = source->replaced;
        source->replaced = NULL;
    }
}
