/* Walks the loader's list of libraries. */
#include "libspmt/native/image.h"

#include <Zydis/Zydis.h>
#include <dlfcn.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/single_threaded.h>

#include "libspmt/native/protocol/pagemap.h"

/* One of the loader's functions. */
void *__tls_get_addr(void *variable);

typedef struct dl_phdr_info Object;

static Range range_of_segment(const Object *object, const Elf64_Phdr *segment)
{
    const uintptr_t start = object->dlpi_addr + segment->p_vaddr, end = start + segment->p_memsz;
    return (Range){page_down(start), segment->p_type == PT_LOAD ? page_up(end) : page_down(end)};
}

static bool object_has(const Object *object, uintptr_t address)
{
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        if (object->dlpi_phdr[i].p_type == PT_LOAD &&
            range_has(range_of_segment(object, &object->dlpi_phdr[i]), address))
            return true;
    }
    return false;
}

static bool is_this_library(const Object *object)
{
    return object_has(object, (uintptr_t)image_look);
}

static bool is_decoder(const Object *object)
{
    return object_has(object, (uintptr_t)ZydisDecoderDecodeFull);
}

/* Not what a child needs for its own work, and not the kernel's. */
static bool is_programs(const Object *object)
{
    return !is_this_library(object) && !is_decoder(object) &&
           !object_has(object, getauxval(AT_SYSINFO_EHDR));
}

static bool is_constant(const Elf64_Phdr *segment)
{
    return segment->p_type == PT_GNU_RELRO ||
           (segment->p_type == PT_LOAD && !(segment->p_flags & PF_W));
}

static int add_object(Object *object, size_t size, void *birthright_of_child)
{
    (void)size;
    Birthright *const birthright = birthright_of_child;
    const bool is_own = is_this_library(object), is_guarded = is_programs(object);
    for (size_t i = 0; i < object->dlpi_phnum; i++) {
        const Elf64_Phdr *const segment = &object->dlpi_phdr[i];
        const Range range = range_of_segment(object, segment);
        const bool is_load = segment->p_type == PT_LOAD, is_code = segment->p_flags & PF_X;
        if (is_constant(segment) || (is_load && is_own))
            birthright_keep(birthright, range,
                            !is_guarded ? RESIDENT_OWN
                            : is_code   ? RESIDENT_CODE
                                        : RESIDENT_CONSTANTS);
        if (is_load && is_own && is_code)
            birthright->library_code = range;
        if (is_load && segment->p_flags & PF_W && object_has(object, (uintptr_t)__tls_get_addr))
            birthright->loader_data = range;
        if (segment->p_type == PT_GNU_RELRO && is_decoder(object))
            birthright->decoder_table = range;
    }
    return false;
}

void image_describe(Birthright *birthright)
{
    birthright->memset_entry = (uintptr_t)dlsym(RTLD_DEFAULT, "memset");
    dl_iterate_phdr(add_object, birthright);
}

typedef struct Look {
    Image *image;
    long pagemap_file;
} Look;

static uint64_t mix(uint64_t digest, uint64_t word)
{
    digest = (digest ^ word) * UINT64_C(0x9E3779B97F4A7C15);
    return digest ^ digest >> 29;
}

static uint64_t digest_page(uint64_t digest, uintptr_t page)
{
    enum { LANES = 4 };
    uint64_t lanes[LANES] = {0};
    if (SYSTEM(madvise, page, PAGE, MADV_POPULATE_READ))
        return mix(digest, ~page);
    for (const AnyWord *word = (const AnyWord *)page; word < (const AnyWord *)(page + PAGE);) {
        _Pragma("GCC unroll 4") for (int i = 0; i < LANES; i++) lanes[i] = mix(lanes[i], *word++);
    }
    for (int i = 0; i < LANES; i++)
        digest = mix(digest, lanes[i]);
    return mix(digest, page);
}

/* A page that has been written is the process's own. While a child shares it, a store faults. */
static bool look_at_pages(const Look *look, Range range)
{
    uint64_t flags[PAGEMAP_BATCH] = {0};
    for (size_t count; range.start < range.end; range.start += count * PAGE) {
        if (!(count = pagemap_read(look->pagemap_file, range, flags)))
            return false;
        for (size_t i = 0; i < count; i++) {
            if (!(flags[i] & PAGE_IS_IN_USE) || flags[i] & PAGE_IS_SHARED)
                continue;
            look->image->digest = digest_page(look->image->digest, range.start + i * PAGE);
            look->image->is_guarded &= !(flags[i] & PAGE_IS_EXCLUSIVE);
        }
    }
    return true;
}

/* Its segments mostly follow one another, and then take one call. */
static int look_at_object(Object *object, size_t size, void *look)
{
    (void)size;
    Range run = {0};
    for (size_t i = 0, count = is_programs(object) ? object->dlpi_phnum : 0; i < count; i++) {
        const Range range = range_of_segment(object, &object->dlpi_phdr[i]);
        if (!is_constant(&object->dlpi_phdr[i]))
            continue;
        if (range.start != run.end && !look_at_pages(look, run))
            return true;
        run = (Range){range.start == run.end ? run.start : range.start, range.end};
    }
    return !look_at_pages(look, run);
}

/* Those of the thread, or if there are others, of the process. */
static long count_faults(void)
{
    struct rusage usage = {0};
    SYSTEM(getrusage, __libc_single_threaded ? RUSAGE_THREAD : RUSAGE_SELF, &usage);
    return usage.ru_minflt + usage.ru_majflt;
}

/* If the system will not say, the digest is one that no child has. */
void image_look(Image *image)
{
    const long faults = count_faults();
    if (image->is_guarded && faults == image->faults)
        return;
    *image = (Image){.faults = faults, .looks = image->looks + 1, .is_guarded = true};
    Look look = {image, pagemap_open()};
    if (dl_iterate_phdr(look_at_object, &look))
        *image = (Image){.digest = (uint64_t)system_time(), .looks = image->looks};
    SYSTEM(close, look.pagemap_file);
}

void image_pause(Image *image)
{
    image->faults -= count_faults();
}

void image_resume(Image *image)
{
    image->faults += count_faults();
}

static int count_changes(Object *object, size_t size, void *count)
{
    (void)size;
    *(uint64_t *)count = object->dlpi_adds + object->dlpi_subs;
    return true;
}

uint64_t image_version(const Image *image)
{
    uint64_t count = 0;
    dl_iterate_phdr(count_changes, &count);
    return image->digest + count;
}
