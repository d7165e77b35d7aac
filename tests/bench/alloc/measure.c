/* measure LIBRARY COMMAND...: runs the command with the library preloaded ("" for none) and its
 * output discarded. Prints its seconds and the peak resident KiB of its largest process. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/bench/alloc/bench.h"

int main(int argc, char **argv)
{
    if (argc < 3) {
        fputs("usage: measure LIBRARY COMMAND...\n", stderr);
        return 2;
    }
    const double start = seconds();
    const pid_t child = fork();
    if (child == 0) {
        setenv("LD_PRELOAD", argv[1], 1);
        if (freopen("/dev/null", "w", stdout))
            execvp(argv[2], argv + 2);
        perror(argv[2]);
        _exit(127);
    }
    int status;
    struct rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0 || status != 0) {
        fprintf(stderr, "measure: %s failed\n", argv[2]);
        return 1;
    }
    printf("%.6f %ld\n", seconds() - start, usage.ru_maxrss);
    return 0;
}
