/* Keeps each thread's view. */
#include "libspmt/native/view.h"

#include <spmt/api.h>

static spmt_line no_line = {.address = UINTPTR_MAX - SPMT_LINE_BYTES + 1};
static uint32_t no_link;

const volatile size_t gate_open = 1, gate_shut = 0;

/* It starts as a parent's. */
SPMT_API _Thread_local View spmt_native_view_1
    __attribute__((tls_model("initial-exec"))) = {.buffer = {(char *)&no_line, &no_link, 0},
                                                  .direct.bytes = SIZE_MAX,
                                                  .gates = {&gate_open, &gate_open}};

View *view_of_this_thread(void)
{
    return &spmt_native_view_1;
}

void view_show(View *view, const spmt_buffer *buffer, Range direct)
{
    *view = (View){.buffer = buffer ? *buffer : (spmt_buffer){(char *)&no_line, &no_link, 0},
                   .direct = direct,
                   .gates = {&gate_open, &gate_open}};
}
