/** @file
 * Status codes, messages, the version, and the names of axes and faces.
 *
 * These rules hold for every function of the library.
 *
 * - A call that can fail returns a ::pnbc_status, and pnbc_last_error() then names the cause.
 *   Its handles stay usable. It changes nothing, except where its own comment says what it leaves:
 *   a stepper keeps the steps that it took, and a solver its work. NULL where it is not allowed,
 *   a NaN, an infinity, a value out of range or a short array gives ::PNBC_ERROR_ARGUMENT.
 * - A value within rounding of an allowed one is taken as that one. Rounding is 4.8e-7 of its
 *   scale, which lets single precision through.
 * - No call traps on valid input if the caller has turned floating-point traps on.
 * - The handle comes first, then inputs, then outputs. An array is followed by its length, the
 *   number of entries that it has room for. A state has no length: it is pnbc_rhs_size() doubles.
 * - Indices count from 0. Dense matrices are stored by rows.
 * - Arrays and handles that are passed in are copied, so handles may be destroyed in any order.
 *   Only the `user` pointer of a callback must stay valid for as long as a copy can call it.
 * - A callback runs on the calling thread and returns 0, or anything else to report failure.
 * - A handle passed as `const` is only read, and may be shared between threads.
 * - Units are the caller's: any one length, with cross sections in its inverse.
 */
#ifndef PNBC_COMMON_H
#define PNBC_COMMON_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define PNBC_VERSION_MAJOR 1 /**< Changes only if the ABI breaks. */
#define PNBC_VERSION_MINOR 2 /**< Changes with additions. */
#define PNBC_VERSION_PATCH 0 /**< Changes with corrections. */

/** The result of a call. Later versions may add codes. */
typedef enum pnbc_status {
    PNBC_OK = 0,                /**< Success. */
    PNBC_ERROR_ARGUMENT = 1,    /**< An argument, or a value from a callback, is not allowed. */
    PNBC_ERROR_MEMORY = 2,      /**< A size overflows or cannot be allocated. */
    PNBC_ERROR_CALLBACK = 3,    /**< A callback reported failure. */
    PNBC_ERROR_UNSUPPORTED = 4, /**< The call does not apply to this problem or processor. */
    PNBC_ERROR_NUMERICAL = 5,   /**< A singular matrix, no convergence or a non-finite state. */
    PNBC_ERROR_MPI = 6,         /**< An MPI call failed. */
    PNBC_STOPPED = 7            /**< A progress callback asked to stop. */
} pnbc_status;

/** An axis of space. */
typedef enum pnbc_axis {
    PNBC_AXIS_X = 0, /**< x */
    PNBC_AXIS_Y = 1, /**< y */
    PNBC_AXIS_Z = 2  /**< z, the polar axis of the harmonics */
} pnbc_axis;

/** A face of a box: twice the axis, plus 1 at the high end. The last is no face of the box. */
typedef enum pnbc_face {
    PNBC_FACE_X_LOW = 0,  /**< Outward normal -x. */
    PNBC_FACE_X_HIGH = 1, /**< Outward normal +x. */
    PNBC_FACE_Y_LOW = 2,  /**< Outward normal -y. */
    PNBC_FACE_Y_HIGH = 3, /**< Outward normal +y. */
    PNBC_FACE_Z_LOW = 4,  /**< Outward normal -z. */
    PNBC_FACE_Z_HIGH = 5, /**< Outward normal +z. */
    PNBC_FACE_SURFACE = 6 /**< The surface of a body: see body.h. */
} pnbc_face;

/** How an unknown behaves under the reflection of one axis, and so which nodes it lives on. */
typedef enum pnbc_parity {
    PNBC_EVEN = 0, /**< Keeps its sign; on the cell centres and both ends. */
    PNBC_ODD = 1   /**< Changes its sign; on the cell edges. */
} pnbc_parity;

/** The message of the latest failed call on this thread, or "" if there was none.
 * The library owns it, and the next failure on this thread overwrites it. */
const char *pnbc_last_error(void);

/** The version of the library that is running. Any of the outputs may be NULL. */
void pnbc_version(int *major, int *minor, int *patch);

#ifdef __cplusplus
}
#endif
#endif
