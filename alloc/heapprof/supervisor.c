/* Passes signals in, and stops and exit statuses out. */
#include "alloc/heapprof/supervisor.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "alloc/heapprof/message.h"
#include "alloc/heapprof/witness.h"

static sigset_t every_signal, inherited_mask;
static struct sigaction inherited_child_action;
static bool interrupted;

void supervisor_start(void)
{
    sigfillset(&every_signal);
    sigprocmask(SIG_BLOCK, &every_signal, &inherited_mask);
    sigaction(SIGCHLD, &(struct sigaction){.sa_handler = SIG_DFL}, &inherited_child_action);
}

/* The child waits for the witness, which must not see a signal that came before the child. */
pid_t supervisor_fork(void)
{
    int gate[2];
    const pid_t child = pipe2(gate, O_CLOEXEC) == 0 ? fork() : -1;
    if (child < 0)
        fail(EXIT_PROFILER, "cannot fork: %s", strerror(errno));
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL); /* the one signal that cannot be passed on */
        close(gate[1]);
        if (read(gate[0], &(char){0}, 1) != 1)
            _exit(EXIT_PROFILER);
        sigaction(SIGCHLD, &inherited_child_action, NULL);
        sigprocmask(SIG_SETMASK, &inherited_mask, NULL);
        return 0;
    }
    witness_start();
    if (write(gate[1], "", 1) != 1)
        fail(EXIT_PROFILER, "cannot start the command: %s", strerror(errno));
    close(gate[0]);
    close(gate[1]);
    return child;
}

static void suffer(int number)
{
    sigset_t one;
    sigemptyset(&one);
    sigaddset(&one, number);
    const sighandler_t before = signal(number, SIG_DFL);
    raise(number);
    sigprocmask(SIG_UNBLOCK, &one, NULL);
    sigprocmask(SIG_BLOCK, &one, NULL);
    signal(number, before);
}

static bool asks_to_end(int number)
{
    struct sigaction action;
    return (number == SIGINT || number == SIGTERM || number == SIGHUP || number == SIGQUIT) &&
           sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_IGN;
}

/* The child has had what came to the whole group, from a terminal or from kill, unless it has left
 * the group. All else was meant for it too, such as an alarm set before exec or a hang-up. */
static void pass_on(const siginfo_t *info, pid_t child)
{
    const int number = info->si_signo;
    const bool sent = info->si_code <= 0;
    if (number == SIGCHLD && !sent)
        return;
    const bool to_group = witness_saw(info);
    if (sent && (info->si_pid == child || info->si_pid == getpid()))
        return;
    interrupted |= asks_to_end(number);
    if (to_group && getpgid(child) == getpgrp())
        return;
    if (info->si_code == SI_QUEUE)
        sigqueue(child, number, info->si_value);
    else
        kill(child, number);
}

bool supervisor_wait(pid_t child, double seconds, int *status)
{
    siginfo_t info;
    const struct timespec limit = {.tv_nsec = (long)(seconds * 1e9)};
    if (sigtimedwait(&every_signal, &info, &limit) < 0)
        return false;
    pass_on(&info, child);
    if (waitpid(child, status, WNOHANG | WUNTRACED) != child)
        return false;
    /* Job control waits for us to stop too. SIGSTOP may be undone in the child alone. */
    if (WIFSTOPPED(*status) && WSTOPSIG(*status) != SIGSTOP)
        suffer(WSTOPSIG(*status));
    if (WIFSTOPPED(*status))
        return false;
    witness_stop();
    return true;
}

bool supervisor_is_interrupted(void)
{
    return interrupted;
}

void supervisor_exit(int status)
{
    if (WIFEXITED(status))
        exit(WEXITSTATUS(status));
    prctl(PR_SET_DUMPABLE, 0); /* the command's core is the one to keep */
    suffer(WTERMSIG(status));
    exit(128 + WTERMSIG(status));
}
