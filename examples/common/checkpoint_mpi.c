#include "common/checkpoint_mpi.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/blocks_mpi.h"
#include "common/example.h"

typedef struct {
    char magic[8];
    int64_t version;
    int64_t moments, nodes[3], values; /* the nodes are those of the first moment */
    double t;
    uint64_t checksum;
} header;

typedef struct {
    MPI_Comm comm;
    int rank;
    const pnbc_rhs *rhs;
    blocks blocks;
    header head;
} checkpoint;

enum { PATH_ROOM = 4096 };

static char reason[PATH_ROOM + 512];

__attribute__((format(printf, 1, 2))) static bool refuse(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    return false;
}

/* Whether every rank succeeded. If not, all take the reason of the first that failed. */
static bool everywhere(const checkpoint *c, bool here) {
    int own[2] = {here, c->rank}, worst[2];
    MPI_Allreduce(own, worst, 1, MPI_2INT, MPI_MINLOC, c->comm);
    if (!worst[0])
        MPI_Bcast(reason, sizeof reason, MPI_CHAR, worst[1], c->comm);
    return worst[0];
}

static checkpoint describe(MPI_Comm comm, const pnbc_rhs *rhs) {
    checkpoint c = {.comm = comm, .rhs = rhs, .blocks = blocks_of(rhs)};
    MPI_Comm_rank(comm, &c.rank);
    c.head = (header){
        .magic = {'P', 'N', 'B', 'C', 'C', 'K', 'P', 'T'}, .version = 1, .moments = c.blocks.count};
    memcpy(c.head.nodes, c.blocks.each[0].whole, sizeof c.head.nodes);
    c.head.values = c.blocks.each[c.blocks.count - 1].end;
    return c;
}

/* Errors of files, unlike those of communicators, are returned by default. */
static bool succeeded(int code, const char *action, const char *path) {
    if (code == MPI_SUCCESS)
        return true;
    char text[MPI_MAX_ERROR_STRING] = "";
    int length;
    MPI_Error_string(code, text, &length);
    return refuse("cannot %s %s: %s", action, path, text);
}

/* Open MPI appends ".locktest.RANK" to a name in 256 bytes, and aborts if that does not fit. */
static bool name_fits(const checkpoint *c, const char *path) {
    int longest = PATH_ROOM;
#ifdef OPEN_MPI
    longest = 255 - snprintf(NULL, 0, ".locktest.%d", c->rank);
#else
    (void)c;
#endif
    return strlen(path) <= (size_t)longest ||
           refuse("the name %s is too long: it has %zu characters, and this MPI takes %d", path,
                  strlen(path), longest);
}

static bool open_file(const checkpoint *c, const char *path, int mode, MPI_File *file) {
    return everywhere(c, name_fits(c, path)) &&
           everywhere(
               c, succeeded(MPI_File_open(c->comm, path, mode, MPI_INFO_NULL, file), "open", path));
}

static uint64_t total_checksum(const checkpoint *c, uint64_t own) {
    MPI_Allreduce(MPI_IN_PLACE, &own, 1, MPI_UINT64_T, MPI_SUM, c->comm);
    return own + checksum_share(-1, c->head.t);
}

/* Takes over the time and the checksum, if the rest is as this problem needs it. */
static bool accept_header(header *head, const header *found, off_t bytes, const char *path) {
    const off_t needed = (off_t)sizeof *head + head->values * (off_t)sizeof(double);
    if (bytes < (off_t)sizeof *found)
        return refuse("%s is truncated: it has only %lld bytes", path, (long long)bytes);
    if (memcmp(found->magic, head->magic, sizeof head->magic) != 0)
        return refuse("%s is not a checkpoint", path);
    if (found->version != head->version)
        return refuse("%s has another version or byte order than this program reads", path);
    if (found->moments != head->moments || found->values != head->values ||
        memcmp(found->nodes, head->nodes, sizeof head->nodes) != 0)
        return refuse("%s is of another problem: it has %lld moments on %lld x %lld x %lld nodes",
                      path, (long long)found->moments, (long long)found->nodes[0],
                      (long long)found->nodes[1], (long long)found->nodes[2]);
    if (bytes != needed)
        return refuse("%s is %s: it has %lld bytes, not %lld", path,
                      bytes < needed ? "truncated" : "too long", (long long)bytes,
                      (long long)needed);
    *head = *found;
    return true;
}

static bool read_header(header *head, const char *path) {
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return refuse("cannot read %s: %s", path, strerror(errno));
    header found = {0};
    const bool readable = (fread(&found, sizeof found, 1, stream) == 1 || feof(stream)) &&
                          fseeko(stream, 0, SEEK_END) == 0;
    const bool accepted = readable ? accept_header(head, &found, ftello(stream), path)
                                   : refuse("cannot read %s: %s", path, strerror(errno));
    fclose(stream);
    return accepted;
}

