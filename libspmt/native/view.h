/* What the plugin's code reads in order to do without a call. Each thread has one.
 *
 * Programs have this layout compiled in, with that of a buffer's lines and index. A change to any
 * of them needs a new number in the name, and must leave the old name as a view of nothing. */
#ifndef NATIVE_VIEW_H
#define NATIVE_VIEW_H

#include <spmt/buffer.h>

#define VIEW_SYMBOL "spmt_native_view_1"

typedef struct Range {
    uintptr_t start;
    size_t bytes;
} Range;

enum { WIDEST_ACCESS = 32 };

typedef struct View {
    spmt_buffer buffer; /* A copy. Its mask may be too small, which only makes lookups miss. */
    Range direct;       /* An access that starts here needs no barrier. */
    Range constant;     /* Nor does a load that starts here. */

    /* While the word that it points to is zero, a sequence needs no frame. One is for plain code,
     * and the other for twins. */
    const volatile size_t *gates[2];
} View;

extern const volatile size_t gate_open, gate_shut;

View *view_of_this_thread(void);

/* Makes it a child's. With no buffer, each access outside `direct` is a call. */
void view_show(View *view, const spmt_buffer *buffer, Range direct);

#endif
