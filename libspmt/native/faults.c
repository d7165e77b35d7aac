/* The handler of faults, and the program's view of it. */
#include "libspmt/native/faults.h"

#include <dlfcn.h>
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>

#include "libspmt/native/machine.h"
#include "libspmt/native/runner.h"

/* The C library's sigaction(), under the name that this file does not replace. */
int __sigaction(int number, const struct sigaction *action, struct sigaction *before);

enum { FAULT_COUNT = 4, INTERRUPT = SIGFPE, SIGNAL_STACK_BYTES = 256 << 10 };
static const int faults[FAULT_COUNT] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};

static struct {
    volatile AO_TS_t lock;
    bool are_taken;
    bool can_be_bypassed; /* Another sigaction() comes first, as it does after dlopen(). */
    struct sigaction of_program[FAULT_COUNT];
} handlers;

typedef struct Guard {
    sigjmp_buf exit;
    const void *stack; /* Nothing below this is needed after a fault. */
    struct Guard *outer;
} Guard;

static _Thread_local Guard *volatile innermost __attribute__((tls_model("initial-exec")));

static _Thread_local bool is_worker __attribute__((tls_model("initial-exec")));

static struct sigaction *program_action(int number)
{
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        if (faults[i] == number)
            return &handlers.of_program[i];
    }
    return NULL;
}

static void pass_to_program(int number, siginfo_t *info, void *context)
{
    struct sigaction *const kept = program_action(number);
    const struct sigaction action = *kept;
    const bool was_sent = info->si_code <= 0;
    if (action.sa_handler == SIG_IGN && was_sent)
        return;
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) {
        /* A real fault comes again as we return. */
        __sigaction(number, &(struct sigaction){.sa_handler = SIG_DFL}, NULL);
        if (was_sent)
            raise(number);
        return;
    }
    if (action.sa_flags & SA_RESETHAND)
        kept->sa_handler = SIG_DFL;
    if (action.sa_flags & SA_SIGINFO)
        action.sa_sigaction(number, info, context);
    else
        action.sa_handler(number);
}

static void leave_guard(void)
{
    siglongjmp(innermost->exit, 1);
}

static void remove_faults(sigset_t *set)
{
    for (size_t i = 0; i < FAULT_COUNT; i++)
        sigdelset(set, faults[i]);
}

/* The handler returns before it jumps, so that the kernel restores the mask and the floating-point
 * mode. An interrupt may land in the handler of a fault, whose mask must not be the one restored.
 */
static void fail_guard(ucontext_t *context)
{
    remove_faults(&context->uc_sigmask);
    divert(context, leave_guard, innermost->stack);
}

static void handle(int number, siginfo_t *info, void *context)
{
    if (is_worker && number == INTERRUPT && info->si_code == SI_TKILL) {
        const Runner *const worker = current_runner();
        if (innermost && AO_load(&worker->is_hopeless) && !AO_load(&worker->is_in_library))
            fail_guard(context);
    } else if (innermost && info->si_code > 0) {
        fail_guard(context);
    } else {
        pass_to_program(number, info, context);
    }
}

static void lock(sigset_t *mask_before)
{
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, mask_before);
    while (AO_test_and_set_acquire(&handlers.lock) == AO_TS_SET)
        sched_yield();
}

static void unlock(const sigset_t *mask_before)
{
    AO_CLEAR(&handlers.lock);
    pthread_sigmask(SIG_SETMASK, mask_before, NULL);
}

/* Ours runs with the mask and the flags that the program's would. */
static void stand_in_for(int number, const struct sigaction *action)
{
    struct sigaction ours = *action;
    *program_action(number) = ours;
    ours.sa_sigaction = handle;
    ours.sa_flags = (int)((unsigned)ours.sa_flags & ~SA_RESETHAND) | SA_SIGINFO | SA_ONSTACK;
    __sigaction(number, &ours, NULL);
}

