/* The JDK's run-time image, lib/modules, which holds the classes of its modules. */
#ifndef VM_CLASSES_IMAGE_H
#define VM_CLASSES_IMAGE_H

#include "base/value.h"

/* Maps the image, or gives up with the cause. */
void image_open(const char *path);

/* The class file, mapped for good, or NULL. */
const uint8_t *image_find_class(const char *module, const char *name);

/* The whole file. */
const void *image_bytes(size_t *length);

#endif
