/* The JDK's methods that the compiler does itself. */
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "compiler/builder.h"

typedef struct Intrinsic Intrinsic;

typedef struct Site {
    Builder *b;
    const Instruction *pc;
    Method *method;
    const char *detail; /* These two are the row's. */
    BulkName bulk;
} Site;

/* Each gives false, with nothing built, if it will not do for this site. */
typedef bool Build(const Site *site);

struct Intrinsic {
    const char *class, *name, *descriptor; /* The last two are patterns, as for file names. */
    Build *build;
    const char *detail;
    BulkName bulk;
};

static Ir argument(const Site *site, unsigned number, Use use)
{
    return slot_as(site->b, site->pc->call->arguments[number], use);
}

static bool give(const Site *site, Ir result)
{
    set_slot(site->b, site->pc->a, result);
    return true;
}

static Use use_of_result(const Method *method)
{
    return use_of_letter(strchr(method->descriptor, ')')[1]);
}

/* LLVM has it under the name in the row, for the type of the argument. */
static bool from_llvm(const Site *site)
{
    Builder *const b = site->b;
    const Use use = use_of_letter(site->method->descriptor[1]);
    char name[32];
    snprintf(name, sizeof name, "llvm.%s.%s", site->detail,
             use == INT    ? "i32"
             : use == LONG ? "i64"
                           : "f64");
    const bool counts_zeros = strchr(site->detail, 'z') != NULL;
    Ir x = argument(site, 0, use);
    Ir result =
        ir_intrinsic(b, name, LLVMTypeOf(x), (Ir[]){x, LLVMConstNull(b->i1)}, 1U + counts_zeros);
    return give(site, ir_convert(b, result, ir_type(b, use_of_result(site->method))));
}

/* The JDK gives a NaN back as it is, and the machine may not. */
static bool round_to_whole(const Site *site)
{
    Builder *const b = site->b;
    if (!b->has_avx)
        return false;
    Ir x = argument(site, 0, DOUBLE);
    from_llvm(site);
    return give(site, LLVMBuildSelect(b->llvm, LLVMBuildFCmp(b->llvm, LLVMRealUNO, x, x, ""), x,
                                      slot_as(b, site->pc->a, DOUBLE), ""));
}

static bool multiply_high(const Site *site)
{
    LLVMBuilderRef llvm = site->b->llvm;
    LLVMTypeRef wide = LLVMInt128TypeInContext(site->b->context);
    Ir product = LLVMBuildMul(llvm, LLVMBuildSExt(llvm, argument(site, 0, LONG), wide, ""),
                              LLVMBuildSExt(llvm, argument(site, 1, LONG), wide, ""), "");
    return give(site,
                ir_convert(site->b, LLVMBuildLShr(llvm, product, LLVMConstInt(wide, 64, 0), ""),
                           site->b->i64));
}

static bool call_mathematics(const Site *site)
{
    Builder *const b = site->b;
    Method *const method = site->method;
    return method->native && method->argument_count &&
           give(site,
                CALL_C(b, b->host->call_pure, b->i64, NO_MEMORY, ir_pointer(b, method),
                       argument(site, 0, LONG), argument(site, method->argument_count - 1U, LONG)));
}

static bool get_class(const Site *site)
{
    Builder *const b = site->b;
    Value *const object = slot_at(b, site->pc->b);
    const Class *const class = known_class(object);
    give(site, class && class->mirror
                   ? ir_pointer(b, class->mirror)
                   : ir_load_at(b, class_of(b, object), offsetof(Class, mirror), b->i64, HEADERS));
    return slot_at(b, site->pc->a)->is_present = true;
}

static bool copy_array(const Site *site)
{
    Builder *const b = site->b;
    Ir from = argument(site, 0, LONG), to = argument(site, 2, LONG);
    guard(b, ir_is_nonzero(b, CALL_C(b, b->services->copy_array, b->i8, ANY_MEMORY, b->bridge, from,
                                     argument(site, 1, INT), to, argument(site, 3, INT),
                                     argument(site, 4, INT))));
    note_effect(b);
    return true;
}

/* Gives whether the routine has done the method's work, and its result. */
static Ir call_bulk(const Site *site, Ir *result)
{
    Builder *const b = site->b;
    const Code *const code = method_code(site->method);
    for (unsigned number = 0; number < code->entry_count; number++) /* As if it were inlined. */
        AO_int_store(&code_entry(code, number, (Version)b->entry->version)->heat, 0);
    Ir x[5];
    for (unsigned i = 0; i < COUNT_OF(x); i++)
        x[i] = i < site->pc->call->count ? argument(site, i, LONG) : LLVMGetUndef(b->i64);
    *result = CALL_C(b, b->host->bulk[site->bulk], b->i64, ANY_MEMORY, b->bridge, x[0], x[1], x[2],
                     x[3], x[4]);
    return ir_compare(b, LLVMIntNE, *result, ir_long(b, (uint64_t)BULK_REFUSED));
}

/* Those that store have no result. */
static bool in_bulk(const Site *site)
{
    Ir result;
    if (!site->pc->call->has_result) { /* It may store before it refuses. */
        site->b->state.checkpoint = NULL;
        ensure_checkpoint(site->b);
    }
    guard(site->b, call_bulk(site, &result));
    if (site->pc->call->has_result)
        return give(site, ir_convert(site->b, result, site->b->i32));
    note_effect(site->b);
    return true;
}

/* For a routine that often refuses. The call is then built as any other. */
static bool try_in_bulk(const Site *site)
{
    Builder *const b = site->b;
    Ir result, is_done = call_bulk(site, &result);
    note_effect(b);
    const Edge refused = fork_on(b, is_done);
    give(site, ir_convert(b, result, b->i32));
    jump_to(b, b->scope, b->number + 1);
    take_up(b, &refused);
    ensure_checkpoint(b);
    return false;
}

