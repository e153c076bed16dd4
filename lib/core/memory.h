/* Checked sizes and allocation. Nothing else in the library calls the C allocator. */
#ifndef PNBCI_CORE_MEMORY_H
#define PNBCI_CORE_MEMORY_H

#include "core/error.h"

/* a * b for counts. It saturates at INT64_MAX, which no allocation accepts. */
int64_t pnbci_product(int64_t a, int64_t b);

/* Zeroed memory on a cache line, not yet touched if it is large. NULL, with a message, on failure.
 * A count of 0 is allowed. */
void *pnbci_alloc(int64_t count, size_t size);

/* A copy of an array, allocated likewise. */
void *pnbci_copy(const void *items, int64_t count, size_t size);

void pnbci_free(void *memory);

/* Fails if the process could not have that much more memory now. It touches none. */
pnbc_status pnbci_check_memory(const char *what, int64_t count, size_t size);

/* A hint, for memory that is not yet touched and will be streamed through. */
void pnbci_ask_for_huge_pages(void *memory, size_t bytes);

/* Points `pointer` at `count` new zeroed items, and gives a status. */
#define PNBCI_NEW(pointer, count) \
    (((pointer) = pnbci_alloc((count), sizeof *(pointer))) ? PNBC_OK : PNBC_ERROR_MEMORY)

/* Points `pointer` at a copy of `count` items, and gives a status. */
#define PNBCI_COPY(pointer, items, count) \
    (((pointer) = pnbci_copy((items), (count), sizeof *(pointer))) ? PNBC_OK : PNBC_ERROR_MEMORY)

/* Owns many allocations with one lifetime, so that a set-up that fails has one thing to undo.
 * A zeroed pool is empty. */
typedef struct {
    void *last;
} pnbci_pool;

void *pnbci_pool_alloc(pnbci_pool *pool, int64_t count, size_t size);
int64_t pnbci_pool_bytes(const pnbci_pool *pool);
void pnbci_pool_free(pnbci_pool *pool);
/* Frees what a pool has gained since it was `earlier`. */
void pnbci_pool_free_since(pnbci_pool *pool, pnbci_pool earlier);

/* Makes room for one more item in an array of `count`, which is NULL at first and grows only so.
 * `pointer` is the address of the pointer to it. After a failure the array is as it was. `pool`
 * may be NULL; a pool keeps the arrays that were outgrown. */
pnbc_status pnbci_grow(pnbci_pool *pool, void *pointer, int64_t count, size_t size);
#define PNBCI_POOL_GROW(pool, pointer, count) \
    pnbci_grow((pool), (void *)&(pointer), (count), sizeof *(pointer))
#define PNBCI_GROW(pointer, count) PNBCI_POOL_GROW(NULL, pointer, count)

#define PNBCI_POOL_NEW(pool, pointer, count)                                      \
    (((pointer) = pnbci_pool_alloc((pool), (count), sizeof *(pointer))) ? PNBC_OK \
                                                                        : PNBC_ERROR_MEMORY)

#endif