static void take_handlers(void)
{
    sigset_t mask;
    lock(&mask);
    for (size_t i = 0; i < FAULT_COUNT; i++) {
        struct sigaction action;
        if (__sigaction(faults[i], NULL, &action) == 0 && action.sa_sigaction != handle)
            stand_in_for(faults[i], &action);
    }
    handlers.are_taken = true;
    unlock(&mask);
}

static int set_action(int number, const struct sigaction *action, struct sigaction *before)
{
    if (!program_action(number))
        return __sigaction(number, action, before);
    sigset_t mask;
    lock(&mask);
    int status = 0;
    if (handlers.are_taken) {
        const struct sigaction replaced = *program_action(number);
        if (action)
            stand_in_for(number, action);
        if (before)
            *before = replaced;
    } else {
        status = __sigaction(number, action, before);
    }
    unlock(&mask);
    return status;
}

SPMT_API __typeof__(sigaction) sigaction __attribute__((alias("set_action")));

static sighandler_t set_handler(int number, sighandler_t handler, unsigned flags)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = (int)flags}, before;
    return set_action(number, &action, &before) == 0 ? before.sa_handler : SIG_ERR;
}

SPMT_API sighandler_t signal(int sig, sighandler_t handler)
{
    return program_action(sig) ? set_handler(sig, handler, SA_RESTART) : ssignal(sig, handler);
}

/* What signal() is called in a strict C mode. */
SPMT_API sighandler_t __sysv_signal(int sig, sighandler_t handler)
{
    return program_action(sig) ? set_handler(sig, handler, SA_RESETHAND | SA_NODEFER)
                               : sysv_signal(sig, handler);
}

static void unlock_in_new_process(void)
{
    AO_CLEAR(&handlers.lock);
}

void faults_start(void)
{
    if (!handlers.are_taken)
        pthread_atfork(NULL, NULL, unlock_in_new_process);
    handlers.can_be_bypassed = dlsym(RTLD_DEFAULT, "sigaction") != (void *)set_action;
    take_handlers();
}

void faults_keep_handlers(void)
{
    if (handlers.can_be_bypassed)
        take_handlers();
}

static sigset_t set_of_faults(void)
{
    sigset_t set;
    sigemptyset(&set);
    for (size_t i = 0; i < FAULT_COUNT; i++)
        sigaddset(&set, faults[i]);
    return set;
}

void *faults_start_worker(void)
{
    const stack_t stack = {.ss_sp = malloc(SIGNAL_STACK_BYTES), .ss_size = SIGNAL_STACK_BYTES};
    const sigset_t set = set_of_faults();
    is_worker = true;
    if (stack.ss_sp && sigaltstack(&stack, NULL) == 0 &&
        pthread_sigmask(SIG_UNBLOCK, &set, NULL) == 0)
        return stack.ss_sp;
    free(stack.ss_sp);
    return NULL;
}

void faults_end_worker(void *stack)
{
    sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    free(stack);
}

static __attribute__((noinline)) bool try_to(bool (*work)(void *argument), void *argument,
                                             Guard *guard)
{
    guard->stack = __builtin_frame_address(0);
    innermost = guard;
    return work(argument);
}

static bool run_guarded(bool (*work)(void *argument), void *argument)
{
    Guard here = {.outer = innermost};
    const bool has_succeeded = sigsetjmp(here.exit, false) ? false : try_to(work, argument, &here);
    innermost = here.outer;
    return has_succeeded;
}

/* A parent may have faults blocked. And while it is guarded, it must run no handler of the
 * program's, which might fault or jump out. */
bool guard(bool (*work)(void *argument), void *argument, void *context)
{
    (void)context;
    if (is_worker)
        return run_guarded(work, argument);
    sigset_t all_but_faults, before;
    sigfillset(&all_but_faults);
    remove_faults(&all_but_faults);
    pthread_sigmask(SIG_SETMASK, &all_but_faults, &before);
    const bool has_succeeded = run_guarded(work, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return has_succeeded;
}

void faults_interrupt(pthread_t worker)
{
    pthread_kill(worker, INTERRUPT);
}
