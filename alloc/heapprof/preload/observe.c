/* The slow paths of observing a call. */
#include "alloc/heapprof/preload/observe.h"

#include <sys/resource.h>

#include "alloc/heapprof/preload/survey.h"

/* In cycles. */
enum {
    LONGEST_EMPTY_TIMING = 1000, /* unless it was interrupted */
    SHORTEST_PREEMPTION = 20000,
    PREEMPTIONS_STAY_FRESH = 2000000
};

unsigned short plain_slots[LARGE];

static uint64_t count_preemptions(void)
{
    struct rusage usage;
    return getrusage(RUSAGE_THREAD, &usage) == 0 ? usage.ru_nivcsw : 0;
}

/* Unless they were read less than `age` cycles ago. */
static void read_preemptions(uint64_t age)
{
    const uint64_t now = machine_cycles();
    if (now - self.preemptions_read_at < age)
        return;
    self.preemptions = count_preemptions();
    self.preemptions_read_at = now;
}

/* A system call here chills the caches for the timed call, so a busy thread reads the count
 * after its samples instead, and seldom has to here. */
void observe_before_timing(void)
{
    read_preemptions(2 * PREEMPTIONS_STAY_FRESH);
}

static bool was_preempted(void)
{
    return count_preemptions() != self.preemptions;
}

/* Tried beside each timing, since the timer's cost moves with the clock rate. */
static void time_nothing(void)
{
    const uint64_t start = machine_cycles(), cycles = machine_cycles() - start;
    if (cycles < LONGEST_EMPTY_TIMING) {
        self.record->timer_trials++;
        self.record->timer_cycles += cycles;
    }
}

void observe_cost(enum function function, uint64_t cycles, unsigned weight)
{
    struct costs *costs = &record->costs[function];
    /* Another program's time slice, or another core's counter, says nothing of the allocator. */
    if ((int64_t)cycles < 0 || (cycles > SHORTEST_PREEMPTION && was_preempted()))
        return;
    AO_fetch_and_add1(&costs->timed);
    AO_fetch_and_add(&costs->cycles, cycles * weight);
    AO_fetch_and_add(&costs->weights[cost_bucket(cycles)], weight);
    raise_to(&costs->longest, cycles);
    time_nothing();
}

void observe_sample(enum function function, uint64_t timer_stop)
{
    observe_cost(function, timer_stop - self.timer_start, sampler_next_timing(function));
    survey_if_due();
    read_preemptions(PREEMPTIONS_STAY_FRESH);
}

void observe_end(struct object object)
{
    self.record->remote_frees += object.owner != self.number;
    thread_book(-1, -(int64_t)object.size);
}

size_t observe_any_death(const void *block)
{
    unsigned *slot = shadow_slot(block);
    if (!slot || !(*slot & SLOT_LIVE))
        return 0;
    const struct object object = shadow_decode(slot, *slot);
    if (thread_would_fall(object.size))
        survey_if_peak(thread_live_bytes());
    AO_int_store(slot, 0);
    observe_end(object);
    return object.size;
}

/* Asking the allocator about every block costs a call and a cache miss. So a common size is
 * given the least slack that its first blocks had. Racing threads lose a lesson at worst. */
static void learn_slack(size_t size, size_t slack)
{
    enum { LESSONS = 1000 };
    static struct {
        unsigned count, least;
    } lessons[LARGE];
    const unsigned count = AO_int_load_acquire(&lessons[size].count);
    if (count == 0 || slack < AO_int_load(&lessons[size].least))
        AO_int_store(&lessons[size].least, slack);
    AO_int_store_release(&lessons[size].count, count + 1);
    slack = AO_int_load(&lessons[size].least);
    if (count >= LESSONS && slack <= MAX_SLACK)
        AO_short_store(&plain_slots[size], shadow_encode((struct object){size, slack, 0}));
}

void observe_any_birth(enum function function, void *block, size_t size, enum block_kind kind,
                       const void *caller)
{
    if (!block) {
        self.record->failures++;
        return;
    }
    const size_t usable =
        kind != BLOCK_FOREIGN && wrapped.usable_size ? wrapped.usable_size(block) : 0;
    const size_t slack = usable > size ? usable - size : 0;
    if (kind == BLOCK_PLAIN && size < LARGE && !AO_short_load(&plain_slots[size]))
        learn_slack(size, slack);

    /* An object still at this address was released by some function that is not wrapped. */
    observe_any_death(block);
    self.record->calls[function].bytes += size;
    if (shadow_put(block, size, slack, self.number))
        thread_book(1, size);
    const unsigned band = size < LARGE ? 0 : 63 - __builtin_clzll(size);
    if (sampler_due(&self.stacks[band]))
        sites_sample(caller, size, sampler_next_stack(band));
}
