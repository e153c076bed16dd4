/* Runs an example as a user would, and reads what it prints. */
#ifndef TESTS_SUPPORT_PROGRAM_H
#define TESTS_SUPPORT_PROGRAM_H

/* The start of the name of a scratch file. */
#define SCRATCH BUILD_DIR "/tests/scratch_"

typedef struct {
    int status;      /* the exit status, or -1 after a signal */
    char text[4096]; /* stdout and stderr */
} program;

/* The arguments make a line such as "slab g=0.5". */
program program_run(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Fails the running test unless the program succeeded. */
void program_check(const program *run);
/* It gave no warning either. */
void program_check_quiet(const program *run);

/* Fails it unless the program gave up with a single line that contains `words`. */
void program_check_refusal(const program *run, const char *words);

/* The number after `key` at the start of a line of a program that succeeded. */
double program_value(const program *run, const char *key);

#endif
