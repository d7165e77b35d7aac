/* Reads ELF files with libelf. */
#include "alloc/heapprof/binary.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <gelf.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "alloc/heapprof/message.h"

struct symbol {
    uint64_t start, size;
    const char *name;
    bool demangled;
};

struct table {
    char *path;
    struct symbol *symbols;
    size_t count;
    struct table *next;
};

static Elf *open_elf(const char *path)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return NULL;
    elf_version(EV_CURRENT);
    Elf *elf = elf_begin(file, ELF_C_READ_MMAP, NULL);
    if (elf_kind(elf) != ELF_K_ELF || elf_cntl(elf, ELF_C_FDREAD) != 0) {
        elf_end(elf);
        elf = NULL;
    }
    close(file);
    return elf;
}

/* The next section of that type after `section`, which may be NULL. */
static Elf_Scn *find_section(Elf *elf, Elf_Scn *section, unsigned type, GElf_Shdr *header)
{
    while ((section = elf_nextscn(elf, section)))
        if (gelf_getshdr(section, header) && header->sh_type == type)
            break;
    return section;
}

/* The names stay `elf`'s. False if it has no such table. */
static bool read_functions(Elf *elf, unsigned type, struct table *table)
{
    GElf_Shdr header;
    Elf_Data *data = elf_getdata(find_section(elf, NULL, type, &header), NULL);
    if (!data)
        return false;
    table->symbols = allocate(data->d_size / sizeof(Elf32_Sym) * sizeof *table->symbols);
    GElf_Sym symbol;
    for (int i = 0; gelf_getsym(data, i, &symbol); i++) {
        const char *name = elf_strptr(elf, header.sh_link, symbol.st_name);
        const int kind = GELF_ST_TYPE(symbol.st_info);
        if (name && symbol.st_shndx != SHN_UNDEF && (kind == STT_FUNC || kind == STT_GNU_IFUNC))
            table->symbols[table->count++] =
                (struct symbol){.start = symbol.st_value, .size = symbol.st_size, .name = name};
    }
    return true;
}

struct binary_facts binary_examine(const char *path)
{
    Elf *elf = open_elf(path);
    GElf_Ehdr header;
    struct binary_facts facts = {.is_elf = gelf_getehdr(elf, &header) != NULL};
    if (facts.is_elf) {
        facts.is_x86_64 = header.e_machine == EM_X86_64 && gelf_getclass(elf) == ELFCLASS64;
        GElf_Phdr segment;
        for (int i = 0; i < header.e_phnum && gelf_getphdr(elf, i, &segment); i++)
            facts.is_dynamic |= segment.p_type == PT_INTERP;
        facts.is_library = header.e_type == ET_DYN;
        struct table exports = {0};
        read_functions(elf, SHT_DYNSYM, &exports);
        for (size_t i = 0; i < exports.count; i++)
            facts.exports_malloc |= strcmp(exports.symbols[i].name, "malloc") == 0;
        free(exports.symbols);
    }
    elf_end(elf);
    return facts;
}

static Elf *open_by_build_id(const unsigned char *id, size_t length)
{
    char digits[2 * 64 + 1] = "00";
    for (size_t i = 0; i < length && i < 64; i++)
        sprintf(digits + 2 * i, "%02x", id[i]);
    char *path = formatted("/usr/lib/debug/.build-id/%.2s/%s.debug", digits, digits + 2);
    Elf *elf = open_elf(path);
    free(path);
    return elf;
}

/* Where a distribution's debug package keeps a stripped file's symbols. */
static Elf *open_debug_file(Elf *elf)
{
    GElf_Shdr header;
    for (Elf_Scn *section = NULL; (section = find_section(elf, section, SHT_NOTE, &header));) {
        Elf_Data *data = elf_getdata(section, NULL);
        GElf_Nhdr note;
        size_t name, id;
        if (data && gelf_getnote(data, 0, &note, &name, &id) && note.n_type == NT_GNU_BUILD_ID)
            return open_by_build_id((unsigned char *)data->d_buf + id, note.n_descsz);
    }
    return NULL;
}

/* Of a function's aliases, the shortest comes last and is the one shown. */
static int by_address(const void *left, const void *right)
{
    const struct symbol *a = left, *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return (int)strlen(b->name) - (int)strlen(a->name);
}

static struct table *table_of(const char *path)
{
    static struct table *tables;
    for (struct table *table = tables; table; table = table->next)
        if (strcmp(table->path, path) == 0)
            return table;
    struct table *table = allocate(sizeof *table);
    *table = (struct table){.path = copy_of(path), .next = tables};
    Elf *elf = open_elf(path), *debug = open_debug_file(elf);
    if (read_functions(elf, SHT_SYMTAB, table) || read_functions(debug, SHT_SYMTAB, table) ||
        read_functions(elf, SHT_DYNSYM, table))
        qsort(table->symbols, table->count, sizeof *table->symbols, by_address);
    /* The file may be rewritten while the command runs, so nothing of it stays mapped. */
    for (size_t i = 0; i < table->count; i++)
        table->symbols[i].name = copy_of(table->symbols[i].name);
    elf_end(debug);
    elf_end(elf);
    return tables = table;
}

/* A machine that runs C++ programs has the library that reads their names. */
static const char *demangle(const char *name)
{
    static char *(*demangler)(const char *, char *, size_t *, int *);
    if (strncmp(name, "_Z", 2) != 0)
        return name;
    void *library = demangler ? NULL : dlopen("libstdc++.so.6", RTLD_LAZY);
    if (library)
        demangler = dlsym(library, "__cxa_demangle");
    const char *plain = demangler ? demangler(name, NULL, NULL, NULL) : NULL;
    return plain ? plain : name;
}

const char *binary_function_at(const char *path, uint64_t address)
{
    const struct table *table = table_of(path);
    size_t low = 0, high = table->count;
    while (low < high) {
        const size_t middle = (low + high) / 2;
        if (table->symbols[middle].start > address)
            high = middle;
        else
            low = middle + 1;
    }
    struct symbol *symbol = low > 0 ? &table->symbols[low - 1] : NULL;
    if (!symbol || address - symbol->start >= symbol->size)
        return NULL;
    if (!symbol->demangled)
        symbol->name = demangle(symbol->name);
    symbol->demangled = true;
    return symbol->name;
}
