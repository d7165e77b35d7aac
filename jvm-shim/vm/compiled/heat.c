/* The counts of entries, the queue of hot ones, and the thread that compiles them. */
#include "compiled/heat.h"

#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <spmt/chores.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/options.h"
#include "compiled/choice.h"
#include "compiled/horizon.h"
#include "compiled/module.h"
#include "threads/stack.h"

enum {
    /* An entry is looked at about once in so many passes. More costs the interpreter less; less
     * tells better which call sites are hot. */
    BATCH = 128,
    /* Each look writes to a call that other cores read. So once there have been this many, batches
     * grow with the count, up to so many times. */
    ENOUGH_LOOKS = 32,
    MOST_GROWTH = 16,
    /* What a way out of compiled code and back takes. */
    DETOUR_NS = 150,
    /* An entry in the queue may become worth compiling, so the queue is looked at this often. */
    LOOK_MS = 4,
    /* A program that ends sooner than this would only pay for the loading of the module. */
    GRACE_MS = 20,
    COMPILER_STACK = 16 << 20,
};

static struct {
    const Host *host;
    spmt_runtime *runtime;
    bool has_core;
    int64_t started_at;
    volatile AO_t has_begun, has_ended;
    volatile AO_t arrivals; /* The entries that have just been queued. */
    sem_t wake;
    pthread_mutex_t lock; /* Held while the module runs. */
    pthread_cond_t progress;
} compiler = {.lock = PTHREAD_MUTEX_INITIALIZER, .progress = PTHREAD_COND_INITIALIZER};

static void add(volatile unsigned *count, unsigned amount)
{
    const unsigned before = AO_int_load(count);
    if (before < UINT32_MAX / 2)
        AO_int_store(count, before + amount);
}

/* The compiling thread. */

static void publish(Entry *entry, const Unit *unit)
{
    /* Release: the code. Pairs with entry_unit(), and with the loads in compiled calls. */
    AO_store_release(&entry->unit, (AO_t)unit);
    if (!entry->is_loop)
        AO_store_release(&entry->method->compiled[entry->version], (AO_t)unit->function);
}

static void print_compilation(Request request, int64_t began, const Unit *unit)
{
    const Entry *const entry = request.entry;
    dprintf(STDERR_FILENO, "%7.1f ms %5.1f ms %s%s%s %s.%s @%u, %u instructions%s\n",
            (double)(began - options.start_time) / 1e6, (double)(time_now() - began) / 1e6,
            request.is_quick ? "quick " : "",
            entry->version == PLAIN ? ""
            : request.is_general    ? "general twin "
                                    : "twin ",
            entry->is_loop ? "loop" : "method", entry->method->class->name, entry->method->name,
            method_code(entry->method)->bcis[entry->start], unit ? unit->size : entry->length,
            unit ? "" : ", stays interpreted");
}

static void carry_out(Compile *compile, Request request)
{
    Entry *const entry = request.entry;
    const int64_t began = time_now();
    Unit *const unit = compile(compiler.host, request);
    entry->compilations = unit ? entry->compilations + 1 : MOST_COMPILATIONS;
    AO_int_store(&entry->heat, 0);
    AO_int_store(&entry->misses, 0);
    if (unit) {
        const Unit *const earlier = entry_unit(entry);
        if (request.is_general && !earlier->is_general && !earlier->is_quick &&
            !unit_is_outdated(earlier))
            unit->special = earlier;
        unit->cost = time_now() - began;
        publish(entry, unit);
    }
    if (options.prints_compilation)
        print_compilation(request, began, unit);
}

static void use_core(bool is_used)
{
    if (compiler.runtime && is_used != compiler.has_core)
        (is_used ? spmt_begin_chore : spmt_end_chore)(compiler.runtime);
    compiler.has_core = is_used;
}

static void take_arrivals(Entry **queue)
{
    Entry *arrival;
    do
        arrival = (Entry *)AO_load_acquire(&compiler.arrivals);
    while (!AO_compare_and_swap(&compiler.arrivals, (AO_t)arrival, 0));
    for (Entry *next; arrival; arrival = next) {
        next = arrival->next;
        arrival->next = *queue;
        *queue = arrival;
    }
}

static void enqueue(Entry *entry)
{
    if (!AO_int_compare_and_swap_acquire(&entry->is_queued, false, true))
        return;
    do
        entry->next = (Entry *)AO_load(&compiler.arrivals);
    while (!AO_compare_and_swap_release(&compiler.arrivals, (AO_t)entry->next, (AO_t)entry));
    sem_post(&compiler.wake);
}

static void await_heat(bool has_queue)
{
    const int64_t until = has_queue ? time_after(LOOK_MS, SECOND / 1000) : FOREVER;
    pthread_cond_broadcast(&compiler.progress);
    pthread_mutex_unlock(&compiler.lock);
    sem_clockwait(&compiler.wake, CLOCK_MONOTONIC,
                  &(struct timespec){until / SECOND, until % SECOND});
    pthread_mutex_lock(&compiler.lock);
}

static _Noreturn void end_compilation(void)
{
    use_core(false);
    AO_store(&compiler.has_ended, true);
    pthread_cond_broadcast(&compiler.progress);
    pthread_mutex_unlock(&compiler.lock);
    for (;;)
        pause();
}

void compilation_end(void)
{
    AO_store_full(&compiler.has_ended, true);
    pthread_mutex_lock(&compiler.lock);
    pthread_mutex_unlock(&compiler.lock);
}

