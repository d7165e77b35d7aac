/* Measures what the runtime's operations cost, with the least host that can fork and join. */
#include <math.h>
#include <sched.h>
#include <spmt/child.h>
#include <spmt/deferred.h>
#include <spmt/plugins.h>
#include <stdlib.h>

#include "costs.h"
#include "experiment.h"
#include "frame.h"
#include "pinning.h"

enum { FRAME_BYTES = 96, FRAMES = 42, LINES = 64, STEPS = 256, SAMPLES = 501 };

/* How long a worker takes to fall asleep, with room to spare. */
enum { DOZE_NS = 300000 };

#define PATIENCE_NS INT64_C(10000000000)

/* What a child is to do. */
typedef struct Errand {
    size_t lines; /* To read, and as many to write. */
    size_t steps; /* To defer. */
    bool runs_until_asked;
} Errand;

/* The medians of many children. */
typedef enum Phase { FORKING, STARTING, ACCESSING, JOINING, PHASE_COUNT } Phase;
typedef struct Timing {
    double of[PHASE_COUNT];
} Timing;

typedef struct Probe {
    _Alignas(64) char stack[FRAMES][FRAME_BYTES];
    spmt_context context;
    spmt_runtime *runtime;
    spmt_parent *parent;
    double clock_ns;
    _Alignas(64) Errand errand;
    _Alignas(64) volatile AO_t started_at, ready_at;
    _Alignas(64) double hops[SAMPLES];
    volatile AO_t hop_count;
    int64_t scouted_at; /* When the run began that ended in a hop; else 0. */
    _Alignas(64) uint64_t memory[2 * LINES][SPMT_LINE_BYTES / sizeof(uint64_t)];
} Probe;

static void *caller(void *frame, const void **site, void *context)
{
    *site = context;
    return (char *)frame - FRAME_BYTES;
}

static bool evaluate(unsigned operation, uint64_t x, uint64_t y, uint64_t *result, void *context)
{
    (void)operation, (void)context;
    *result = x + y;
    return true;
}

static spmt_stop run_until_asked(spmt_child *child, void *frame)
{
    spmt_stop stop = SPMT_GO_ON;
    while (stop == SPMT_GO_ON) {
        if (spmt_child_poll_is_due(spmt_child_context(child), false))
            stop = spmt_child_poll(child, frame, false);
    }
    return stop;
}

static spmt_stop run_errand(spmt_child *child, void **frame, void *worker, void *context)
{
    (void)worker;
    const int64_t started_at = spmt_now();
    Probe *const probe = context;
    const Errand errand = probe->errand;
    for (size_t line = 0; line < errand.lines; line++) {
        uint64_t value = 0;
        spmt_buffer_load(spmt_child_buffer(child), probe->memory[line], 8, false, &value);
        spmt_buffer_store(spmt_child_buffer(child), probe->memory[LINES + line], 8, false, value);
    }
    uint64_t *const total = *frame;
    if (errand.steps)
        spmt_defer_result(child, total);
    for (size_t step = 0; step < errand.steps; step++)
        spmt_defer_operation(child, total, &(spmt_operation){.x = total, .y = total + 1});
    const int64_t ready_at = spmt_now();
    AO_store(&probe->started_at, (AO_t)started_at);
    AO_store_release(&probe->ready_at, (AO_t)ready_at);
    return errand.runs_until_asked ? run_until_asked(child, *frame) : SPMT_STOP_UNSAFE;
}

/* Goes on to the next call of a loop, which never returns. A hop is one whole run of this. */
static spmt_stop run_loop(spmt_child *child, void **frame, void *worker, void *context)
{
    (void)worker;
    Probe *const probe = context;
    const int64_t now = spmt_now();
    const AO_t count = AO_load(&probe->hop_count);
    if (probe->scouted_at && count < SAMPLES) {
        probe->hops[count] = (double)(now - probe->scouted_at);
        AO_store_release(&probe->hop_count, count + 1);
    }
    spmt_defer_result(child, *frame);
    *frame = (char *)*frame + FRAME_BYTES;
    spmt_child_context(child)->frames.top += FRAME_BYTES;
    const spmt_stop stop = spmt_child_poll(child, *frame, true);
    probe->scouted_at = stop == SPMT_STOP_HOP ? now : 0;
    return stop == SPMT_GO_ON ? run_until_asked(child, *frame) : stop;
}

/* The built-in policies would learn not to fork here. */
static unsigned accept(const spmt_offer *offer, void *context)
{
    (void)offer, (void)context;
    return 1;
}

static void *pin_worker(void *context)
{
    pin_thread(1);
    return context;
}

