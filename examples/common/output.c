#include "common/output.h"

#include <errno.h>
#include <string.h>

#include "common/errors.h"
#include "common/progress.h"

void print_result(const char *key, double value) {
    progress_end();
    if (printf("%s %.10g\n", key, value) < 0 || fflush(stdout) != 0)
        die("cannot print the results: %s", strerror(errno));
}

output output_open(const char *path) {
    const output file = {path ? fopen(path, "w") : NULL, path};
    if (path && !file.stream)
        die("cannot write %s: %s", path, strerror(errno));
    return file;
}

output output_reserve(const char *path) {
    FILE *stream = path ? fopen(path, "a") : NULL;
    return stream ? (output){stream, path} : output_open(path);
}

void output_close(output file) {
    if (!file.stream)
        return;
    const int failed_earlier = ferror(file.stream);
    if (fclose(file.stream) != 0 || failed_earlier)
        die("cannot write %s: %s", file.path, strerror(errno));
}

output csv_open(const char *path, const char *header) {
    const output file = output_open(path);
    if (file.stream)
        fprintf(file.stream, "%s\n", header);
    return file;
}

void csv_row(output file, const double *values, int count) {
    for (int i = 0; file.stream && i < count; i++)
        fprintf(file.stream, "%.12g%c", values[i], i + 1 < count ? ',' : '\n');
}
