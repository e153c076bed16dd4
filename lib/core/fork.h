/* What a library that is loaded after a fork can still learn about that fork. */
#ifndef PNBCI_CORE_FORK_H
#define PNBCI_CORE_FORK_H

#include <stdbool.h>
#include <stdint.h>

/* Whether this process is a fork, and the shared object that holds `address` was loaded before
 * this library, so that its state may be the parent's. Only Linux tells; elsewhere it is false. */
bool pnbci_fork_may_have_copied(uintptr_t address);

#endif
