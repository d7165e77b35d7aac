/* misuse none|root|part|string: uses a tree after it was put, for a memory tool to catch. */
#include <spmt/recycler.h>
#include <spmt/string.h>

#include <stdlib.h>
#include <string.h>

enum { PART_BYTES = 100 };

struct tree {
    char *part;
};

static void *create(void *unused)
{
    (void)unused;
    struct tree *tree = malloc(sizeof *tree);
    tree->part = calloc(1, PART_BYTES);
    return tree;
}

static void destroy(void *tree, void *unused)
{
    (void)unused;
    free(((struct tree *)tree)->part);
    free(tree);
}

static void parts(void *tree, void *unused, spmt_part_visitor *visitor, void *visit)
{
    (void)unused;
    visitor(visit, tree, sizeof(struct tree));
    visitor(visit, ((struct tree *)tree)->part, PART_BYTES);
}

static volatile char sink;

int main(int argc, char **argv)
{
    const char *fault = argc > 1 ? argv[1] : "none";
    const bool on_root = strcmp(fault, "root") == 0;
    spmt_recycler *recycler = spmt_recycler_create(&(spmt_recycler_config){
        .create = create, .destroy = destroy, .parts = on_root ? NULL : parts});

    struct tree *tree = spmt_recycler_get(recycler);
    const char *part = tree->part;
    spmt_recycler_put(recycler, tree);
    if (on_root)
        sink = tree->part != NULL;
    if (strcmp(fault, "part") == 0)
        sink = part[PART_BYTES - 1];

    /* The tools must not change what is recycled. */
    const bool reused = spmt_recycler_get(recycler) == tree;
    sink = tree->part[0];
    spmt_recycler_put(recycler, tree);
    spmt_recycler_destroy(recycler);

    spmt_string *string = spmt_string_create("text", 4);
    const char *text = spmt_string_data(string);
    spmt_string_destroy(string);
    if (strcmp(fault, "string") == 0)
        sink = text[0];
    return reused ? 0 : 2;
}
