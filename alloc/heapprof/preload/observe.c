/* The slow paths of observing a call. */
#include "alloc/heapprof/preload/observe.h"

#include "alloc/heapprof/preload/sites.h"
#include "alloc/heapprof/preload/survey.h"
#include "alloc/heapprof/preload/wrapped.h"

unsigned plain_slots[LARGE];

/* Tried beside each timing, since the timer's cost moves with the clock rate. */
static void time_nothing(void)
{
    const uint64_t start = timer_begin(), cost = timer_read() - start;
    if (cost <= timer_counter->longest_empty) {
        self.record->timer_trials++;
        self.record->timer_cost += cost;
    }
}

void observe_cost(enum function function, uint64_t cost, unsigned weight)
{
    struct costs *costs = &record->costs[function];
    if (!timer_is_sound(cost))
        return;
    AO_fetch_and_add1(&costs->timed);
    AO_fetch_and_add(&costs->sum, cost * weight);
    AO_fetch_and_add(&costs->weights[cost_bucket(cost)], weight);
    raise_to(&costs->longest, cost);
    time_nothing();
}

void observe_sample(enum function function, uint64_t timer_stop)
{
    const unsigned weight = sampler_next_timing(&self.samplers, function);
    observe_cost(function, timer_stop - self.timer_start, weight);
    survey_if_due();
    timer_rest();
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
        AO_int_store(&plain_slots[size], shadow_encode((struct object){size, slack, 0}));
}

static void *leave_with(void *block)
{
    thread_leave();
    return block;
}

void *observe_notable_birth(void *block, size_t size, const void *caller)
{
    thread_book(0, 0);
    if (self.samplers.stacks[0].left < 0)
        sites_sample(caller, size, sampler_next_stack(&self.samplers, 0));
    return leave_with(block);
}

void *observe_any_birth(enum function function, void *block, size_t size, enum block_kind kind,
                        const void *caller)
{
    if (!block) {
        self.record->failures++;
        return leave_with(NULL);
    }
    const size_t usable =
        kind != BLOCK_FOREIGN && wrapped.usable_size ? wrapped.usable_size(block) : 0;
    const size_t slack = usable > size ? usable - size : 0;
    if (kind == BLOCK_PLAIN && size < LARGE && !AO_int_load(&plain_slots[size]))
        learn_slack(size, slack);

    /* An object still at this address was released by some function that is not wrapped. */
    observe_any_death(block);
    self.record->calls[function].bytes += size;
    if (shadow_put(block, size, slack, self.number))
        thread_book(1, size);
    const unsigned band = size < LARGE ? 0 : 63 - __builtin_clzll(size);
    if (sampler_due(&self.samplers.stacks[band]))
        sites_sample(caller, size, sampler_next_stack(&self.samplers, band));
    return leave_with(block);
}
