/* A file is rewound. A pipe is copied as it is read, so that it need never end. */
#include "alloc/heapprof/input.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "alloc/heapprof/message.h"

static off_t start = -1;
static int copy = -1, reading_end = -1;
static pid_t feeder;

void input_prepare_to_repeat(void)
{
    struct stat input;
    if (fstat(STDIN_FILENO, &input) != 0)
        return;
    if (!S_ISFIFO(input.st_mode) && !S_ISSOCK(input.st_mode))
        start = lseek(STDIN_FILENO, 0, SEEK_CUR);
    else if ((copy = memfd_create("input", MFD_CLOEXEC)) < 0)
        fail(EXIT_PROFILER, "cannot keep the input: %s", strerror(errno));
}

/* The feeder can be stopped only while it waits, so all that it has read is in the copy. */
static bool wait_for(int file, short event)
{
    sigset_t others;
    sigfillset(&others);
    sigdelset(&others, SIGUSR1);
    return ppoll(&(struct pollfd){.fd = file, .events = event}, 1, NULL, &others) > 0;
}

static void feed(int output)
{
    char bytes[65536];
    signal(SIGUSR1, SIG_DFL);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    fcntl(output, F_SETFL, O_NONBLOCK);
    for (off_t sent = 0;;) {
        ssize_t length = pread(copy, bytes, sizeof bytes, sent);
        if (length > 0) {
            if (!wait_for(output, POLLOUT) || (length = write(output, bytes, length)) < 0)
                return;
            sent += length;
        } else if (!wait_for(STDIN_FILENO, POLLIN) ||
                   (length = read(STDIN_FILENO, bytes, sizeof bytes)) <= 0 ||
                   write(copy, bytes, length) != length) {
            return;
        }
    }
}

int input_begin(void)
{
    int ends[2];
    if (start >= 0)
        lseek(STDIN_FILENO, start, SEEK_SET);
    if (copy < 0)
        return STDIN_FILENO;
    if (pipe2(ends, O_CLOEXEC) != 0 || (feeder = fork()) < 0)
        fail(EXIT_PROFILER, "cannot repeat the input: %s", strerror(errno));
    if (feeder == 0) {
        close(ends[0]);
        feed(ends[1]);
        _exit(0);
    }
    close(ends[1]);
    return reading_end = ends[0];
}

void input_end(void)
{
    if (copy < 0)
        return;
    close(reading_end);
    kill(feeder, SIGUSR1);
    waitpid(feeder, NULL, 0);
}