static void *compile_hot_code(void *host)
{
    pthread_mutex_lock(&compiler.lock);
    ((Host *)host)->give_up = end_compilation;
    Compile *compile = NULL;
    for (Entry *queue = NULL; !AO_load(&compiler.has_ended);) {
        take_arrivals(&queue);
        const Request request = choose(&queue, compiler.runtime, compile != NULL);
        if (!request.entry) {
            await_heat(queue != NULL);
            continue;
        }
        use_core(true);
        if (!compile && (!(compile = module_load()) || atexit(compilation_end) != 0))
            break;
        carry_out(compile, request);
        use_core(false);
        if (request.is_quick)
            enqueue(request.entry);
    }
    end_compilation();
}

/* The program's threads, and workers. */

static void begin(void)
{
    static Host host;
    host = *compiler.host;
    compiler.host = &host;
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, COMPILER_STACK);
    if (pthread_create(&thread, &attributes, compile_hot_code, &host) == 0)
        pthread_setname_np(thread, "spmt-compiler");
    else
        AO_store(&compiler.has_ended, true);
    pthread_attr_destroy(&attributes);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

/* A worker may be kept off some cores, and a thread that it started would be too. */
static bool is_running(const Entry *entry)
{
    if (!AO_load(&compiler.has_begun) && entry->version == PLAIN &&
        (options.awaits_compiler ||
         time_now() - compiler.started_at > (int64_t)GRACE_MS * (SECOND / 1000)) &&
        AO_compare_and_swap_full(&compiler.has_begun, false, true))
        begin();
    return AO_load(&compiler.has_begun) && !AO_load(&compiler.has_ended);
}

static void warm(Entry *entry, unsigned heat)
{
    add(&entry->heat, heat);
    if (AO_int_load(&entry->heat) < entry_threshold(entry) || AO_int_load(&entry->is_queued) ||
        !is_running(entry))
        return;
    enqueue(entry);
    if (!options.awaits_compiler)
        return;
    pthread_mutex_lock(&compiler.lock);
    while (AO_int_load(&entry->is_queued) && !AO_load(&compiler.has_ended))
        pthread_cond_wait(&compiler.progress, &compiler.lock);
    pthread_mutex_unlock(&compiler.lock);
}

static void note_caller(Entry *entry, const Frame *frame, unsigned calls)
{
    const Frame *const caller = frame_below(frame);
    if (entry->is_loop || !caller->method || !op_is_invoke(caller->pc->op))
        return;
    if (entry->version == PLAIN || !AO_int_load(&caller->pc->call->count_made))
        add(&caller->pc->call->count_made, calls);
    if (entry_unit(entry))
        return;
    Entry *const above = code_entry(method_code(caller->method), 0, entry->version);
    AO_store(&entry->caller, (AO_t)above);
    if (entry->is_tiny && !entry_unit(above) && !options.compiles_at_once) /* It will be inlined. */
        add(&above->heat, calls * entry->length);
}

/* Batches vary, lest they keep step with a loop's calls. */
static unsigned next_batch(const Entry *entry)
{
    const unsigned count = AO_int_load(&entry->count), spread = count * 2654435761U >> 16;
    const unsigned batch = MIN(MAX(count / ENOUGH_LOOKS, BATCH), MOST_GROWTH * BATCH);
    return MIN(batch / 2 + spread % batch, entry_threshold(entry) / entry->length / 2);
}

const Unit *entry_reach(Entry *entry, const Frame *frame)
{
    const bool is_worth_entering = !entry->is_tiny || entry_is_forced(entry);
    if (entry_unit(entry) && is_worth_entering) {
        note_caller(entry, frame, 1);
        return entry_unit(entry);
    }
    if (!entry_is_due(entry)) /* The interpreter came for a poll. */
        return NULL;
    const unsigned passes = AO_int_load(&entry->batch) + 1;
    const bool is_counted = AO_load_acquire(&is_profiling);
    if (is_counted) {
        if (entry->version == PLAIN)
            horizon_observe(frame);
        add(&entry->count, passes);
        note_caller(entry, frame, passes);
        warm(entry, is_worth_entering ? passes * entry->length : 0);
    }
    if (entry_unit(entry) && is_worth_entering)
        return entry_unit(entry);
    const unsigned batch = is_counted ? next_batch(entry) : BATCH;
    AO_int_store(&entry->batch, batch);
    AO_int_store(&entry->countdown, batch);
    return NULL;
}

void entry_note_detour(Entry *entry)
{
    const Unit *const unit = entry_unit(entry);
    if (!unit)
        add(&entry->count, 1);
    if (!options.awaits_compiler || !unit || unit_is_outdated(unit))
        warm(entry, entry->length + (entry_is_forced(entry) ? 0
                                     : unit                 ? DETOUR_NS
                                                            : DETOUR_NS / 5));
}

void entry_note_miss(Entry *entry)
{
    add(&entry->misses, entry->length);
    warm(entry, entry->length);
}

/* It costs as much as interpreting some hundred instructions. */
bool entry_wants_sample(const Entry *entry)
{
    const unsigned count = AO_int_load(&entry->count);
    return !entry_unit(entry) && !AO_int_load(&entry->countdown) &&
           (options.compiles_at_once || (count > 8 * BATCH && count % 4 == 0));
}

void compilation_start(const Host *host, spmt_runtime *runtime)
{
    compiler.runtime = runtime;
    compiler.host = host;
    compiler.started_at = time_now();
    if (!options.awaits_compiler)
        horizon_start();
    sem_init(&compiler.wake, 0, 0);
    AO_store_release(&is_profiling, true);
}

bool compilation_has_begun(void)
{
    return AO_load(&compiler.has_begun);
}
