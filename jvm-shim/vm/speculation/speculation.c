/* The speculation hooks of a VM that runs every thread by itself. */
#include "speculation/speculation.h"
#include "speculation/parent.h"

#include <string.h>

const char *speculation_option(const char *argument)
{
    return strcmp(argument, "--spmt=off") ? "only --spmt=off is built" : NULL;
}
const char *speculation_help(void)
{
    return "  --spmt=off\n";
}
const char *speculation_start(void)
{
    return NULL;
}
const char *speculation_finish(void)
{
    return NULL;
}
void speculation_attach(Thread *thread)
{
    (void)thread;
}
void speculation_detach(Thread *thread)
{
    (void)thread;
}
void speculation_before_thread_start(Thread *thread)
{
    (void)thread;
}
void speculation_block(Thread *thread)
{
    (void)thread;
}
void speculation_unblock(Thread *thread)
{
    (void)thread;
}
void speculation_lock_roots(void)
{
}
void speculation_push_roots(void)
{
}
void speculation_unlock_roots(void)
{
}
void speculation_poll(Thread *thread, bool is_on_entry)
{
    (void)thread, (void)is_on_entry;
}
void speculation_return(Thread *thread)
{
    (void)thread;
}
void speculation_unwind(Thread *thread)
{
    (void)thread;
}
bool speculation_give_back_memory(Thread *thread)
{
    (void)thread;
    return false;
}