/* Only the controller has children hop. */
static void start_probe(Probe *probe, bool is_loop)
{
    static const spmt_fork_policy always = {.choose = accept};
    const spmt_config config = {.host = {.caller = caller,
                                         .run = is_loop ? run_loop : run_errand,
                                         .evaluate = evaluate,
                                         .start_worker = pin_worker,
                                         .context = probe},
                                .policy = is_loop ? SPMT_AUTO : SPMT_EAGER,
                                .without = is_loop ? SPMT_BACK_OFF : 0,
                                .workers = 1,
                                .fork_policy = is_loop ? NULL : &always};
    if (spmt_count_cores() < 2)
        fail((Place){0}, "measuring needs two cores");
    char *const base = probe->stack[0];
    probe->context.frames =
        (spmt_frames){base, base + FRAME_BYTES, base + sizeof probe->stack, NULL};
    if (spmt_create(&config, &probe->runtime) != SPMT_OK ||
        !(probe->parent = spmt_attach(probe->runtime, &probe->context, NULL)))
        fail((Place){0}, "out of memory");
    pin_thread(0);
}

static void end_probe(Probe *probe)
{
    spmt_detach(probe->parent);
    spmt_destroy(probe->runtime);
    unpin_thread();
}

static void call_and_fork(Probe *probe, size_t frame)
{
    probe->context.frames.top = probe->stack[frame] + FRAME_BYTES;
    spmt_poll(probe->parent, probe->stack[frame], true);
}

static void wait_until(int64_t time)
{
    while (spmt_now() < time)
        continue;
}

static void wait_for_child(const Probe *probe)
{
    const int64_t began = spmt_now();
    while (!AO_load_acquire(&probe->ready_at)) {
        if (spmt_now() - began > PATIENCE_NS)
            fail((Place){0}, "the worker does not run");
    }
}

