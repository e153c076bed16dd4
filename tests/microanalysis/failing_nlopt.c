/* Preloaded, this stands for an NLopt that was built without the algorithm that is asked for. */
int nlopt_optimize(void *optimiser, double *x, double *least);

int nlopt_optimize(void *optimiser, double *x, double *least) {
    enum { INVALID_ARGUMENTS = -2 };
    (void)optimiser;
    (void)x;
    (void)least;
    return INVALID_ARGUMENTS;
}
