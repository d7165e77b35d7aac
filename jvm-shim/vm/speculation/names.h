/* Java's names for fork sites and for memory, as the statistics, the trace and the report give
 * them. These are the host's `name_site` and `name_address`. */
#ifndef VM_SPECULATION_NAMES_H
#define VM_SPECULATION_NAMES_H

#include <stddef.h>

/* As in "Bank.audit(Bank.java:31) calls Account.balance". */
void name_site(const void *frame, const void *callee, char *name, size_t size, void *context);

/* As in "Account.total", "static Bank.count" or "an element of int[]". */
void name_address(const void *address, char *name, size_t size, void *context);

#endif
