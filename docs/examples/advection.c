/* Owner-computes linear advection on partitioned shared memory.
 *
 *     cc -D_GNU_SOURCE advection.c $(pkg-config --cflags --libs spmt-alloc) && ./a.out [THREADS]
 *
 * The main thread allocates and fills every patch. With malloc, that first touch would put them
 * all on its own node; psm_alloc() puts each on the node of the thread that will compute on it. */
#include <spmt/psm.h>

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum { PATCHES = 240, ROWS = 20, COLUMNS = 20, STEPS = 100, MAX_THREADS = PATCHES };
enum { WIDTH = PATCHES * COLUMNS };

/* The patches lie side by side in a ring. Each has two grids: this step's and the next's. */
typedef double grid[ROWS][COLUMNS];
static grid *patches[PATCHES][2];

static long threads;
static pthread_barrier_t step_done;

static int owner_of(int patch)
{
    return (int)(patch * threads / PATCHES);
}

static double initial_value(int row, int x)
{
    return (row + 1) * ((x + WIDTH) % WIDTH % 97);
}

/* First-order upwind. At a Courant number of 1 it is exact, which makes the result checkable. */
static void advance(int patch, int now)
{
    const double courant = 1;
    grid *from = patches[patch][now], *to = patches[patch][!now];
    grid *upwind = patches[(patch + PATCHES - 1) % PATCHES][now];
    for (int row = 0; row < ROWS; row++) {
        double left = (*upwind)[row][COLUMNS - 1];
        for (int column = 0; column < COLUMNS; column++) {
            const double here = (*from)[row][column];
            (*to)[row][column] = here - courant * (here - left);
            left = here;
        }
    }
}

/* Thread i runs on CPU i, where psm_alloc() expects owner i. See psm_claim() for other orders. */
static void *compute(void *argument)
{
    const long self = (long)argument;
    cpu_set_t cpu;
    CPU_ZERO(&cpu);
    CPU_SET(self % sysconf(_SC_NPROCESSORS_ONLN), &cpu);
    sched_setaffinity(0, sizeof cpu, &cpu);

    for (int step = 0; step < STEPS; step++) {
        for (int patch = 0; patch < PATCHES; patch++)
            if (owner_of(patch) == self)
                advance(patch, step % 2);
        pthread_barrier_wait(&step_done);
    }
    return NULL;
}

static void make_patch(int patch)
{
    for (int i = 0; i < 2; i++) {
        if (!(patches[patch][i] = psm_alloc(sizeof(grid), owner_of(patch)))) {
            perror("psm_alloc");
            exit(1);
        }
    }
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++)
            (*patches[patch][0])[row][column] = initial_value(row, patch * COLUMNS + column);
}

static int count_wrong_cells(int patch)
{
    int wrong = 0;
    for (int row = 0; row < ROWS; row++)
        for (int column = 0; column < COLUMNS; column++)
            wrong += (*patches[patch][STEPS % 2])[row][column] !=
                     initial_value(row, patch * COLUMNS + column - STEPS);
    return wrong;
}

int main(int argc, char **argv)
{
    threads = argc > 1 ? strtol(argv[1], NULL, 10) : 2;
    if (threads < 1 || threads > MAX_THREADS) {
        fprintf(stderr, "usage: advection [THREADS, from 1 to %d]\n", MAX_THREADS);
        return 2;
    }
    for (int patch = 0; patch < PATCHES; patch++)
        make_patch(patch);

    pthread_t workers[MAX_THREADS];
    pthread_barrier_init(&step_done, NULL, threads);
    for (long i = 0; i < threads; i++)
        if (pthread_create(&workers[i], NULL, compute, (void *)i) != 0)
            return 1;
    for (long i = 0; i < threads; i++)
        pthread_join(workers[i], NULL);

    int wrong = 0;
    for (int patch = 0; patch < PATCHES; patch++) {
        wrong += count_wrong_cells(patch);
        psm_free(patches[patch][0]);
        psm_free(patches[patch][1]);
    }
    printf("advection: owners on nodes %d to %d, %d wrong cells\n", psm_node(0),
           psm_node((int)threads - 1), wrong);
    return wrong != 0;
}