/* With `u` NULL, it only checks the file. */
static bool read_file(checkpoint *c, const char *path, double *u) {
    MPI_File file;
    if (!everywhere(c, c->rank > 0 || read_header(&c->head, path)) ||
        !open_file(c, path, MPI_MODE_RDONLY, &file))
        return false;
    MPI_Bcast(&c->head, sizeof c->head, MPI_BYTE, 0, c->comm);
    double *values = c->blocks.values;
    bool whole = true;
    uint64_t sum = 0;
    for (const block *b = c->blocks.each; b < c->blocks.each + c->blocks.count; b++) {
        whole &= block_transfer(b, file, sizeof c->head, false, values);
        sum += block_checksum(b, values);
        whole &= !u || pnbc_rhs_set_moment(c->rhs, b->moment, values, b->count, u) == PNBC_OK;
    }
    MPI_File_close(&file);
    whole &= total_checksum(c, sum) == c->head.checksum;
    return everywhere(c, whole || refuse("%s is damaged: its values are not those written", path));
}

static bool create_empty(const char *path) {
    FILE *stream = fopen(path, "wb");
    return (stream && fclose(stream) == 0) || refuse("cannot write %s: %s", path, strerror(errno));
}

static bool write_file(checkpoint *c, const char *path, const double *u) {
    MPI_File file;
    if (!open_file(c, path, MPI_MODE_WRONLY, &file))
        return false;
    double *values = c->blocks.values;
    bool whole = true;
    uint64_t sum = 0;
    for (const block *b = c->blocks.each; b < c->blocks.each + c->blocks.count; b++) {
        check(pnbc_rhs_get_moment(c->rhs, b->moment, u, values, b->count));
        sum += block_checksum(b, values);
        whole &= block_transfer(b, file, sizeof c->head, true, values);
    }
    c->head.checksum = total_checksum(c, sum);
    if (!whole)
        refuse("cannot write all of %s; is the disk full?", path);
    whole &= succeeded(MPI_File_set_view(file, 0, MPI_BYTE, MPI_BYTE, "native", MPI_INFO_NULL),
                       "write", path);
    whole &= c->rank > 0 ||
             succeeded(MPI_File_write(file, &c->head, sizeof c->head, MPI_BYTE, MPI_STATUS_IGNORE),
                       "write", path);
    whole &= succeeded(MPI_File_sync(file), "write", path);
    whole &= succeeded(MPI_File_close(&file), "write", path);
    return everywhere(c, whole);
}

static bool replace(checkpoint *c, const char *path, const char *draft, const double *u) {
    if (!everywhere(c, c->rank > 0 || create_empty(draft)))
        return false;
    const bool replaced = write_file(c, draft, u) && read_file(c, draft, NULL) &&
                          everywhere(c, c->rank > 0 || rename(draft, path) == 0 ||
                                            refuse("cannot write %s: %s", path, strerror(errno)));
    if (!replaced && c->rank == 0)
        unlink(draft);
    return replaced;
}

/* A checkpoint is written under this name, and then renamed. */
static bool name_draft(const char *path, char draft[PATH_ROOM]) {
    return snprintf(draft, PATH_ROOM, "%s.part", path) < PATH_ROOM ||
           refuse("the name of the checkpoint is too long");
}

static bool can_be_replaced(const char *path) {
    struct stat found;
    return stat(path, &found) != 0 || !S_ISDIR(found.st_mode) ||
           refuse("cannot write %s: %s", path, strerror(EISDIR));
}

const char *checkpoint_try(MPI_Comm comm, const char *path) {
    checkpoint c = {.comm = comm};
    MPI_Comm_rank(comm, &c.rank);
    char draft[PATH_ROOM];
    if (!name_draft(path, draft) ||
        !everywhere(&c, c.rank > 0 || (can_be_replaced(path) && create_empty(draft))))
        return reason;
    MPI_File file;
    const bool usable = open_file(&c, draft, MPI_MODE_WRONLY, &file) &&
                        everywhere(&c, succeeded(MPI_File_close(&file), "write", draft));
    if (c.rank == 0)
        unlink(draft);
    return usable ? NULL : reason;
}

const char *checkpoint_write(MPI_Comm comm, const char *path, const pnbc_rhs *rhs, double t,
                             const double *u) {
    char draft[PATH_ROOM];
    if (!name_draft(path, draft))
        return reason;
    checkpoint c = describe(comm, rhs);
    c.head.t = t;
    const bool written = replace(&c, path, draft, u);
    blocks_free(&c.blocks);
    return written ? NULL : reason;
}

const char *checkpoint_read(MPI_Comm comm, const char *path, const pnbc_rhs *rhs, double *t,
                            double *u) {
    checkpoint c = describe(comm, rhs);
    const bool loaded = read_file(&c, path, NULL) && read_file(&c, path, u);
    if (loaded)
        *t = c.head.t;
    blocks_free(&c.blocks);
    return loaded ? NULL : reason;
}
