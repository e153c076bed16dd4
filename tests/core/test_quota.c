/* The CPU quota, read from made-up copies of /proc and /sys. */
#include "core/quota.h"
#include "support/check.h"

#include <limits.h>
#include <stdio.h>
#include <sys/stat.h>

#define ROOT BUILD_DIR "/tests/core/quota/"

static void put(const char *name, const char *text) {
    char path[256];
    (void)snprintf(path, sizeof path, ROOT "%s", name);
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = 0;
        (void)mkdir(path, 0777);
        *slash = '/';
    }
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(text, file) >= 0 && fclose(file) == 0);
}

static void the_least_of_nested_groups_counts(void **state) {
    (void)state;
    put("nested/proc/self/cgroup", "0::/pod/job\n");
    put("nested/sys/fs/cgroup/pod/job/cpu.max", "max 100000\n");
    put("nested/sys/fs/cgroup/pod/cpu.max", "250000 100000\n");
    put("nested/sys/fs/cgroup/cpu.max", "800000 100000\n");
    assert_int_equal(pnbci_cpu_quota(ROOT "nested"), 3);
}

static void an_old_container_has_its_group_at_the_top(void **state) {
    (void)state;
    put("old/proc/self/cgroup", "5:cpuset:/other\n4:cpu,cpuacct:/docker/17\n0::/\n");
    put("old/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "50000\n");
    put("old/sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n");
    assert_int_equal(pnbci_cpu_quota(ROOT "old"), 1);
    put("old/sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n");
    assert_int_equal(pnbci_cpu_quota(ROOT "old"), INT_MAX);
    assert_int_equal(pnbci_cpu_quota(ROOT "none"), INT_MAX);
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_least_of_nested_groups_counts),
                                       cmocka_unit_test(an_old_container_has_its_group_at_the_top)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
