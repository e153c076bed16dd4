/* Lines are taken in the order of memory, which the processor's prefetchers can follow. There are
 * two queues: the chained lines, and the single lines along, the single ones across and then the
 * pairs.
 *
 * A moment takes the last line that it needs from each queue itself, if what is not stored of it
 * enters only this moment and the next. The lines before that take turns ahead of it. A place in
 * the buffer is free again after the last moment that reads it, so the buffer stays in the first
 * cache: the harmonics of degree N need about N places. */
#include "problem/schedule.h"

enum { CHAINED, PAIRED, QUEUES };

/* A place in a queue. A single line is both its sum and its difference. */
typedef struct {
    int takes;
    int64_t sum, difference; /* inputs */
} item;

typedef struct {
    int queue;
    int64_t item;
    int64_t uses; /* the entries that have yet to be settled */
    uint32_t place;
} input;

/* The entries of a moment. One that a link has taken has no input. */
typedef struct {
    pnbci_coupling_entry *begin, *end;
} entries;
static const uint32_t NO_INPUT = UINT32_MAX;

typedef struct {
    pnbci_lines lines;
    pnbci_couplings *couplings;
    input *inputs;
    int64_t length[QUEUES], taken[QUEUES];
    uint32_t *free; /* a stack of places */
    int64_t freed;
    pnbci_turn *turn; /* the next */
} schedule;

static item item_at(pnbci_lines lines, int queue, int64_t n) {
    const int64_t along = lines.along - lines.pairs, across = lines.across - lines.pairs;
    if (queue == CHAINED)
        return (item){PNBCI_CHAINED, lines.along + lines.across + n,
                      lines.along + lines.across + n};
    if (n < along)
        return (item){PNBCI_ALONG, n, n};
    if (n < along + across)
        return (item){PNBCI_ACROSS, n + lines.pairs, n + lines.pairs};
    return (item){PNBCI_PAIR, n - across, n + lines.pairs};
}

static uint32_t take_place(schedule *s, int64_t line) {
    return s->inputs[line].place =
               s->freed > 0 ? s->free[--s->freed] : (uint32_t)s->couplings->places++ * PNBCI_TILE;
}

static void free_if_done(schedule *s, int64_t line) {
    if (s->inputs[line].uses == 0)
        s->free[s->freed++] = s->inputs[line].place;
}

static void take_turn(schedule *s, int queue, pnbci_moment *moment) {
    const item next = item_at(s->lines, queue, s->taken[queue]++);
    pnbci_turn *turn = s->turn++;
    *turn = (pnbci_turn){next.takes, take_place(s, next.difference), 0};
    if (next.takes == PNBCI_PAIR) {
        turn->sum = take_place(s, next.sum);
        free_if_done(s, next.sum);
    }
    free_if_done(s, next.difference);
    moment->turns++;
}

static pnbci_coupling_entry *find_entry(entries of, int64_t line) {
    for (; of.begin < of.end; of.begin++)
        if (of.begin->place == line)
            return of.begin;
    return NULL;
}

/* The last item of a queue that a moment needs, or -1. */
static int64_t last_needed(const schedule *s, int queue, entries own) {
    int64_t last = -1;
    for (const pnbci_coupling_entry *entry = own.begin; entry < own.end; entry++)
        if (entry->place != NO_INPUT && s->inputs[entry->place].queue == queue &&
            s->inputs[entry->place].item > last)
            last = s->inputs[entry->place].item;
    return last;
}

/* A single line along is stored as well, if the moment takes a chained one. The difference of a
 * pair comes too late for this moment. */
static bool can_link(const schedule *s, item line, int takes, entries own, entries next) {
    if (line.takes == PNBCI_ACROSS || (line.takes == PNBCI_ALONG && takes & PNBCI_CHAINED))
        return line.takes == PNBCI_ALONG;
    return s->inputs[line.sum].uses == !!find_entry(own, line.sum) + !!find_entry(next, line.sum) &&
           (line.takes != PNBCI_PAIR || !find_entry(own, line.difference));
}