/* The object must be in a register here, so the collector finds it until now. A virtual one is
 * made, for the sake of what it refers to. */
static bool keep_alive(const Site *site)
{
    ir_assembly(site->b, "", "r", site->b->none, LIST(argument(site, 0, LONG)));
    return true;
}

/* A twin must check where the offset leads, which the native method does. */
static bool get_unsafely(const Site *site)
{
    Builder *const b = site->b;
    const Method *const method = site->method;
    const char letter = strchr(method->descriptor, ')')[1];
    const bool is_volatile = strstr(method->name, "Volatile") != NULL;
    if (b->is_twin || letter == 'Z' || strstr(method->name, "Address") ||
        !(method->native || strstr(method->name, "Unaligned")))
        return false;
    const spmt_jvm_type type = spmt_jvm_type_of(letter);
    Ir address = LLVMBuildAdd(b->llvm, argument(site, 1, LONG), argument(site, 2, LONG), "");
    Ir bits = ir_load(b, address, ir_memory_type(b, type), ALIAS(.memory = ANY_MEMORY));
    LLVMSetVolatile(bits, true);
    if (is_volatile) {
        LLVMSetOrdering(bits, LLVMAtomicOrderingSequentiallyConsistent);
        note_acquire(b);
    } else {
        LLVMSetAlignment(bits, 1);
    }
    return give(site, LLVMBuildIntCast2(b->llvm, bits, ir_type(b, use_of_type(type)),
                                        type != SPMT_JVM_CHAR, ""));
}

/* Through the interpreter, copies of the referent would stay on the native stack. */
static bool get_referent(const Site *site)
{
    Builder *const b = site->b;
    return !b->is_twin &&
           give(site, CALL_C(b, b->host->call_pure, b->i64, ANY_MEMORY, ir_pointer(b, site->method),
                             argument(site, 0, LONG), ir_long(b, 0)));
}

static bool is_false(const Site *site)
{
    return give(site, ir_int(site->b, 0));
}

#define ROW(class, name, descriptor, build, detail) \
    {                                               \
        class, name, descriptor, build, detail, 0   \
    }
#define BITS(class)                                                  \
    ROW(class, "bitCount", "*", from_llvm, "ctpop"),                 \
        ROW(class, "numberOfLeadingZeros", "*", from_llvm, "ctlz"),  \
        ROW(class, "numberOfTrailingZeros", "*", from_llvm, "cttz"), \
        ROW(class, "reverseBytes", "*", from_llvm, "bswap")
#define LATIN1(name, descriptor, bulk)                                  \
    {                                                                   \
        "java/lang/StringLatin1", name, descriptor, in_bulk, NULL, bulk \
    }

static const Intrinsic intrinsics[] = {
    BITS("java/lang/Integer"),
    BITS("java/lang/Long"),
    ROW("java/lang/StrictMath", "floor", "*", round_to_whole, "floor"),
    ROW("java/lang/StrictMath", "ceil", "*", round_to_whole, "ceil"),
    ROW("java/lang/StrictMath", "*", "(D*", call_mathematics, NULL),
    ROW("java/lang/Math", "multiplyHigh", "*", multiply_high, NULL),
    ROW("java/lang/Math", "*", "(D*", call_mathematics, NULL),
    ROW("java/lang/Object", "getClass", "*", get_class, NULL),
    ROW("java/lang/System", "arraycopy", "*", copy_array, NULL),
    ROW("java/lang/StringUTF16", "isBigEndian", "*", is_false, NULL),
    ROW("java/lang/ref/Reference", "reachabilityFence", "*", keep_alive, NULL),
    ROW("java/lang/ref/Reference", "get", "*", get_referent, NULL),
    ROW("jdk/internal/misc/Unsafe", "get*", "(Ljava/lang/Object;J)*", get_unsafely, NULL),
    LATIN1("equals", "(?B?B)Z", BULK_EQUALS),
    LATIN1("compareTo", "(?B?BII)I", BULK_COMPARE),
    LATIN1("indexOfChar", "(?BIII)I", BULK_FIND_CHARACTER),
    LATIN1("indexOf", "(?BI?BII)I", BULK_FIND_TEXT),
    LATIN1("hashCode", "(?B)I", BULK_HASH),
    LATIN1("inflate", "(?BI?[BC]II)V", BULK_INFLATE),
    {"java/lang/StringUTF16", "compress", "(?[BC]I?BII)I", try_in_bulk, NULL, BULK_COMPRESS},
    {"java/lang/StringCoding", "hasNegatives", "(?BII)Z", in_bulk, NULL, BULK_HAS_NEGATIVES},
    {"java/util/Arrays", "fill", "(?[!L]?)V", in_bulk, NULL, BULK_FILL},
    {"java/util/Arrays", "fill", "(??II?)V", in_bulk, NULL, BULK_FILL_PART},
    {"jdk/internal/util/ArraysSupport", "mismatch", "(?[!FD]??I)I", in_bulk, NULL, BULK_MISMATCH},
    {"jdk/internal/util/ArraysSupport", "mismatch", "(?[!FD]I??II)I", in_bulk, NULL,
     BULK_MISMATCH_AT},
};

bool build_intrinsic(Builder *b, const Instruction *pc, Method *method)
{
    for (const Intrinsic *row = intrinsics;
         !method->class->loader && row < intrinsics + COUNT_OF(intrinsics); row++) {
        if (strcmp(row->class, method->class->name) == 0 &&
            fnmatch(row->name, method->name, 0) == 0 &&
            fnmatch(row->descriptor, method->descriptor, 0) == 0)
            return row->build(&(Site){b, pc, method, row->detail, row->bulk});
    }
    return false;
}
