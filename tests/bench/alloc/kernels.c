/* Reservation tables, a trie and segment matching. */
#include "tests/bench/alloc/kernels.h"

#include <string.h>

#include "tests/bench/alloc/bench.h"

#define STORE(word, value) transaction_store(&(word), (uintptr_t)(value))

/* Reservations: a customer books the cheapest of some offers in each table, or leaves. */

enum { TABLES = 3, OFFERS = 4096, CUSTOMERS = 4096, QUERIES = 10 };

struct offer {
    uintptr_t price, places;
};

struct booking {
    struct booking *next;
    struct offer *offer;
    uintptr_t price;
};

static struct offer offers[TABLES][OFFERS];
static struct booking *bookings[CUSTOMERS];

static void open_tables(void)
{
    uint64_t seed = 1;
    for (int table = 0; table < TABLES; table++)
        for (int i = 0; i < OFFERS; i++)
            offers[table][i] = (struct offer){50 + random_below(&seed, 500), 5};
    memset(bookings, 0, sizeof bookings);
}

static uint64_t cancel_all(struct booking **list)
{
    uint64_t bill = 0;
    for (struct booking *booking; (booking = *list);) {
        bill += booking->price;
        STORE(booking->offer->places, booking->offer->places + 1);
        STORE(*list, booking->next);
        transaction_free(booking);
    }
    return bill;
}

static uint64_t reserve(uint64_t seed)
{
    struct booking **list = &bookings[random_below(&seed, CUSTOMERS)];
    if (random_below(&seed, 5) == 0)
        return cancel_all(list);
    for (int table = 0; table < TABLES; table++) {
        struct offer *best = NULL;
        for (int query = 0; query < QUERIES; query++) {
            struct offer *offer = &offers[table][random_below(&seed, OFFERS)];
            if (offer->places > 0 && (!best || offer->price < best->price))
                best = offer;
        }
        if (!best)
            continue;
        STORE(best->places, best->places - 1);
        struct booking *booking = transaction_alloc(sizeof *booking);
        *booking = (struct booking){*list, best, best->price};
        STORE(*list, booking);
    }
    return 0;
}

/* A trie: counts packets by address, in a binary trie that skips the bits that decide nothing. */

struct trie {
    struct trie *children[2]; /* none in a leaf */
    uintptr_t address, packets;
    int bit;
};

static struct trie *routes;

static void clear_routes(void)
{
    routes = NULL;
}

static struct trie *new_trie(uintptr_t address, int bit)
{
    struct trie *node = transaction_alloc(sizeof *node);
    *node = (struct trie){.address = address, .packets = 1, .bit = bit};
    return node;
}

static uint64_t count_packet(uint64_t seed)
{
    const uint32_t address = random_below(&seed, 8192) * 2654435761U;
    if (!routes) {
        STORE(routes, new_trie(address, -1));
        return 1;
    }
    struct trie *leaf = routes;
    while (leaf->bit >= 0)
        leaf = leaf->children[address >> leaf->bit & 1];
    if (leaf->address == address) {
        STORE(leaf->packets, leaf->packets + 1);
        return leaf->packets;
    }

    const int bit = 31 - __builtin_clz(address ^ leaf->address);
    struct trie **link = &routes;
    while ((*link)->bit > bit)
        link = &(*link)->children[address >> (*link)->bit & 1];
    struct trie *fork = new_trie(0, bit);
    fork->children[address >> bit & 1] = new_trie(address, -1);
    fork->children[~address >> bit & 1] = *link;
    STORE(*link, fork);
    return 1;
}

/* Segment matching: keeps each distinct segment of a gene, linked to one that overlaps its end. */

enum { GENE = 8192, SEGMENT = 32, OVERLAP = 24, BUCKETS = 4096 };

struct segment {
    struct segment *next, *successor;
    char bases[SEGMENT];
};

static char gene[GENE + SEGMENT];
static struct segment *segments[BUCKETS]; /* by their first OVERLAP bases */

static void make_gene(void)
{
    uint64_t seed = 1;
    for (size_t i = 0; i < sizeof gene; i++)
        gene[i] = "acgt"[random_below(&seed, 4)];
    memset(segments, 0, sizeof segments);
}

static struct segment **bucket_of(const char *bases)
{
    uint32_t hash = 0;
    for (int i = 0; i < OVERLAP; i++)
        hash = 31 * hash + bases[i];
    return &segments[hash % BUCKETS];
}

static struct segment *find_segment(const char *bases, size_t length)
{
    struct segment *segment = *bucket_of(bases);
    while (segment && memcmp(segment->bases, bases, length) != 0)
        segment = segment->next;
    return segment;
}

static uint64_t match_segment(uint64_t seed)
{
    const char *bases = &gene[random_below(&seed, GENE)];
    struct segment *segment = find_segment(bases, SEGMENT);
    if (!segment) {
        struct segment **bucket = bucket_of(bases);
        segment = transaction_alloc(sizeof *segment);
        *segment = (struct segment){.next = *bucket};
        memcpy(segment->bases, bases, SEGMENT);
        STORE(*bucket, segment);
    }
    if (!segment->successor)
        STORE(segment->successor, find_segment(bases + SEGMENT - OVERLAP, OVERLAP));
    return segment->successor != NULL;
}

const struct kernel kernels[KERNELS] = {
    {"reservations", TABLES * sizeof(struct booking), open_tables, reserve},
    {"trie", 2 * sizeof(struct trie), clear_routes, count_packet},
    {"segments", sizeof(struct segment), make_gene, match_segment},
};
