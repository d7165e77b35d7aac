/* Names an address by the symbol table in its object's file, which has static functions too. */
#include "libspmt/native/names.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <link.h>
#include <stdio.h>
#include <unistd.h>

#include "libspmt/native/runner.h"

enum { SYMBOLS_PER_READ = 128, LONGEST_SYMBOL = 200 };

static bool read_at(int file, void *to, size_t bytes, size_t offset)
{
    return pread(file, to, bytes, (off_t)offset) == (ssize_t)bytes;
}

static bool read_section(int file, size_t number, Elf64_Shdr *section)
{
    Elf64_Ehdr header;
    return read_at(file, &header, sizeof header, 0) && number < header.e_shnum &&
           read_at(file, section, sizeof *section, header.e_shoff + number * sizeof *section);
}

static bool find_symbol(int file, const Elf64_Shdr *table, uintptr_t address, Elf64_Sym *found)
{
    Elf64_Sym symbols[SYMBOLS_PER_READ];
    for (size_t done = 0, bytes; done < table->sh_size; done += bytes) {
        bytes = table->sh_size - done < sizeof symbols ? table->sh_size - done : sizeof symbols;
        if (!read_at(file, symbols, bytes, table->sh_offset + done))
            return false;
        for (size_t i = 0; i < bytes / sizeof *symbols; i++) {
            *found = symbols[i];
            if (address - found->st_value < found->st_size && found->st_shndx != SHN_UNDEF)
                return true;
        }
    }
    return false;
}

static void name_from_file(int file, uintptr_t address, char *name, size_t size)
{
    Elf64_Shdr table, strings;
    Elf64_Sym symbol;
    char text[LONGEST_SYMBOL + 1] = "";
    for (size_t number = 0; read_section(file, number, &table); number++) {
        if (table.sh_type == SHT_SYMTAB && find_symbol(file, &table, address, &symbol) &&
            read_section(file, table.sh_link, &strings) &&
            pread(file, text, LONGEST_SYMBOL, (off_t)(strings.sh_offset + symbol.st_name)) > 0)
            snprintf(name, size, "%s", text);
    }
}

/* An address on the heap or a stack has no name. */
void name_address(const void *address, char *name, size_t size, void *context)
{
    /* A loop that conflicts mostly does so in the same place. */
    static _Thread_local struct {
        const void *address;
        char name[LONGEST_SYMBOL + 1];
    } last;
    (void)context;
    Dl_info info;
    struct link_map *object;
    if (address != last.address) {
        if (!dladdr1(address, &info, (void **)&object, RTLD_DL_LINKMAP))
            return;
        const uintptr_t offset = (uintptr_t)address - object->l_addr;
        last.address = address;
        snprintf(last.name, sizeof last.name, "%s+%#lx", info.dli_fname, offset);
        const int file =
            open(*object->l_name ? object->l_name : "/proc/self/exe", O_RDONLY | O_CLOEXEC);
        if (file >= 0) {
            name_from_file(file, offset, last.name, sizeof last.name);
            close(file);
        }
    }
    snprintf(name, size, "%s", last.name);
}

void name_site(const void *frame, const void *callee, char *name, size_t size, void *context)
{
    (void)callee;
    name_address((const void *)((const Frame *)frame)->body, name, size, context);
}
