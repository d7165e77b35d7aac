/* Algorithms that are mostly arithmetic, and now and then update what they share. */
#include "bench.h"

/* Adaptive Simpson quadrature of a Bessel function, by divide and conquer. The leaves add to one
 * total, and note the narrowest interval so far. */

static struct {
    _Alignas(64) double total;
    _Alignas(64) double narrowest;
} integral = {.narrowest = 1};

typedef struct Interval {
    double from, width, at_from, at_middle, at_end;
    int depth;
} Interval;

enum { FIRST_DEPTH = 10 };

/* J0(x * x), by Bessel's integral. */
static double integrand(double x)
{
    enum { STEPS = 48 };
    double sum = 0;
    for (int k = 0; k < STEPS; k++)
        sum += cos(x * x * sin(M_PI * (k + 0.5) / STEPS));
    return sum / STEPS;
}

static inline Interval interval_at(double from, double width, int depth)
{
    return (Interval){
        from, width, integrand(from), integrand(from + width / 2), integrand(from + width), depth};
}

/* Splits the interval. If that changes its area too little, adds the area and returns false. */
static inline bool split(const Interval *whole, Interval *left, Interval *right)
{
    const double from = whole->from, half = whole->width / 2;
    const double a = whole->at_from, m = whole->at_middle, b = whole->at_end;
    const double l = integrand(from + half / 2), r = integrand(from + half * 3 / 2);
    const double area = half / 6 * (a + 4 * l + 2 * m + 4 * r + b);
    if (whole->depth >= FIRST_DEPTH && fabs(area - half / 3 * (a + 4 * m + b)) < 2e-15 * half) {
        spmt_add(&integral.total, area);
        if (half < integral.narrowest)
            integral.narrowest = half;
        return false;
    }
    *left = (Interval){from, half, a, l, m, whole->depth + 1};
    *right = (Interval){from + half, half, m, r, b, whole->depth + 1};
    return true;
}

SPMT_SPECULATIVE static void refine(void *interval)
{
    Interval left, right;
    if (split(interval, &left, &right))
        spmt_sequence(refine, &left, refine, &right);
}

/* The rivals have only loops, so they start from the intervals of the first depth. */
static void refine_plainly(const Interval *interval)
{
    Interval left, right;
    if (split(interval, &left, &right)) {
        refine_plainly(&left);
        refine_plainly(&right);
    }
}

static inline void refine_part(long i, const Draft *draft)
{
    const double width = 8.0 / (1 << FIRST_DEPTH);
    const Interval part = interval_at((double)i * width, width, FIRST_DEPTH);
    refine_plainly(&part);
}

LOOP(refine_parts, nothing, refine_part, 1)

static void integrate(void)
{
    Interval whole = interval_at(0, 8, 0);
    if (HAS_ONLY_LOOPS)
        refine_parts(1 << FIRST_DEPTH);
    else
        refine(&whole);
}

static uint64_t digest_integral(void)
{
    return digest_of(&integral, sizeof integral);
}

const Benchmark quadrature = {"quadrature", NULL, integrate, digest_integral};

/* All roots of z^24 + z - 3, by Newton's method with deflation from random starts. Each search
 * divides out a few of the roots found before it, and a new root joins them. */

enum { DEGREE = 24, DEFLATED = 2 };

static struct {
    long count;
    double x[2 * DEGREE], y[2 * DEGREE];
} found;

static inline void search(long i, const Draft *draft)
{
    const long count = found.count, deflated = count < DEFLATED ? count : DEFLATED;
    double pole_x[DEFLATED] = {0}, pole_y[DEFLATED] = {0};
    for (long k = 0; k < deflated; k++) {
        pole_x[k] = found.x[(i + k) % count];
        pole_y[k] = found.y[(i + k) % count];
    }
    double x = draft->x, y = draft->y, step = 1;
    for (int round = 0; round < 100 && step > 1e-26; round++) {
        double px = 1, py = 0;
        for (int k = 1; k < DEGREE; k++) {
            const double next = px * x - py * y;
            py = px * y + py * x;
            px = next;
        }
        const double fx = px * x - py * y + x - 3, fy = px * y + py * x + y;
        const double dx = DEGREE * px + 1, dy = DEGREE * py, size = fx * fx + fy * fy + 1e-300;
        double gx = (dx * fx + dy * fy) / size, gy = (dy * fx - dx * fy) / size;
        for (long k = 0; k < deflated; k++) {
            const double ux = x - pole_x[k], uy = y - pole_y[k];
            gx -= ux / (ux * ux + uy * uy);
            gy += uy / (ux * ux + uy * uy);
        }
        step = size < 1e-24 ? 0 : 1 / (gx * gx + gy * gy);
        x -= gx * step;
        y += gy * step;
    }
    if (!(step <= 1e-26))
        return;
    for (long k = 0; k < count; k++) {
        if (fabs(found.x[k] - x) < 1e-6 && fabs(found.y[k] - y) < 1e-6)
            return;
    }
    if (count < 2 * DEGREE) {
        found.x[count] = x;
        found.y[count] = y;
        found.count = count + 1;
    }
}

