/* The witness leaves its signals pending until it is asked for one. Linux signals a group's newest
 * members first, so the witness has its copy by the time that we have ours. */
#include "alloc/heapprof/witness.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "alloc/heapprof/message.h"

enum { NOBODY = -1, PATIENCE_MS = 10 };

static pid_t witness;
static int line;

/* Takes a pending signal, and returns its sender. */
static pid_t take(int number)
{
    sigset_t one;
    siginfo_t info;
    sigemptyset(&one);
    sigaddset(&one, number);
    return sigtimedwait(&one, &info, &(struct timespec){0}) == number ? info.si_pid : NOBODY;
}

/* Under another name, or a signal sent to every spmt-heapprof would pass for the group's. */
static _Noreturn void serve(int asker)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    prctl(PR_SET_NAME, "signal-witness");
    memset(program_invocation_name, 0, strlen(program_invocation_name));
    for (int number; read(asker, &number, sizeof number) > 0;) {
        const pid_t sender = take(number);
        send(asker, &sender, sizeof sender, 0);
    }
    _exit(0);
}

void witness_start(void)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) != 0 || (witness = fork()) < 0)
        fail(EXIT_PROFILER, "cannot watch for signals: %s", strerror(errno));
    close(ends[witness != 0]);
    if (witness == 0)
        serve(ends[1]);
    line = ends[0];
}

void witness_stop(void)
{
    kill(witness, SIGKILL);
    waitpid(witness, NULL, 0);
    close(line);
}

/* SIGSTOP may have come to the whole group, and SIGCONT to us alone. */
static void wake_if_stopped(void)
{
    siginfo_t info = {0};
    if (waitid(P_PID, witness, &info, WSTOPPED | WNOHANG) == 0 && info.si_pid == witness)
        kill(witness, SIGCONT);
}

static pid_t ask(int number)
{
    pid_t sender;
    if (send(line, &number, sizeof number, MSG_NOSIGNAL) < 0)
        return NOBODY;
    while (poll(&(struct pollfd){.fd = line, .events = POLLIN}, 1, PATIENCE_MS) == 0)
        wake_if_stopped();
    return read(line, &sender, sizeof sender) > 0 ? sender : NOBODY;
}

bool witness_saw(const siginfo_t *info)
{
    const int number = info->si_signo;
    const pid_t sender = ask(number);
    if (sender == NOBODY || sender != info->si_pid)
        return false;
    /* Repeats of an ordinary signal have merged in the witness, so they must merge here too. */
    while (number < SIGRTMIN && take(number) != NOBODY)
        ask(number);
    return true;
}
