/* The watched hooks. They only ever run in a process made for one run of a check. */
#include "jvm-shim/check/watch.h"

#include <spmt/jvm_deferred.h>
#include <unistd.h>

enum { CALLS_PER_NAP = 16, MOST_NAPS = 1000, NAP_MICROSECONDS = 20 };

static struct {
    spmt_jvm_config vm;
    bool aborts_all;
    Findings *findings;
} watch;

static _Thread_local bool is_worker;

static void require(bool holds, const char *failure)
{
    if (!holds) {
        watch.findings->failure = failure;
        _exit(0);
    }
}

/* Whether any aligned word from `start` to `end` points between `low` and `high`. */
static bool points_into(const char *start, const char *end, const char *low, const char *high)
{
    for (start += -(uintptr_t)start % sizeof(void *); start + sizeof(void *) <= end;
         start += sizeof(void *)) {
        if (spmt_peek(start, sizeof(void *)) - (uintptr_t)low <= (uintptr_t)(high - low))
            return true;
    }
    return false;
}

/* A parent that pauses lets children run far ahead of it, even on one busy core. */
static void nap_now_and_then(void)
{
    static _Thread_local unsigned calls;
    if (++calls % CALLS_PER_NAP == 0 && calls <= CALLS_PER_NAP * MOST_NAPS)
        usleep(NAP_MICROSECONDS);
}

static void *caller(void *frame, const void **site, void *context)
{
    static _Thread_local const char *lowest;
    const void *site_again = NULL;
    *site = NULL;
    char *const below = watch.vm.runtime.host.caller(frame, site, context);
    require(below == watch.vm.runtime.host.caller(frame, &site_again, context) &&
                (!below || *site == site_again),
            "`caller` gave two answers for one frame");
    if (!below)
        return NULL;
    require(below < (char *)frame, "`caller` gave a frame that is not below its callee");
    require(*site, "`caller` gave no site");
    if (!is_worker) {
        lowest = lowest && lowest < below ? lowest : below;
        require(!points_into(below, frame, lowest, frame), "a frame holds an address of its stack");
        nap_now_and_then();
    }
    return below;
}

/* It fails at the join like any wrong guess, so predictors still learn. */
static bool doom(spmt_jvm_child *child)
{
    static const uint64_t zero;
    return spmt_jvm_defer(child, SPMT_JVM_IDIV, NULL, &zero, &zero);
}

static spmt_stop run(spmt_jvm_child *child, void **frame, void *worker, void *context)
{
    const spmt_frames *const frames = &child->context->frames;
    const long fuel = child->context->fuel;
    is_worker = true;
    const spmt_stop stop = watch.vm.run(child, frame, worker, context);
    require(stop < SPMT_STOP_COUNT, "`run` returned no spmt_stop");
    if (stop == SPMT_GO_ON)
        return stop;

    const char *const top_frame = *frame;
    require(frames->top <= frames->limit, "a child pushed a frame beyond its limit");
    require(frames->top > frames->watermark,
            "a child returned through the watermark without spmt_child_pop()");
    require(top_frame >= frames->base && top_frame < frames->top,
            "`run` did not give the child's top frame");
    require(!points_into(top_frame, frames->top, frames->base, frames->limit),
            "a frame holds an address of its stack");
    AO_fetch_and_add1(&watch.findings->children_run);
    if (child->context->fuel != fuel)
        AO_fetch_and_add1(&watch.findings->children_that_polled);
    return watch.aborts_all && !doom(child) ? SPMT_GO_ON : stop;
}

static bool evaluate(unsigned operation, uint64_t x, uint64_t y, uint64_t *result, void *context)
{
    uint64_t again = 0;
    const bool succeeds = watch.vm.runtime.host.evaluate(operation, x, y, result, context);
    require(succeeds == watch.vm.runtime.host.evaluate(operation, x, y, &again, context) &&
                (!succeeds || *result == again),
            "`evaluate` gave two answers for the same operands");
    return succeeds;
}

void watch_hooks(spmt_jvm_config *config, bool aborts_all, Findings *findings)
{
    watch.vm = *config;
    watch.aborts_all = aborts_all;
    watch.findings = findings;
    config->run = run;
    config->runtime.host.caller = caller;
    if (config->runtime.host.evaluate)
        config->runtime.host.evaluate = evaluate;
}
