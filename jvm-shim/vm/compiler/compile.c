/* The module's one function: builds an entry's code, and has LLVM optimise and emit it. */
#include <llvm-c/Analysis.h>
#include <llvm-c/ErrorHandling.h>
#include <llvm-c/Support.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "compiler/builder.h"
#include "compiler/object.h"

/* The builder has done the inlining and made the phis, so a few passes find most of what is left.
 */
static const char passes[] = "function(simplifycfg,early-cse<memssa>,instcombine,"
                             "loop-mssa(licm,simple-loop-unswitch),simplifycfg)";
static const char quick_passes[] = "function(simplifycfg)";

/* The time to compile follows the size of LLVM's function, in operands, and grows a little faster.
 * Above the first it is not optimised, and above the second it is refused. Either takes up to
 * about a third of a second. */
enum { LARGEST_OPTIMISED = 12000, LARGEST_EMITTED = 40000 };

static struct {
    const Host *host;
    LLVMTargetMachineRef machines[2]; /* The second is for quick code. */
    LLVMTargetDataRef layout;
    LLVMPassBuilderOptionsRef options;
    bool has_avx;
} back_end;

static void on_fatal_error(const char *reason)
{
    if (back_end.host->prints_code)
        dprintf(STDERR_FILENO, "spmt-java: LLVM has failed: %s\n", reason);
    back_end.host->give_up();
}

/* Without this, LLVM would end the process for an error. */
static void on_diagnostic(LLVMDiagnosticInfoRef diagnostic, void *has_failed)
{
    *(bool *)has_failed |= LLVMGetDiagInfoSeverity(diagnostic) == LLVMDSError;
}

/* The way out saves no register that AVX-512 adds. */
static bool start_back_end(const Host *host)
{
    static const char triple[] = "x86_64-unknown-linux-gnu";
    /* The fastest allocator of registers cannot spill for a stack map. The passes that are left
     * out cost more than they gain here. */
    static const char *const arguments[] = {"spmt-java",
                                            "-optimize-regalloc",
                                            "-enable-patchpoint-liveness=false",
                                            "-disable-lsr",
                                            "-disable-machine-cse",
                                            "-enable-misched=false",
                                            "-disable-early-taildup",
                                            "-disable-postra-machine-licm",
                                            "-disable-constant-hoisting",
                                            "-disable-mergeicmps",
                                            "-disable-postra-machine-sink",
                                            "-disable-x86-lea-opt",
                                            "-x86-disable-avoid-SFB",
                                            "-disable-ssc"};
    back_end.host = host;
    LLVMInstallFatalErrorHandler(on_fatal_error);
    LLVMInitializeX86TargetInfo();
    LLVMInitializeX86Target();
    LLVMInitializeX86TargetMC();
    LLVMInitializeX86AsmPrinter();
    LLVMInitializeX86AsmParser();
    LLVMParseCommandLineOptions(COUNT_OF(arguments), arguments, NULL);
    LLVMTargetRef target;
    char *complaint, *features;
    if (LLVMGetTargetFromTriple(triple, &target, &complaint) ||
        asprintf(&features, "%s,-avx512f", LLVMGetHostCPUFeatures()) < 0)
        return false;
    back_end.has_avx = strstr(features, "+avx,") != NULL;
    for (size_t is_quick = 0; is_quick < COUNT_OF(back_end.machines); is_quick++)
        back_end.machines[is_quick] =
            LLVMCreateTargetMachine(target, triple, "x86-64", features,
                                    is_quick ? LLVMCodeGenLevelNone : LLVMCodeGenLevelDefault,
                                    LLVMRelocPIC, LLVMCodeModelSmall);
    free(features);
    back_end.layout = LLVMCreateTargetDataLayout(back_end.machines[0]);
    back_end.options = LLVMCreatePassBuilderOptions();
    return true;
}

/* It starts again whenever it finds that an object cannot stay virtual. */
static void build(Builder *b)
{
    do {
        if (b->module)
            LLVMDisposeModule(b->module);
        b->module = LLVMModuleCreateWithNameInContext("", b->context);
        LLVMSetModuleDataLayout(b->module, back_end.layout);
        arena_free(&b->lasting);
        b->unit = arena_copy(&b->lasting, &(Unit){.entry = b->entry, .is_quick = b->is_quick},
                             sizeof(Unit));
        b->doubts = b->taken_in = b->loops = NULL;
        b->size = b->object_count = b->call_count = 0;
        b->quiet_kinds = b->is_general ? 0 : AO_load(&b->entry->quiet_kinds);
        b->must_restart = false;
        build_function(b);
    } while (b->must_restart);
    if (!LLVMCountIncoming(LLVMGetFirstInstruction(b->departure)))
        LLVMDeleteBasicBlock(b->departure);
}

static bool is_well_formed(const Builder *b)
{
#ifdef NDEBUG
    (void)b;
    return true;
#else
    return !LLVMVerifyFunction(b->function, LLVMAbortProcessAction);
#endif
}

/* The file that Linux's perf reads for the names of generated code. */
static void name_for_perf(const Builder *b, size_t size)
{
    char path[32];
    snprintf(path, sizeof path, "/tmp/perf-%d.map", getpid());
    FILE *const map = fopen(path, "ae");
    if (!map)
        return;
    const Entry *const entry = b->entry;
    fprintf(map, "%p %zx %s%s.%s@%u\n", (void *)(uintptr_t)b->unit->function, size,
            b->is_twin ? "twin " : "", entry->method->class->name, entry->method->name,
            method_code(entry->method)->bcis[entry->start]);
    fclose(map);
}

