#define _DEFAULT_SOURCE /* for madvise */
#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

enum { CACHE_LINE = 64 };

/* Stands just before each block. */
typedef struct {
    void *start;    /* what calloc returned */
    void *previous; /* the block before it in its pool */
    size_t bytes;
} header;

static header *header_of(void *memory) {
    return (header *)memory - 1;
}

int64_t pnbci_product(int64_t a, int64_t b) {
    return b != 0 && a > INT64_MAX / b ? INT64_MAX : a * b;
}

void *pnbci_alloc(int64_t count, size_t size) {
    const size_t extra = sizeof(header) + CACHE_LINE;
    char *start = NULL;
    /* calloc leaves fresh pages untouched, for the thread that first uses them. */
    if (count >= 0 && (uint64_t)count <= (PTRDIFF_MAX - extra) / size)
        start = calloc((size_t)count * size + extra, 1);
    if (!start) {
        pnbci_set_message("cannot allocate %.3g bytes of memory", (double)count * (double)size);
        return NULL;
    }
    void *memory = start + extra - (uintptr_t)(start + extra) % CACHE_LINE;
    header_of(memory)->start = start;
    header_of(memory)->bytes = (size_t)count * size;
    return memory;
}

void *pnbci_copy(const void *items, int64_t count, size_t size) {
    void *memory = pnbci_alloc(count, size);
    if (memory && count > 0)
        memcpy(memory, items, (size_t)count * size);
    return memory;
}

void pnbci_free(void *memory) {
    if (memory)
        free(header_of(memory)->start);
}

/* The room doubles whenever the count reaches a power of two. */
pnbc_status pnbci_grow(pnbci_pool *pool, void *pointer, int64_t count, size_t size) {
    if (count & (count - 1))
        return PNBC_OK;
    const int64_t room = count > 0 ? pnbci_product(2, count) : 1;
    void *old = NULL, *grown = pool ? pnbci_pool_alloc(pool, room, size) : pnbci_alloc(room, size);
    if (!grown)
        return PNBC_ERROR_MEMORY;
    memcpy((void *)&old, pointer, sizeof old);
    if (count > 0)
        memcpy(grown, old, (size_t)count * size);
    if (!pool)
        pnbci_free(old);
    memcpy(pointer, (const void *)&grown, sizeof grown);
    return PNBC_OK;
}

pnbc_status pnbci_check_memory(const char *what, int64_t count, size_t size) {
    /* volatile, or a compiler may drop the pair of calls and assume success. */
    void *volatile memory = pnbci_alloc(count, size);
    if (!memory)
        return PNBCI_FAIL(PNBC_ERROR_MEMORY, "%s does not fit: %s", what, pnbc_last_error());
    pnbci_free(memory);
    return PNBC_OK;
}

void pnbci_ask_for_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
    const size_t page = (size_t)2 << 20, skipped = page - (uintptr_t)memory % page;
    if (bytes >= skipped + page)
        (void)madvise((char *)memory + skipped, (bytes - skipped) / page * page, MADV_HUGEPAGE);
#else
    (void)memory;
    (void)bytes;
#endif
}

void *pnbci_pool_alloc(pnbci_pool *pool, int64_t count, size_t size) {
    void *memory = pnbci_alloc(count, size);
    if (memory) {
        header_of(memory)->previous = pool->last;
        pool->last = memory;
    }
    return memory;
}

int64_t pnbci_pool_bytes(const pnbci_pool *pool) {
    size_t bytes = 0;
    for (void *memory = pool->last; memory; memory = header_of(memory)->previous)
        bytes += header_of(memory)->bytes;
    return (int64_t)bytes;
}

void pnbci_pool_free(pnbci_pool *pool) {
    pnbci_pool_free_since(pool, (pnbci_pool){NULL});
}

void pnbci_pool_free_since(pnbci_pool *pool, pnbci_pool earlier) {
    while (pool->last != earlier.last) {
        void *memory = pool->last;
        pool->last = header_of(memory)->previous;
        pnbci_free(memory);
    }
}
