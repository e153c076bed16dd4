#define _GNU_SOURCE /* NOLINT: the C library's own switch, for dl_iterate_phdr() */
#include "core/fork.h"

#ifdef __linux__

#include <errno.h>
#include <fcntl.h>
#include <link.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { NEITHER, THIS_LIBRARY, THE_OTHER };

static bool holds(const struct dl_phdr_info *object, uintptr_t address) {
    for (int n = 0; n < object->dlpi_phnum; n++) {
        const ElfW(Phdr) *segment = &object->dlpi_phdr[n];
        if (segment->p_type == PT_LOAD &&
            address - (object->dlpi_addr + segment->p_vaddr) < segment->p_memsz)
            return true;
    }
    return false;
}

/* Objects are visited in the order of their loading, until one gives an answer. */
static int identify(struct dl_phdr_info *object, size_t size, void *address) {
    (void)size;
    if (holds(object, (uintptr_t)identify))
        return THIS_LIBRARY;
    return holds(object, *(const uintptr_t *)address) ? THE_OTHER : NEITHER;
}

/* The kernel's flags of the process are the seventh field after its name; see proc(5). */
static bool forked_without_exec(void) {
    enum { FIELDS_TO_FLAGS = 7, PF_FORKNOEXEC = 0x40 };
    char text[256] = "";
    const int file = open("/proc/self/stat", O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    const char *field = read(file, text, sizeof text - 1) > 0 ? strrchr(text, ')') : NULL;
    (void)close(file);
    for (int n = 0; field && n < FIELDS_TO_FLAGS; n++)
        field = strchr(field + 1, ' ');
    return field && (strtoul(field, NULL, 10) & PF_FORKNOEXEC) != 0;
}

bool pnbci_fork_may_have_copied(uintptr_t address) {
    const int host_errno = errno;
    const bool copied = dl_iterate_phdr(identify, &address) == THE_OTHER && forked_without_exec();
    errno = host_errno;
    return copied;
}

#else

bool pnbci_fork_may_have_copied(uintptr_t address) {
    (void)address;
    return false;
}

#endif
