/* Algorithms whose iterations touch shared data at places known only as they run. */
#include "bench.h"

/* A sparse scatter update: heat radiates along the edges of a graph, one edge at a time. Each step
 * is implicit, and solved by Newton's method. */

enum { NODES = 1 << 20, EDGES = 600000 };

static double heat[NODES];
static struct {
    int a, b;
} edges[EDGES];

static void make_network(void)
{
    for (long i = 0; i < NODES; i++)
        heat[i] = 1 + 9 * random_real(i);
    for (long i = 0; i < EDGES; i++) {
        edges[i].a = (int)(random_bits(2 * i + NODES) % NODES);
        edges[i].b = (int)(random_bits(2 * i + NODES + 1) % NODES);
    }
}

static inline Draft find_edge(long i)
{
    return (Draft){edges[i].a, edges[i].b};
}

static inline void radiate(long i, const Draft *edge)
{
    const double a = heat[edge->a], b = heat[edge->b], rate = 0.01;
    double flow = 0, change = 1;
    for (int round = 0; round < 50 && fabs(change) > 1e-13; round++) {
        const double from = pow(a - flow, 3.5), to = pow(b + flow, 3.5);
        change =
            (flow - rate * (from - to)) / (1 + 3.5 * rate * (from / (a - flow) + to / (b + flow)));
        flow -= change;
    }
    heat[edge->a] -= flow;
    heat[edge->b] += flow;
}

LOOP(radiate_all, find_edge, radiate, 64)

static void spread_heat(void)
{
    spmt_read_only(edges, sizeof edges);
    radiate_all(EDGES);
}

static uint64_t digest_heat(void)
{
    return digest_of(heat, sizeof heat);
}

const Benchmark scatter = {"scatter", make_network, spread_heat, digest_heat};

/* Simulated annealing of an XY model, by Metropolis moves at random sites as it cools. */

enum { SIDE = 2048, MOVES = 800000 };

static float spins[SIDE][SIDE];

static void scramble_spins(void)
{
    for (long i = 0; i < (long)SIDE * SIDE; i++)
        spins[i / SIDE][i % SIDE] = (float)(2 * M_PI * random_real(i));
}

static inline Draft propose(long i)
{
    const uint64_t site = random_bits(3 * i);
    const double temperature = 2 * exp(-3.0 * (double)i / MOVES);
    return (Draft){(long)(site % SIDE), (long)(site / SIDE % SIDE),
                   2 * M_PI * random_real(3 * i + 1), -temperature * log(random_real(3 * i + 2))};
}

static inline double bond_change(double neighbour, double before, double after)
{
    return cos(before - neighbour) - cos(after - neighbour);
}

static inline void try_move(long i, const Draft *move)
{
    const long row = move->a, column = move->b;
    const double before = spins[row][column], after = move->x;
    const double north = spins[(row + SIDE - 1) % SIDE][column];
    const double south = spins[(row + 1) % SIDE][column];
    const double west = spins[row][(column + SIDE - 1) % SIDE];
    const double east = spins[row][(column + 1) % SIDE];
    const double rise = bond_change(north, before, after) + bond_change(south, before, after) +
                        bond_change(west, before, after) + bond_change(east, before, after);
    if (rise < move->y)
        spins[row][column] = (float)after;
}

LOOP(try_moves, propose, try_move, 64)

static void anneal(void)
{
    try_moves(MOVES);
}

static uint64_t digest_spins(void)
{
    return digest_of(spins, sizeof spins);
}

const Benchmark annealing = {"annealing", scramble_spins, anneal, digest_spins};

/* The convex hull of normally distributed points, built one point at a time. */

enum { POINTS = 4000000, MOST_CORNERS = 256 };

static struct {
    long count;
    double x[MOST_CORNERS + 1], y[MOST_CORNERS + 1]; /* Anticlockwise; the first comes again. */
} shape = {3, {0.01, -0.01, 0, 0.01}, {0.01, 0.01, -0.01, 0.01}};

static inline Draft draw_point(long i)
{
    const double radius = sqrt(-2 * log(random_real(2 * i)));
    const double angle = 2 * M_PI * random_real(2 * i + 1);
    return (Draft){.x = radius * cos(angle), .y = radius * sin(angle)};
}

static inline bool sees_edge(long k, double x, double y)
{
    const double from_x = shape.x[k], from_y = shape.y[k];
    return (shape.x[k + 1] - from_x) * (y - from_y) < (shape.y[k + 1] - from_y) * (x - from_x);
}

/* The point replaces the corners between the edges that it sees. */
static void add_corner(double x, double y)
{
    double new_x[MOST_CORNERS], new_y[MOST_CORNERS];
    const long count = shape.count;
    long kept = 0;
    for (long k = 0; k < count && kept < MOST_CORNERS - 1; k++) {
        const bool sees_last = sees_edge((k + count - 1) % count, x, y);
        const bool sees_next = sees_edge(k, x, y);
        if (!sees_last || !sees_next)
            new_x[kept] = shape.x[k], new_y[kept++] = shape.y[k];
        if (!sees_last && sees_next)
            new_x[kept] = x, new_y[kept++] = y;
    }
    for (long k = 0; k <= kept && kept; k++)
        shape.x[k] = new_x[k % kept], shape.y[k] = new_y[k % kept];
    shape.count = kept;
}

/* Finds the point's wedge in the fan from the first corner, by bisection. */
static inline void add_point(long i, const Draft *point)
{
    const double x = point->x, y = point->y, first_x = shape.x[0], first_y = shape.y[0];
    const long count = shape.count;
    long low = 0, high = count;
    while (high - low > 1) {
        const long middle = (low + high) / 2;
        if ((shape.x[middle] - first_x) * (y - first_y) <
            (shape.y[middle] - first_y) * (x - first_x))
            high = middle;
        else
            low = middle;
    }
    if (sees_edge(low, x, y))
        add_corner(x, y);
}

LOOP(add_points, draw_point, add_point, 256)

static void wrap_points(void)
{
    add_points(POINTS);
}

static uint64_t digest_shape(void)
{
    return digest_of(&shape, sizeof shape);
}

const Benchmark hull = {"hull", NULL, wrap_points, digest_shape};

/* Greedy colouring of a sparse graph, in the order of its vertices' numbers. */

enum { VERTICES = 1 << 22, DEGREE = 8 };

static int neighbours[VERTICES][DEGREE];
static unsigned char colours[VERTICES];

/* Each of DEGREE / 2 random permutations gives every vertex two neighbours. */
static void make_graph(void)
{
    for (int k = 0; k < DEGREE; k += 2) {
        const uint64_t factor = random_bits(k) | 1;
        for (uint64_t v = 0; v < VERTICES; v++) {
            const uint64_t scaled = v * factor % VERTICES;
            const int w = (int)((scaled ^ scaled >> 11) * factor % VERTICES);
            neighbours[v][k] = w;
            neighbours[w][k + 1] = (int)v;
        }
    }
}

static inline void colour_vertex(long v, const Draft *draft)
{
    unsigned taken = 1;
    for (int k = 0; k < DEGREE; k++)
        taken |= 1U << colours[neighbours[v][k]];
    colours[v] = (unsigned char)__builtin_ctz(~taken);
}

LOOP(colour_vertices, nothing, colour_vertex, 256)

static void colour_graph(void)
{
    spmt_read_only(neighbours, sizeof neighbours);
    colour_vertices(VERTICES);
}

static uint64_t digest_colours(void)
{
    return digest_of(colours, sizeof colours);
}

const Benchmark colouring = {"colouring", make_graph, colour_graph, digest_colours};