static Timing time_child(Probe *probe, int64_t pause)
{
    AO_store(&probe->ready_at, 0);
    wait_until(spmt_now() + pause);
    const int64_t called_at = spmt_now();
    call_and_fork(probe, 1);
    const int64_t forked_at = spmt_now();
    wait_for_child(probe);
    wait_until(spmt_now() + 2000);
    const int64_t returned_at = spmt_now();
    spmt_join(probe->parent, probe->stack[1], 0);
    const int64_t joined_at = spmt_now(), started_at = (int64_t)AO_load(&probe->started_at);
    return (Timing){{
        [FORKING] = (double)(forked_at - called_at),
        [STARTING] = (double)(started_at - forked_at),
        [ACCESSING] = (double)((int64_t)AO_load(&probe->ready_at) - started_at),
        [JOINING] = (double)(joined_at - returned_at),
    }};
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double median(double *samples, size_t count)
{
    qsort(samples, count, sizeof *samples, compare);
    return samples[count / 2];
}

static Timing time_children(Probe *probe, Errand errand, int64_t pause)
{
    double samples[PHASE_COUNT][SAMPLES];
    probe->errand = errand;
    for (size_t i = 0; i < SAMPLES; i++) {
        const Timing timing = time_child(probe, pause);
        for (Phase phase = 0; phase < PHASE_COUNT; phase++)
            samples[phase][i] = timing.of[phase];
    }
    Timing medians;
    for (Phase phase = 0; phase < PHASE_COUNT; phase++)
        medians.of[phase] = median(samples[phase], SAMPLES) - probe->clock_ns;
    return medians;
}

/* A fork while every child is new, which is mostly page faults. An elder child keeps the worker
 * from building any in advance. */
static double time_new_children(Probe *probe)
{
    double samples[FRAMES - 2];
    probe->errand = (Errand){.runs_until_asked = true};
    call_and_fork(probe, 1);
    wait_for_child(probe);
    for (size_t frame = 2; frame < FRAMES; frame++) {
        const int64_t start = spmt_now();
        call_and_fork(probe, frame);
        samples[frame - 2] = (double)(spmt_now() - start);
    }
    spmt_abort_children(probe->parent, SPMT_DISMISSED);
    return median(samples, FRAMES - 2);
}

static double time_clock(void)
{
    enum { READINGS = 100 };
    double samples[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        const int64_t start = spmt_now();
        for (int reading = 1; reading < READINGS; reading++)
            spmt_now();
        samples[i] = (double)(spmt_now() - start) / READINGS;
    }
    return median(samples, SAMPLES);
}

/* An elder child keeps the one worker busy, so that no other ever starts. */
double measure_fork_and_abort(void)
{
    enum { BATCH = 2000, FORKS = SAMPLES * BATCH };
    Probe probe = {.errand.runs_until_asked = true};
    start_probe(&probe, false);
    call_and_fork(&probe, 1);
    wait_for_child(&probe);
    double means[SAMPLES];
    for (size_t sample = 0; sample < SAMPLES; sample++) {
        const int64_t start = spmt_now();
        for (int i = 0; i < BATCH; i++) {
            call_and_fork(&probe, 2);
            spmt_join(probe.parent, probe.stack[2], 0);
        }
        means[sample] = (double)(spmt_now() - start) / BATCH;
    }

    spmt_statistics statistics;
    spmt_get_statistics(probe.runtime, &statistics);
    if (statistics.aborts != FORKS || statistics.stops[SPMT_GO_ON] != FORKS)
        fail((Place){0}, "some forks were refused, or some children ran");
    end_probe(&probe);
    return median(means, SAMPLES);
}

/* Runs a loop of short calls. A join that leaves the child attached has only counted its call. */
static void time_hops(double clock_ns, double *hop_ns, double *pass_ns)
{
    enum { CALL_NS = 200 };
    Probe probe = {0};
    double passes[SAMPLES];
    size_t count = 0;
    start_probe(&probe, true);
    spmt_frames *const frames = &probe.context.frames;
    const int64_t began = spmt_now();
    while (count < SAMPLES || AO_load_acquire(&probe.hop_count) < SAMPLES) {
        frames->top = probe.stack[2];
        if (spmt_poll_is_due(&probe.context, true))
            spmt_poll(probe.parent, probe.stack[1], true);
        wait_until(spmt_now() + CALL_NS);
        const int64_t start = spmt_now();
        if (frames->watermark && !spmt_join(probe.parent, probe.stack[1], 0) && frames->watermark)
            passes[count++ % SAMPLES] = (double)(spmt_now() - start);
        if (start - began > PATIENCE_NS)
            fail((Place){0}, "no child hops");
    }
    spmt_abort_children(probe.parent, SPMT_DISMISSED);
    end_probe(&probe);
    *hop_ns = median(probe.hops, SAMPLES) - clock_ns;
    *pass_ns = median(passes, SAMPLES) - clock_ns;
}

static double time_roll(void)
{
    enum { ROLLS = 1 << 20 };
    volatile uint64_t dice = 0;
    const int64_t start = spmt_now();
    uint64_t rolled = dice;
    for (int i = 0; i < ROLLS; i++)
        rolled = mix(rolled, 0);
    dice = rolled;
    return (double)(spmt_now() - start) / ROLLS;
}

static double time_step(void)
{
    Experiment experiment = {.settings = default_settings()};
    experiment.settings.of[GRAIN] = 0;
    experiment.settings.of[CALLS] = 200000;
    experiment.program = program_read("loop", &experiment.settings);
    const double ns = experiment_run(&experiment).sequential_ns;
    const double steps = experiment.program->extent.steps;
    free(experiment.program);
    return ns / steps;
}

static unsigned cost(double ns)
{
    return (unsigned)lround(fmax(ns, 0));
}

Costs measure_costs(void)
{
    /* Its two halves are too short to time apart, and do much the same work. */
    const double abort_ns = measure_fork_and_abort() / 2;
    Probe probe = {.clock_ns = time_clock()};
    start_probe(&probe, false);
    const double new_ns = time_new_children(&probe);
    const Timing asleep = time_children(&probe, (Errand){0}, DOZE_NS);
    const Timing empty = time_children(&probe, (Errand){0}, 2000);
    const Timing running = time_children(&probe, (Errand){.runs_until_asked = true}, 2000);
    const Timing laden = time_children(&probe, (Errand){.lines = LINES}, 2000);
    const Timing deferring = time_children(&probe, (Errand){.steps = STEPS}, 2000);
    end_probe(&probe);
    double hop_ns, pass_ns;
    time_hops(probe.clock_ns, &hop_ns, &pass_ns);
    return (Costs){
        .runtime.fork = cost(empty.of[FORKING]),
        .runtime.build = cost(new_ns - empty.of[FORKING]),
        .runtime.abort = cost(abort_ns),
        .runtime.start = cost(empty.of[STARTING]),
        .runtime.stop = cost(running.of[JOINING] - empty.of[JOINING]),
        .runtime.join = cost(empty.of[JOINING] - abort_ns),
        .runtime.line = cost((laden.of[JOINING] - empty.of[JOINING]) / (2 * LINES)),
        .runtime.signal = cost(asleep.of[FORKING] - empty.of[FORKING]),
        .runtime.wake =
            cost(asleep.of[FORKING] + asleep.of[STARTING] - empty.of[FORKING] - empty.of[STARTING]),
        .runtime.clock = cost(probe.clock_ns),
        .runtime.hop = cost(hop_ns),
        .runtime.pass = cost(pass_ns),
        .runtime.replay = cost((deferring.of[JOINING] - empty.of[JOINING]) / STEPS),
        .record = cost((deferring.of[ACCESSING] - empty.of[ACCESSING]) / STEPS),
        .roll = cost(ceil(time_roll())),
        .step = cost(time_step()),
        .access = cost((laden.of[ACCESSING] - empty.of[ACCESSING]) / (2 * LINES)),
    };
}
