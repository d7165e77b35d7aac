/* A host for tests, whose children run scripts written in C. */
#include "tests/libspmt/host.h"

#include <check.h>
#include <time.h>

static Thread main_thread;
spmt_runtime *runtime;
Thread *const P = &main_thread;

static void *caller(void *frame, const void **site, void *context)
{
    (void)context;
    Frame *const below = (Frame *)frame - 1;
    *site = (const void *)below->then;
    return below->then ? below : NULL;
}

spmt_stop host_run(spmt_child *child, void **frame, void *worker, void *context)
{
    (void)worker, (void)context;
    Thread *const thread = spmt_child_thread(child);
    Frame *top = *frame;
    raise_flag(&thread->started);
    const spmt_stop stop = top->then(child, &top);
    *frame = top;
    raise_flag(&thread->finished);
    return stop;
}

spmt_config host_config(spmt_config config)
{
    config.host.caller = caller;
    config.host.run = host_run;
    config.cores = config.cores ? config.cores : 2;
    return config;
}

void host_start(spmt_config config)
{
    config = host_config(config);
    ck_assert_int_eq(spmt_create(&config, &runtime), SPMT_OK);
    thread_attach(P);
}

void host_end(void)
{
    if (P->parent)
        spmt_detach(P->parent);
    spmt_destroy(runtime);
    P->parent = NULL;
    runtime = NULL;
}

/* The first frame is a floor that no child may enter. */
void thread_attach(Thread *thread)
{
    Frame *const memory = thread->memory;
    memory[0] = memory[1] = (Frame){0};
    thread->top = &memory[1];
    thread->started = thread->finished = 0;
    thread->context = (spmt_context){.frames = {.base = (char *)memory,
                                                .top = (char *)&memory[2],
                                                .limit = (char *)&memory[MOST_FRAMES]}};
    thread->parent = spmt_attach(runtime, &thread->context, thread);
    ck_assert_ptr_nonnull(thread->parent);
}

static void push_frame(spmt_frames *frames, Frame **top, Script *then)
{
    (*top)->then = then;
    *++*top = (Frame){0};
    frames->top = (char *)(*top + 1);
}

static bool is_slow_return(const spmt_frames *frames, const Frame *top)
{
    return (uintptr_t)top <= (uintptr_t)frames->watermark;
}

void push(Thread *thread, Script *then)
{
    push_frame(&thread->context.frames, &thread->top, then);
}

void call(Thread *thread, Script *then)
{
    push(thread, then);
    if (spmt_poll_is_due(&thread->context, true))
        spmt_poll(thread->parent, thread->top, true);
}

void speculate(Thread *thread, Script *then)
{
    const AO_t finished = AO_load(&thread->finished);
    call(thread, then);
    ck_assert_ptr_eq(thread->context.frames.watermark, thread->top);
    wait_for(&thread->finished, finished + 1);
}

bool leave(Thread *thread, uint64_t result)
{
    Frame *resumed = NULL;
    if (is_slow_return(&thread->context.frames, thread->top))
        resumed = spmt_join(thread->parent, thread->top, result);
    else
        thread->context.frames.top = (char *)thread->top;
    thread->top = resumed ? resumed : thread->top - 1;
    return resumed != NULL;
}

bool has_children(const Thread *thread)
{
    return thread->context.frames.watermark != NULL;
}

spmt_stop child_call(spmt_child *child, Frame **top, Script *then)
{
    spmt_context *const context = spmt_child_context(child);
    if ((char *)(*top + 2) > context->frames.limit)
        return SPMT_STOP_STACK_FULL;
    push_frame(&context->frames, top, then);
    return spmt_child_poll_is_due(context, true) ? spmt_child_poll(child, *top, true) : SPMT_GO_ON;
}

spmt_stop child_leave(spmt_child *child, Frame **top)
{
    const spmt_stop stop = spmt_child_pop(child, *top, *top - 1);
    if (stop == SPMT_GO_ON)
        --*top;
    return stop;
}

spmt_stop loop_for_ever(spmt_child *child, Frame **top)
{
    spmt_stop stop = SPMT_GO_ON;
    while (stop == SPMT_GO_ON) {
        if (spmt_child_poll_is_due(spmt_child_context(child), false))
            stop = spmt_child_poll(child, *top, false);
    }
    return stop;
}

spmt_stop do_nothing(spmt_child *child, Frame **top)
{
    (void)child, (void)top;
    return SPMT_STOP_UNSAFE;
}

/* A passing ck_assert() costs a system call, and these two are used in long loops. */
uint64_t load(spmt_child *child, const uint64_t *address)
{
    uint64_t bits = 0;
    if (!spmt_buffer_load(spmt_child_buffer(child), address, sizeof bits, false, &bits))
        ck_abort_msg("a load was refused");
    return bits;
}

void store(spmt_child *child, uint64_t *address, uint64_t bits)
{
    if (!spmt_buffer_store(spmt_child_buffer(child), address, sizeof bits, false, bits))
        ck_abort_msg("a store was refused");
}

void give_way(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 20000}, NULL);
}

void raise_flag(volatile AO_t *flag)
{
    AO_fetch_and_add1_release(flag);
}

void wait_for(const volatile AO_t *flag, AO_t count)
{
    while (AO_load_acquire(flag) < count)
        give_way();
}

spmt_statistics statistics(void)
{
    spmt_statistics numbers;
    spmt_get_statistics(runtime, &numbers);
    return numbers;
}