static void print_code(const Builder *b)
{
    char *complaint;
    LLVMMemoryBufferRef text;
    LLVMDumpModule(b->module);
    LLVMModuleRef copy = LLVMCloneModule(b->module);
    if (!LLVMTargetMachineEmitToMemoryBuffer(back_end.machines[b->is_quick], copy, LLVMAssemblyFile,
                                             &complaint, &text)) {
        fwrite(LLVMGetBufferStart(text), 1, LLVMGetBufferSize(text), stderr);
        LLVMDisposeMemoryBuffer(text);
    }
    LLVMDisposeModule(copy);
}

static size_t count_operands(const Builder *b)
{
    size_t count = 0;
    for (Block block = LLVMGetFirstBasicBlock(b->function); block;
         block = LLVMGetNextBasicBlock(block)) {
        for (Ir ir = LLVMGetFirstInstruction(block); ir; ir = LLVMGetNextInstruction(ir))
            count += (size_t)LLVMGetNumOperands(ir);
    }
    return count;
}

static bool emit(Builder *b, const bool *has_failed)
{
    const size_t operands = count_operands(b);
    if (operands > LARGEST_EMITTED)
        return false;
    b->is_quick |=
        operands > LARGEST_OPTIMISED; /* The unit does not say so, lest it be made again. */
    LLVMErrorRef error = LLVMRunPasses(b->module, b->is_quick ? quick_passes : passes,
                                       back_end.machines[b->is_quick], back_end.options);
    if (error) {
        LLVMConsumeError(error);
        return false;
    }
    if (b->host->prints_code)
        print_code(b);
    char *complaint;
    LLVMMemoryBufferRef file;
    if (LLVMTargetMachineEmitToMemoryBuffer(back_end.machines[b->is_quick], b->module,
                                            LLVMObjectFile, &complaint, &file))
        return false;
    const char *const bytes =
        arena_copy(&b->scratch, LLVMGetBufferStart(file), LLVMGetBufferSize(file));
    LLVMDisposeMemoryBuffer(file);
    const size_t size = *has_failed ? 0 : object_load(bytes, b->unit, &b->lasting);
    if (size && b->host->names_code)
        name_for_perf(b, size);
    return size != 0;
}

static void keep_doubts(Builder *b)
{
    Unit *const unit = b->unit;
    for (const List *list = b->doubts; list; list = list->next)
        unit->doubt_count++;
    Doubt *next = unit->doubts = TAKE(&b->lasting, Doubt, unit->doubt_count);
    for (const List *list = b->doubts; list; list = list->next)
        *next++ = *(const Doubt *)list->item;
}

/* What is now a part of this code must get hot again in order to have its own. */
static void cool_parts(const Builder *b)
{
    for (const List *list = b->taken_in; list; list = list->next) {
        const Flow *const flow = list->item;
        for (unsigned number = 0; number < flow->code->entry_count; number++) {
            Entry *const entry = code_entry(flow->code, number, (Version)b->entry->version);
            if (flow->is_inside[entry->start])
                AO_int_store(&entry->heat, 0);
        }
    }
}

/* Spills share no slots, so those of a long method add up. */
static bool fits_native_stack(const Builder *b)
{
    const size_t most = (size_t)MOST_NATIVE_SWELLING * method_code(b->entry->method)->frame_bytes;
    return !b->unit->makes_calls || b->unit->native_bytes <= most;
}

static bool try_to_compile(Builder *b, const bool *has_failed)
{
    if (setjmp(b->failure))
        return false;
    build(b);
    if (!is_well_formed(b) || !emit(b, has_failed) || !fits_native_stack(b))
        return false;
    b->unit->size = b->size;
    b->unit->is_general = b->is_general;
    keep_doubts(b);
    cool_parts(b);
    return true;
}

__attribute__((visibility("default"))) Compile spmt_java_compile;

Unit *spmt_java_compile(const Host *host, Request request)
{
    Entry *const entry = request.entry;
    if (!back_end.host && !start_back_end(host))
        host->give_up();
    Builder b = {.host = host,
                 .services = host->services[entry->version],
                 .entry = entry,
                 .is_twin = entry->version == TWIN,
                 .is_quick = request.is_quick,
                 .is_general = request.is_general || entry->version == PLAIN,
                 .has_avx = back_end.has_avx,
                 .context = LLVMContextCreate()};
    bool has_failed = false;
    b.scratch.failure = b.lasting.failure = &b.failure;
    LLVMContextSetDiagnosticHandler(b.context, on_diagnostic, &has_failed);
    LLVMContextSetDiscardValueNames(b.context, true);
    b.llvm = LLVMCreateBuilderInContext(b.context);
    const bool is_compiled = try_to_compile(&b, &has_failed);
    LLVMDisposeBuilder(b.llvm);
    LLVMContextDispose(b.context); /* And with it the module. */
    arena_free(&b.scratch);
    if (!is_compiled)
        arena_free(&b.lasting);
    return is_compiled ? b.unit : NULL;
}
