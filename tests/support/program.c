#include "support/program.h"

#include "support/check.h"

#include <stdio.h>
#include <sys/wait.h>

program program_run(const char *format, ...) {
    char line[1024], command[2048];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(line, sizeof line, format, arguments);
    va_end(arguments);
    snprintf(command, sizeof command, "%s/examples/%s 2>&1", BUILD_DIR, line);

    program run = {.status = -1};
    FILE *pipe = popen(command, "r");
    if (!pipe)
        return run;
    run.text[fread(run.text, 1, sizeof run.text - 1, pipe)] = '\0';
    const int status = pclose(pipe);
    if (status != -1 && WIFEXITED(status))
        run.status = WEXITSTATUS(status);
    return run;
}

void program_check(const program *run) {
    if (run->status != 0)
        fail_msg("status %d after: %s", run->status, run->text);
}

void program_check_quiet(const program *run) {
    program_check(run);
    if (strstr(run->text, "warning"))
        fail_msg("a warning in: %s", run->text);
}

void program_check_refusal(const program *run, const char *words) {
    const char *line_end = strchr(run->text, '\n');
    if (run->status != 1 || !strstr(run->text, words) || !line_end || line_end[1])
        fail_msg("expected one line with '%s', but got status %d and: %s", words, run->status,
                 run->text);
}

double program_value(const program *run, const char *key) {
    program_check(run);
    for (const char *at = run->text; (at = strstr(at, key)); at++)
        if ((at == run->text || at[-1] == '\n') && at[strlen(key)] == ' ')
            return strtod(at + strlen(key), NULL);
    fail_msg("no %s in: %s", key, run->text);
    return NAN;
}