/* Removes the entry of a line, and returns its weight or 0. */
static double take_entry(const schedule *s, entries of, int64_t line) {
    pnbci_coupling_entry *entry = find_entry(of, line);
    if (!entry)
        return 0;
    entry->place = NO_INPUT;
    s->inputs[line].uses--;
    return entry->weight;
}

/* A moment that needs no new chained line may still take one for the next. */
static void take_lines(schedule *s, int queue, pnbci_moment *moment, entries own, entries next) {
    const int64_t needed = last_needed(s, queue, own);
    while (s->taken[queue] < needed)
        take_turn(s, queue, moment);
    if (s->taken[queue] == s->length[queue] || (queue == PAIRED && s->taken[queue] > needed))
        return;
    const item line = item_at(s->lines, queue, s->taken[queue]);
    if (can_link(s, line, moment->takes, own, next)) {
        s->taken[queue]++;
        moment->takes |= line.takes;
        *(queue == PAIRED ? &moment->along : &moment->chained) =
            (pnbci_link){take_entry(s, own, line.sum), take_entry(s, next, line.sum)};
    } else if (s->taken[queue] == needed) {
        take_turn(s, queue, moment);
    }
}

/* Moves the entries that are left to `to`, and returns where they end. They are read before the
 * moment stores its own line, which may so take one of their places. */
static pnbci_coupling_entry *settle(schedule *s, pnbci_moment *moment, entries own,
                                    pnbci_coupling_entry *to) {
    for (; own.begin < own.end; own.begin++) {
        const uint32_t line = own.begin->place;
        if (line == NO_INPUT)
            continue;
        *to++ = (pnbci_coupling_entry){own.begin->weight, s->inputs[line].place, NULL};
        s->inputs[line].uses--;
        free_if_done(s, line);
    }
    if (moment->takes & PNBCI_ALONG) {
        const int64_t stored = item_at(s->lines, PAIRED, s->taken[PAIRED] - 1).difference;
        moment->place = take_place(s, stored);
        free_if_done(s, stored);
    }
    return to;
}

static void count_uses(const schedule *s, entries all) {
    for (int queue = 0; queue < QUEUES; queue++)
        for (int64_t n = 0; n < s->length[queue]; n++) {
            const item line = item_at(s->lines, queue, n);
            s->inputs[line.sum] = s->inputs[line.difference] = (input){queue, n, 0, 0};
        }
    for (; all.begin < all.end; all.begin++)
        s->inputs[all.begin->place].uses++;
}

static pnbc_status plan(schedule *s, pnbci_moment *moment, pnbci_coupling_entry *entry,
                        pnbci_pool *scratch) {
    const int64_t moments = s->couplings->moments;
    const int64_t inputs = s->lines.along + s->lines.across + s->lines.chained;
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, s->inputs, inputs));
    PNBCI_TRY(PNBCI_POOL_NEW(scratch, s->free, inputs));
    count_uses(s, (entries){entry, entry + (moment[moments - 1].end - entry)});
    pnbci_coupling_entry *to = entry;
    entries next = {entry, entry + (moment->end - entry)};
    for (int64_t m = 0; m < moments; m++) {
        const entries own = next;
        next = (entries){own.end, m + 1 < moments ? entry + (moment[m + 1].end - entry) : own.end};
        for (int queue = 0; queue < QUEUES; queue++)
            take_lines(s, queue, &moment[m], own, next);
        moment[m].end = to = settle(s, &moment[m], own, to);
    }
    s->couplings->entries = to - entry;
    return PNBC_OK;
}

pnbc_status pnbci_schedule_lines(pnbci_lines lines, pnbci_moment *moment,
                                 pnbci_coupling_entry *entry, pnbci_pool *pool,
                                 pnbci_couplings *couplings) {
    schedule s = {lines, couplings,
                  .length = {lines.chained, lines.along + lines.across - lines.pairs}};
    if (couplings->moments == 0)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s.turn, s.length[PAIRED] + s.length[CHAINED]));
    couplings->moment = moment;
    couplings->turn = s.turn;
    couplings->entry = entry;
    pnbci_pool scratch = {0};
    const pnbc_status status = plan(&s, moment, entry, &scratch);
    pnbci_pool_free(&scratch);
    return status;
}
