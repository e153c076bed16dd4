#include "core/quota.h"

#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST_PATH = 4096 };

/* The n-th number of a file's first line, or 0. */
static long long number_in(const char *folder, const char *name, int n) {
    char text[LONGEST_PATH + 32], *next = text;
    long long number = 0;
    (void)snprintf(text, sizeof text, "%s/%s", folder, name);
    FILE *file = fopen(text, "re");
    if (file && fgets(text, sizeof text, file))
        for (; n >= 0; n--)
            number = strtoll(next, &next, 10);
    if (file)
        (void)fclose(file);
    return number;
}

/* Version 2 of the control groups has both numbers in one file, and version 1 a file for each. A
 * container may see its own group at the top of the mount, so every folder up to there is tried. */
static long long least_quota(const char *root, const char *group, bool unified) {
    char folder[LONGEST_PATH];
    const char *mount = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/cpu";
    const size_t top = strlen(root) + strlen(mount);
    long long least = INT_MAX;
    if (snprintf(folder, sizeof folder, "%s%s%s", root, mount, group) >= LONGEST_PATH)
        return least;
    for (char *end = folder + strlen(folder); end; end = strrchr(folder + top, '/')) {
        *end = 0;
        const long long time = number_in(folder, unified ? "cpu.max" : "cpu.cfs_quota_us", 0);
        const long long period =
            number_in(folder, unified ? "cpu.max" : "cpu.cfs_period_us", unified);
        if (time > 0 && period > 0 && (time - 1) / period + 1 < least)
            least = (time - 1) / period + 1;
    }
    return least;
}

/* Each line of the list is "number:controllers:group". */
int pnbci_cpu_quota(const char *root) {
    char line[LONGEST_PATH];
    long long least = INT_MAX;
    (void)snprintf(line, sizeof line, "%s/proc/self/cgroup", root);
    FILE *list = fopen(line, "re");
    while (list && fgets(line, sizeof line, list)) {
        line[strcspn(line, "\n")] = 0;
        const char *group = strchr(line, '/');
        const bool unified = strncmp(line, "0::", 3) == 0;
        if (!group ||
            !(unified || strstr(line, ":cpu:") || strstr(line, ":cpu,") || strstr(line, ",cpu:")))
            continue;
        const long long quota = least_quota(root, group, unified);
        least = quota < least ? quota : least;
    }
    if (list)
        (void)fclose(list);
    return (int)least;
}
