/* Reads the jimage format: a header, a perfect hash table of paths, and then the resources. */
#include "classes/image.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/failure.h"

typedef struct Header {
    uint32_t magic, version, flags, resource_count, table_length, locations_size, strings_size;
} Header;

/* The attributes of a location. The first four are places among the strings. */
enum { END, MODULE, PARENT, BASE, EXTENSION, OFFSET, COMPRESSED_SIZE, ATTRIBUTE_KINDS = 32 };
enum { HASH_PRIME = 0x01000193 };

static struct {
    const Header *header;
    size_t size;
    const int32_t *redirects;
    const uint32_t *offsets;
    const uint8_t *locations, *resources;
    const char *strings;
} image;

void image_open(const char *path)
{
    struct stat status;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0 || fstat(file, &status) != 0)
        vm_fail("cannot read %s: %s", path, strerror(errno));
    image.size = status.st_size;
    const Header *const header = mmap(NULL, image.size, PROT_READ, MAP_PRIVATE, file, 0);
    if (header == MAP_FAILED && errno == ENOMEM)
        vm_fail("cannot map %s: out of address space", path);
    close(file);
    if (header == MAP_FAILED || image.size < sizeof *header || header->magic != 0xCAFEDADA ||
        header->version != 1 << 16 || header->table_length == 0)
        vm_fail("%s is not a JDK's run-time image", path);
    image.header = header;
    image.redirects = (const int32_t *)(header + 1);
    image.offsets = (const uint32_t *)(image.redirects + header->table_length);
    image.locations = (const uint8_t *)(image.offsets + header->table_length);
    image.strings = (const char *)image.locations + header->locations_size;
    image.resources = (const uint8_t *)image.strings + header->strings_size;
    if (image.resources > (const uint8_t *)header + image.size)
        vm_fail("%s is truncated", path);
}

const void *image_bytes(size_t *length)
{
    *length = image.size;
    return image.header;
}

static uint32_t hash_path(uint32_t hash, const char *module, const char *name)
{
    const char *const parts[] = {"/", module, "/", name, ".class"};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        for (const char *at = parts[i]; *at; at++)
            hash = hash * HASH_PRIME ^ (uint8_t)*at;
    return (hash & INT32_MAX) % image.header->table_length;
}

static void decode_location(const uint8_t *at, uint64_t *attributes)
{
    while (*at >> 3 != END) {
        uint64_t *const value = &attributes[*at >> 3];
        for (int left = (*at++ & 7) + 1; left > 0; left--)
            *value = *value << 8 | *at++;
    }
}

static bool is_location_of(const uint64_t *attributes, const char *module, const char *name)
{
    const char *const parent = image.strings + attributes[PARENT];
    const size_t length = strlen(parent);
    return strncmp(name, parent, length) == 0 && name[length] == '/' &&
           strcmp(name + length + 1, image.strings + attributes[BASE]) == 0 &&
           strcmp(module, image.strings + attributes[MODULE]) == 0 &&
           strcmp("class", image.strings + attributes[EXTENSION]) == 0;
}

const uint8_t *image_find_class(const char *module, const char *name)
{
    const int32_t redirect = image.redirects[hash_path(HASH_PRIME, module, name)];
    if (redirect == 0)
        return NULL;
    const uint32_t index = redirect < 0 ? (uint32_t)~redirect : hash_path(redirect, module, name);
    uint64_t attributes[ATTRIBUTE_KINDS] = {0};
    decode_location(image.locations + image.offsets[index], attributes);
    if (!is_location_of(attributes, module, name))
        return NULL;
    if (attributes[COMPRESSED_SIZE] != 0)
        vm_fail("a JDK with a compressed run-time image is not supported");
    return image.resources + attributes[OFFSET];
}
