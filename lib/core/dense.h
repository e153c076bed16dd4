/* Dense algebra on CBLAS and LAPACKE. Matrices are stored by rows, and any size may be 0.
 * None of this may be called inside an OpenMP region.
 *
 * What an evaluator is built from must not depend on the number of threads in OpenBLAS. That holds
 * for products, and for eigenvalues and norms of up to 256 rows; it does not hold for the SVD. */
#ifndef PNBCI_CORE_DENSE_H
#define PNBCI_CORE_DENSE_H

#include "core/error.h"

/* The most rows or columns of a matrix that the library factorises: some seconds of work. */
enum { PNBCI_MAX_DENSE = 3000 };

/* The relative error that the library's own dense algebra may leave. What a caller's numbers are
 * forgiven is PNBCI_INPUT_ROUNDING, in core/rounding.h. */
#define PNBCI_ROUNDING 1e-12

typedef enum { PNBCI_PLAIN, PNBCI_TRANSPOSED } pnbci_form;

/* c = a b, each factor in the given form. c is rows x columns, and the sum has `inner` terms.
 * Every size must fit an int. */
void pnbci_dense_multiply(int64_t rows, int64_t columns, int64_t inner, const double *a,
                          pnbci_form a_form, const double *b, pnbci_form b_form, double *c);

/* The largest magnitude among the entries. */
double pnbci_dense_largest(const double *values, int64_t count);

/* Checks that the named matrix is symmetric to rounding, and makes it exactly so. */
pnbc_status pnbci_dense_symmetrise(const char *name, int64_t n, double *a);

/* Ascending eigenvalues of a symmetric matrix and, unless NULL, the eigenvectors as rows. */
pnbc_status pnbci_dense_eigen(int64_t n, const double *a, double *values, double *vectors);

/* The inverse of that: the exactly symmetric matrix with these eigenvalues and eigenvectors. */
pnbc_status pnbci_dense_compose(int64_t n, const double *values, const double *vectors, double *a);

/* Replaces b, which is n x columns, by the x with a x = b. It overwrites a, and gives
 * PNBC_ERROR_NUMERICAL if that is singular. */
pnbc_status pnbci_dense_solve(int64_t n, int64_t columns, double *a, double *b);

/* The real parts of the eigenvalues of any matrix, in no order, and its eigenvectors as rows. A
 * complex pair has the real and the imaginary part of one. It overwrites a. */
pnbc_status pnbci_dense_general_eigen(int64_t n, double *a, double *values, double *vectors);

/* a = u diag(sigma) vt with the min(rows, columns) singular values falling. u and vt are square,
 * or both NULL. */
pnbc_status pnbci_dense_svd(int64_t rows, int64_t columns, const double *a, double *u,
                            double *sigma, double *vt);

/* The 2-norm. */
pnbc_status pnbci_dense_norm(int64_t rows, int64_t columns, const double *a, double *norm);

#endif