static inline Draft choose_start(long i)
{
    return (Draft){.x = 8 * random_real(2 * i) - 4, .y = 8 * random_real(2 * i + 1) - 4};
}

LOOP(search_all, choose_start, search, 32)

static void find_roots(void)
{
    search_all(100000);
}

static uint64_t digest_roots(void)
{
    return digest_of(&found, sizeof found);
}

const Benchmark roots = {"roots", NULL, find_roots, digest_roots};

/* The shortest tour of some cities, by branch and bound. The bound is a spanning tree. */

enum { CITIES = 27, PREFIX = 3 };

static float distances[CITIES][CITIES];
static _Alignas(64) float shortest = 1e9F;

static void place_cities(void)
{
    for (int a = 0; a < CITIES; a++) {
        for (int b = 0; b < CITIES; b++)
            distances[a][b] = (float)hypot(random_real(a) - random_real(b),
                                           random_real(a + 100) - random_real(b + 100));
    }
}

/* Over the cities in `set`, and `first`. */
SPMT_PURE static float spanning_tree(unsigned set, int first)
{
    float nearest[CITIES], total = 0;
    for (unsigned rest = set; rest; rest &= rest - 1)
        nearest[__builtin_ctz(rest)] = 1e9F;
    for (int last = first; set; set &= ~(1U << last)) {
        const float *const row = distances[last];
        float least = 1e9F;
        for (unsigned rest = set; rest; rest &= rest - 1) {
            const int city = __builtin_ctz(rest);
            nearest[city] = row[city] < nearest[city] ? row[city] : nearest[city];
            if (nearest[city] < least) {
                least = nearest[city];
                last = city;
            }
        }
        total += least;
    }
    return total;
}

static void extend(unsigned left, int at, float length)
{
    if (!left && length + distances[at][0] < shortest)
        shortest = length + distances[at][0];
    if (!left || length + spanning_tree(left | 1, at) >= shortest)
        return;
    for (unsigned rest = left; rest; rest &= rest - 1) {
        const int city = __builtin_ctz(rest);
        extend(left & ~(1U << city), city, length + distances[at][city]);
    }
}

static inline void try_prefix(long prefix, const Draft *draft)
{
    unsigned left = (1U << CITIES) - 2;
    int at = 0;
    float length = 0;
    for (int step = 0; step < PREFIX; step++, prefix /= CITIES) {
        const int city = (int)(prefix % CITIES);
        if (!(left >> city & 1))
            return;
        length += distances[at][city];
        left &= ~(1U << city);
        at = city;
    }
    extend(left, at, length);
}

LOOP(try_prefixes, nothing, try_prefix, 4)

/* Reverses a stretch of the tour, if any is shorter that way. */
static bool uncross(int *order)
{
    for (int a = 1; a < CITIES; a++) {
        for (int b = a + 1; b < CITIES; b++) {
            const float *const before = distances[order[a - 1]];
            const float *const after = distances[order[(b + 1) % CITIES]];
            if (before[order[b]] + after[order[a]] >= before[order[a]] + after[order[b]])
                continue;
            for (; a < b; a++, b--) {
                const int city = order[a];
                order[a] = order[b];
                order[b] = city;
            }
            return true;
        }
    }
    return false;
}

/* A 2-opt tour is the first bound. */
static void find_tour(void)
{
    int order[CITIES];
    for (int i = 0; i < CITIES; i++)
        order[i] = i;
    while (uncross(order))
        continue;
    shortest = 0;
    for (int i = 0; i < CITIES; i++)
        shortest += distances[order[i]][order[(i + 1) % CITIES]];
    spmt_read_only(distances, sizeof distances);
    try_prefixes((long)CITIES * CITIES * CITIES);
}

static uint64_t digest_tour(void)
{
    return digest_of(&shortest, sizeof shortest);
}

const Benchmark tour = {"tour", place_cities, find_tour, digest_tour};
