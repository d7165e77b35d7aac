/* The places at which the interpreter may go over to compiled code: a method's start, and the head
 * of each loop. Each counts how often it is interpreted. Threads race on the counts, and may lose
 * some. */
#ifndef VM_MODEL_ENTRY_H
#define VM_MODEL_ENTRY_H

#include "model/code.h"

/* Parents and children each write their own at every pass, so it shares its cache lines with
 * nothing. */
struct Entry {
    /* The interpreter passes so many times before it looks further. */
    _Alignas(64) volatile unsigned countdown;
    volatile unsigned batch; /* What that started at. */
    volatile unsigned count; /* The times that it has been interpreted. */
    volatile unsigned heat;  /* About how many nanoseconds better code would have saved. */
    volatile AO_t unit;      /* Its latest code: see model/unit.h. */
    volatile AO_t caller;    /* The entry of a method that has called it. */
    Method *method;
    Entry *next; /* In the queue. */
    volatile unsigned is_queued;
    uint32_t start;                          /* The number of its instruction. */
    uint16_t length;                         /* The instructions of its method, or of its loop. */
    volatile unsigned short has_failed_test; /* What compiled code tested before this loop. */
    uint8_t compilations;
    uint8_t version;
    bool is_loop;
    bool is_tiny; /* Entering its code would cost more than interpreting it. */

    /* What children have been seen with here, and how often a twin has counted on that in vain. */
    volatile AO_t quiet_kinds;
    volatile AO_t own_slots, quiet_slots; /* A private object, or an array of a quiet kind. */
    volatile unsigned misses;
};

/* A backward jump has its entry's number in `c`, times this, so that it seems to use no slot. */
enum { ENTRY_STEP = 64 };

/* Number 0 is the method's own. */
static inline Entry *code_entry(const Code *code, unsigned number, Version version)
{
    return &code->entries[number * VERSION_COUNT + version];
}

static inline bool entry_is_due(Entry *entry)
{
    const unsigned countdown = AO_int_load(&entry->countdown);
    if (LIKELY(countdown))
        AO_int_store(&entry->countdown, countdown - 1);
    return !countdown;
}

/* Whether the interpreter keeps counts and receivers. It does once a program may be compiled. */
extern volatile AO_t is_profiling;

/* Numbers the loops of new code, and gives it its entries. */
void entries_create(Method *method, Code *code);

/* NULL unless the frame stands at the head of a loop. */
Entry *entry_at_loop(const Frame *frame, Version version);

void call_add_receiver(Call *call, const Class *class);

static inline void call_note_receiver(Call *call, const Class *class)
{
    if (AO_load(&call->receivers[0]) != (AO_t) class && AO_load(&is_profiling) &&
        AO_short_load(&call->receiver_count) <= MOST_RECEIVERS &&
        AO_load(&call->receivers[1]) != (AO_t) class)
        call_add_receiver(call, class);
}

#endif
