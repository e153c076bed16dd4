/* The share of the processors that a container grants. */
#ifndef PNBCI_CORE_QUOTA_H
#define PNBCI_CORE_QUOTA_H

/* The least CPU quota of this process's control group and of those above it, in processors and
 * rounded up; INT_MAX without one. `root` is put before the paths of /proc and /sys. */
int pnbci_cpu_quota(const char *root);

#endif
