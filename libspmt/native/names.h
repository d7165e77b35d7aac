/* The host's `name_site` and `name_address`: they name things by the symbols of the program. */
#ifndef NATIVE_NAMES_H
#define NATIVE_NAMES_H

#include <stddef.h>

void name_site(const void *frame, const void *callee, char *name, size_t size, void *context);
void name_address(const void *address, char *name, size_t size, void *context);

#endif
