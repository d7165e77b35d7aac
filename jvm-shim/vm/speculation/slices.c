/* Which loops run in slices, how long those are, and how their counters move. */
#include "speculation/slices.h"

#include <spmt/simulation.h>
#include <sys/param.h>

#include "speculation/loop_code.h"
#include "speculation/options.h"
#include "threads/stack.h"

enum {
    FRAMES_SEARCHED = 64,
    POLLS_TO_START = 18, /* Within one famine. Each rest makes it take 16 times as many. */
    TURNS_WATCHED = 4,
    TRIAL_ENTRIES = 8, /* With no gain in this many, and in this time, it is given up. */
    TRIAL_NS = 50000000,
    TIGHT_TURNS = 256, /* Counting so many slows a loop, so its trial is half as long. */
    ENTRIES_TIMED = 32,
    SHORTEST_NS = 20000,
    MOST_TURNS = 1 << 15,
};

static bool is_stressed(void)
{
    return speculation_options.runtime.policy == SPMT_STRESS;
}

static void count_poll(Loop *slice, int64_t famine)
{
    const AO_t polls = AO_load(&slice->famine) == (AO_t)famine ? AO_load(&slice->polls) + 1 : 1;
    AO_store(&slice->famine, (AO_t)famine);
    AO_store(&slice->polls, polls);
    if (polls >> 4 * AO_load(&slice->rests) >= POLLS_TO_START) {
        AO_store(&slice->turns, 0);
        loop_make_call(slice);
    }
}

void slices_note_famine(const Frame *top, int64_t famine)
{
    const Frame *frame = top;
    for (unsigned n = 0; n < FRAMES_SEARCHED && frame; n++, frame = frame_caller(frame)) {
        for (Loop *loop = method_code(frame->method)->loops; loop; loop = loop->next) {
            if (loop->is_slice && !AO_load(&loop->is_call) && loop_holds(loop, frame_bci(frame)))
                count_poll(loop, famine);
        }
    }
}

void slice_note_gain(Loop *slice, int64_t now)
{
    AO_store(&slice->gained_at, (AO_t)now);
    AO_store(&slice->barren_entries, 0);
}

/* A fork at a call does better than a slice where either works. So the famine must outlast a few
 * whole turns first. */
static void watch(Loop *slice, int64_t famine)
{
    if (AO_load(&slice->famine) != (AO_t)famine) {
        loop_make_plain(slice);
    } else if (AO_load(&slice->entries) >= TURNS_WATCHED) {
        AO_store(&slice->turns, is_stressed() ? 1 + (AO_t)spmt_now() % 3 : 1);
        slice_note_gain(slice, spmt_now());
    }
}

/* A slice ends every child forked within it, so one that does not pay must go. */
static bool has_failed_trial(Loop *slice)
{
    const AO_t entries = AO_load(&slice->barren_entries) + 1;
    AO_store(&slice->barren_entries, entries);
    const int64_t trial = is_stressed()                          ? TRIAL_NS / 32
                          : AO_load(&slice->turns) < TIGHT_TURNS ? TRIAL_NS
                                                                 : TRIAL_NS / 2;
    return entries % TRIAL_ENTRIES == 0 && spmt_now() - (int64_t)AO_load(&slice->gained_at) > trial;
}

/* False for a loop that stays short however many turns it is allowed. */
static bool lengthen(Loop *slice, uint64_t time)
{
    if (time >= SHORTEST_NS || is_stressed())
        return true;
    const AO_t turns = AO_load(&slice->turns) * MIN(2 * SHORTEST_NS / (time + 1), 32);
    AO_store(&slice->turns, turns);
    return turns <= MOST_TURNS;
}

void slice_note_entry(Loop *slice, int64_t famine)
{
    const uint64_t time = loop_time_entries(slice, ENTRIES_TIMED);
    if (!AO_load(&slice->turns)) {
        watch(slice, famine);
    } else if (has_failed_trial(slice) || !lengthen(slice, time)) {
        loop_make_plain(slice);
        if (!is_stressed())
            loop_count_rest(slice);
    }
}

static size_t rank_of(const Loop *slice, unsigned slot)
{
    return (size_t)__builtin_popcountll(slice->counters & ((UINT64_C(1) << slot) - 1));
}

/* It stores only what has changed, since children read these. */
void slice_learn_strides(const Frame *upper)
{
    Loop *const slice = frame_loop(upper);
    AO_t steady = slice->counters;
    for (uint64_t slots = slice->counters; slots; slots &= slots - 1) {
        const unsigned slot = (unsigned)__builtin_ctzll(slots);
        volatile AO_t *const known = &slice->strides[rank_of(slice, slot)];
        const uint64_t stride = upper->slots[slot].bits - frame_below(upper)->slots[slot].bits;
        if (stride != AO_load(known)) {
            AO_store(known, stride);
            steady &= ~(UINT64_C(1) << slot);
        }
    }
    if (steady != AO_load(&slice->steady))
        AO_store(&slice->steady, steady);
}

bool slice_stride(const Loop *slice, unsigned slot, uint64_t *stride)
{
    if (!(AO_load(&slice->steady) >> slot & 1))
        return false;
    *stride = AO_load(&slice->strides[rank_of(slice, slot)]);
    return true;
}
