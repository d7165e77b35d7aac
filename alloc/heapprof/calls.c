/* Turns histograms of costs into statistics. */
#include "alloc/heapprof/calls.h"

#include <math.h>

const char *const function_names[FUNCTIONS] = {
    [CALL_MALLOC] = "malloc",
    [CALL_CALLOC] = "calloc",
    [CALL_REALLOC] = "realloc",
    [CALL_FREE] = "free",
    [CALL_POSIX_MEMALIGN] = "posix_memalign",
    [CALL_ALIGNED_ALLOC] = "aligned_alloc",
    [CALL_MEMALIGN] = "memalign",
    [CALL_VALLOC] = "valloc",
    [CALL_PVALLOC] = "pvalloc",
    [CALL_NEW] = "new",
    [CALL_DELETE] = "delete",
    [CALL_MMAP] = "mmap",
    [CALL_MUNMAP] = "munmap",
    [CALL_MREMAP] = "mremap",
    [CALL_MPROTECT] = "mprotect",
    [CALL_BRK] = "brk",
};

static void add_costs(struct costs *sum, const struct costs *costs)
{
    if (costs->timed == 0)
        return;
    sum->timed += costs->timed;
    sum->sum += costs->sum;
    raise_to(&sum->longest, costs->longest);
    for (int i = 0; i < COST_BUCKETS; i++)
        sum->weights[i] += costs->weights[i];
}

void calls_add(struct calls *calls, const struct record *record)
{
    for (size_t i = 0; i < record_threads(record); i++) {
        const struct thread_record *thread = &record->threads[i];
        calls->timer_trials += thread->timer_trials;
        calls->timer_cost += thread->timer_cost;
        for (int function = 0; function < FUNCTIONS; function++) {
            calls->tallies[function].count += thread->calls[function].count;
            calls->tallies[function].bytes += thread->calls[function].bytes;
        }
    }
    for (int function = 0; function < FUNCTIONS; function++)
        add_costs(&calls->costs[function], &record->costs[function]);
}

double calls_timer_cost(const struct calls *calls)
{
    return calls->timer_trials ? (double)calls->timer_cost / calls->timer_trials : 0;
}

static double percentile(const struct costs *costs, double weight_below)
{
    unsigned bucket = 0;
    while (bucket < COST_BUCKETS - 1 && (weight_below -= costs->weights[bucket]) > 0)
        bucket++;
    return fmin(cost_bucket_middle(bucket), costs->longest);
}

static double deviation(const struct costs *costs, double weight)
{
    double mean = 0, variance = 0;
    for (unsigned i = 0; i < COST_BUCKETS; i++)
        mean += cost_bucket_middle(i) * costs->weights[i] / weight;
    for (unsigned i = 0; i < COST_BUCKETS; i++)
        variance += pow(cost_bucket_middle(i) - mean, 2) * costs->weights[i] / weight;
    return sqrt(variance);
}

static json_t *cost_json(const struct costs *costs, uint64_t count, double timer)
{
    static const struct {
        const char *name;
        double share;
    } ranks[] = {{"p50", 0.5}, {"p90", 0.9}, {"p99", 0.99}, {"p999", 0.999}};
    double weight = 0;
    for (int i = 0; i < COST_BUCKETS; i++)
        weight += costs->weights[i];
    if (weight == 0)
        return json_null();

    const double mean = fmax(0, costs->sum / weight - timer);
    json_t *cost =
        json_pack("{sI sI sf sf}", "timed", (json_int_t)costs->timed, "total",
                  llround(mean * count), "mean", mean, "deviation", deviation(costs, weight));
    for (size_t i = 0; i < sizeof ranks / sizeof *ranks; i++) {
        const double ranked = percentile(costs, ranks[i].share * weight) - timer;
        json_object_set_new(cost, ranks[i].name, json_integer(llround(fmax(0, ranked))));
    }
    json_object_set_new(cost, "max", json_integer(llround(fmax(0, costs->longest - timer))));
    return cost;
}

json_t *calls_json(const struct calls *calls)
{
    json_t *all = json_object();
    for (int function = 0; function < FUNCTIONS; function++) {
        const struct tally tally = calls->tallies[function];
        json_t *cost = cost_json(&calls->costs[function], tally.count, calls_timer_cost(calls));
        json_object_set_new(all, function_names[function],
                            json_pack("{sI sI sf so}", "count", (json_int_t)tally.count, "bytes",
                                      (json_int_t)tally.bytes, "mean_bytes",
                                      tally.count ? (double)tally.bytes / tally.count : 0, "cost",
                                      cost));
    }
    return all;
}
