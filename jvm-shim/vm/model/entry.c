/* Makes and finds entries, and records the receivers of calls. */
#include "model/entry.h"

#include <stdlib.h>
#include <sys/param.h>

#include "base/permanent.h"

enum {
    /* Up to this many instructions take less time than the way into compiled code and back. */
    TINY = 12,
    MOST_ENTRIES = UINT16_MAX / ENTRY_STEP,
};

volatile AO_t is_profiling;

static unsigned number_for(uint32_t *starts, unsigned *count, uint32_t start)
{
    for (unsigned number = 1; number < *count; number++) {
        if (starts[number] == start)
            return number;
    }
    if (*count == MOST_ENTRIES)
        return 0;
    starts[*count] = start;
    return (*count)++;
}

void entries_create(Method *method, Code *code)
{
    uint32_t starts[MOST_ENTRIES], lengths[MOST_ENTRIES];
    unsigned count = 1;
    starts[0] = 0;
    lengths[0] = code->length;
    for (Instruction *pc = code->instructions; pc < code->instructions + code->length; pc++) {
        if (pc->op == OP_LOOP || pc->op == OP_COUNTED_LOOP) {
            const uint32_t start = (uint32_t)(jump_from(pc, pc->jump) - code->instructions);
            const unsigned number = number_for(starts, &count, start);
            pc->c = (uint16_t)(number * ENTRY_STEP);
            if (number)
                lengths[number] = (uint32_t)abs(pc->jump) / sizeof *pc + 1;
        }
    }
    code->entry_count = count;
    char *const room =
        permanent_allocate((size_t)count * VERSION_COUNT * sizeof(Entry) + _Alignof(Entry));
    code->entries = (Entry *)(void *)(room + -(uintptr_t)room % _Alignof(Entry));
    for (unsigned i = 0; i < count * VERSION_COUNT; i++)
        code->entries[i] = (Entry){.method = method,
                                   .start = starts[i / VERSION_COUNT],
                                   .length = (uint16_t)MIN(lengths[i / VERSION_COUNT], UINT16_MAX),
                                   .version = i % VERSION_COUNT,
                                   .is_loop = i >= VERSION_COUNT,
                                   .is_tiny = count == 1 && code->length <= TINY};
}

Entry *entry_at_loop(const Frame *frame, Version version)
{
    const Code *const code = method_code(frame->method);
    for (unsigned number = 1; number < code->entry_count; number++) {
        Entry *const entry = code_entry(code, number, version);
        if (&code->instructions[entry->start] == frame->pc)
            return entry;
    }
    return NULL;
}

/* Threads that race may lose a receiver, which is then met again. */
void call_add_receiver(Call *call, const Class *class)
{
    const unsigned short count = AO_short_load(&call->receiver_count);
    if (count > MOST_RECEIVERS)
        return;
    if (count < MOST_RECEIVERS)
        AO_store_release(&call->receivers[count], (AO_t) class);
    AO_short_store_release(&call->receiver_count, (unsigned short)(count + 1));
}
