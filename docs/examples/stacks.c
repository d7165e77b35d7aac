/* Steps the stack model by hand, on one thread, and draws the stacks after each rule. A frame is
 * one letter, and a child marks a frame that it has worked in by making it a capital.
 *
 *     cc stacks.c $(pkg-config --cflags --libs spmt-stack) -o stacks && ./stacks */
#include <spmt/stack.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct Task {
    char memory[8];
    spmt_frames frames;
    spmt_stack *stack;
    bool is_alive;
} Task;

static Task parent, child;

static void stop(void *task)
{
    (void)task; /* A runtime would wait here for the child's thread. */
}

static void release(void *task, spmt_fate fate)
{
    ((Task *)task)->is_alive = false;
    puts(fate == SPMT_COMMITTED ? "(the child is committed)" : "(the child is aborted)");
}

static void create(Task *task)
{
    static const spmt_stack_hooks hooks = {.stop = stop, .release = release};
    char *const base = task->memory;
    task->frames = (spmt_frames){.base = base, .top = base, .limit = base + sizeof task->memory};
    if (!(task->stack = spmt_stack_create(&task->frames, &hooks, task)))
        exit(EXIT_FAILURE);
}

/* A dot is a frame that the task has not copied. */
static void draw_stack(const Task *task)
{
    const char *const floor = task->memory + spmt_stack_floor(task->stack);
    for (const char *frame = task->memory; frame < task->frames.limit; frame++)
        putchar(!task->is_alive || frame >= task->frames.top ? ' ' : frame < floor ? '.' : *frame);
}

static void draw(const char *step)
{
    draw_stack(&parent);
    draw_stack(&child);
    puts(step);
}

static char *push(Task *task, char letter)
{
    char *const frame = spmt_stack_push(task->stack, 1);
    *frame = letter;
    return frame;
}

static spmt_pop pop(Task *task)
{
    return spmt_stack_pop(task->stack, task->frames.top - 1, task->frames.top - 2);
}

static void fork_in(const char *frame)
{
    child.is_alive = spmt_stack_fork(parent.stack, child.stack, frame, frame + 1);
}

int main(void)
{
    create(&parent);
    create(&child);
    parent.is_alive = true;
    puts("parent  child");

    const char *const a = push(&parent, 'a'), *const b = push(&parent, 'b');
    fork_in(b);
    push(&parent, 'c');
    draw("b forks, and calls c");

    pop(&child);
    child.memory[0] = 'A';
    push(&child, 'D');
    draw("the child returns to a, copies it, and calls D");

    if (pop(&parent) == SPMT_POPPED_TO_JOIN)
        spmt_stack_commit(parent.stack);
    draw("c returns, and the parent goes on in D");

    fork_in(a);
    draw("a forks late");

    spmt_stack_unwind(parent.stack, parent.frames.top - 1);
    draw("D throws");

    spmt_stack_destroy(child.stack);
    spmt_stack_destroy(parent.stack);
    return *a == 'A' && !child.is_alive ? EXIT_SUCCESS : EXIT_FAILURE;
}
