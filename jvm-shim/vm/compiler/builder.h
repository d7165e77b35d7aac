/* The state of one compilation, shared by its parts. Each uses only those that come before it here.
 *
 * The builder follows the instructions once, with a value of LLVM's in place of each slot. It
 * inlines a call by following the callee's, and keeps a new object's fields as values too, until
 * something needs the object's address. */
#ifndef VM_COMPILER_BUILDER_H
#define VM_COMPILER_BUILDER_H

#include <llvm-c/Core.h>

#include "compiler/flow.h"
#include "model/unit.h"

typedef LLVMValueRef Ir;
typedef LLVMBasicBlockRef Block;

enum { MOST_VIRTUAL_OBJECTS = 64, MOST_VIRTUAL_FIELDS = 16 };

/* All zero is the constant 0. */
typedef struct Value {
    Ir ir;
    const Class *class; /* Exactly, if it is known. */
    uint8_t object;     /* 1 more than the number of a virtual object, or 0. */
    bool is_present;    /* It is not null. */
    bool is_own;        /* It is private to the child. */
    uint8_t origin;     /* 1 more than the slot of a loop's frame that it was in at the start. */
} Value;

/* An object that has not been allocated. It is never changed, but replaced. */
typedef struct Virtual {
    Class *class;
    const Instruction *site;
    unsigned count;
    const Field **fields;
    Value *values;
    unsigned calls_before; /* As many as the unit had built when it was made. */
} Virtual;

typedef struct State {
    Value *slots; /* Of every scope, the outermost first. */
    uint32_t count;
    const Virtual *objects[MOST_VIRTUAL_OBJECTS];
    Ir ticks, turns;
    unsigned uncounted; /* The ticks that have yet to be subtracted. */
    uint64_t noted;     /* The kinds whose write has been noted, or that a twin has found quiet. */
    /* An earlier state since which nothing has happened that the interpreter may not do again. All
     * checks until the next effect leave by that one way. NULL just after an effect. */
    struct Checkpoint *checkpoint;
    struct OpenLoop *loop; /* The innermost that it is in. */
} State;

/* A block that is to go on somewhere else, with its state. */
typedef struct Edge {
    State state;
    Block block;
    struct Edge *next;
} Edge;

/* The frame of the compiled method, or of one that is inlined. */
typedef struct Scope {
    struct Scope *caller;
    uint32_t call; /* The number of the caller's instruction. */
    const Flow *flow;
    uint32_t first; /* Of its slots. */
    uint32_t end;   /* Of its frame, in bytes from that of the outermost. */
    unsigned depth;
    double frequency; /* The times that it runs, for each time that the outermost does. */
    Edge **arrivals;  /* For each instruction. */
    Edge **heads;     /* For the head of a loop, the state that it starts each turn with. */
    bool is_forked;   /* A way that fork_on() gave has yet to be taken up. */
} Scope;

typedef struct Checkpoint {
    State state;
    const Scope *scope;
    uint32_t number;
    Block block; /* Once it is needed. */
} Checkpoint;

typedef struct List {
    const void *item;
    struct List *next;
} List;

/* A loop that is being built. Tests may still be added before it. */
typedef struct OpenLoop {
    struct OpenLoop *outer;
    const Scope *scope;
    uint32_t start;
    Course course;
    Entry *entry;          /* NULL if nothing is to be tested before it. */
    Block before, landing; /* The first is still open. It will lead to the second, and that */
    Block head;            /* leads here. */
    Checkpoint *checkpoint;
    List *fields; /* The loads in it that can be made before it too. */
    List *casts;  /* The values that it casts. */

    /* Once its test has been built, if it is counted. */
    Ir counter, first, limit;
    int32_t step;
    bool is_strict;    /* The counter stops short of the limit. */
    Ir last, is_empty; /* Once they are needed. */
} OpenLoop;

typedef struct Builder {
    const Host *host;
    const Services *services;
    Entry *entry;
    bool is_twin, is_quick, is_general, has_avx;
    uint64_t quiet_kinds; /* That a twin may count on. */
    Arena scratch, lasting;
    jmp_buf failure;
    Flow *flows;
    List *real_sites; /* The allocations that have proved not to stay virtual through a loop. */
    bool must_restart;

    LLVMContextRef context;
    LLVMModuleRef module;
    LLVMBuilderRef llvm;
    LLVMTypeRef i1, i8, i16, i32, i64, f32, f64, none, pair;
    Ir function, bridge, frame, frame_end;
    Block departure; /* Where every way out ends. It starts with their result. */

    Unit *unit;
    const bool *is_output; /* For each slot of a loop's own frame. */
    List *doubts, *taken_in, *loops;
    unsigned size, object_count, call_count;

    Scope *scope;
    uint32_t number; /* Of the instruction. */
    bool is_reached;
    State state;
} Builder;

/* ir.c: LLVM's instructions. An address is a long. */

typedef enum Memory {
    ANY_MEMORY,
    NO_MEMORY,     /* For a function that reads only what never changes. */
    RUNNER_MEMORY, /* All that is not the program's. It includes the next four. */
    KINDS,
    FREE_LISTS,
    OWNERS,
    COUNTS,
    HEADERS, /* And classes, and all else that is set once. */
    ELEMENTS,
    FIELDS,
    STATICS,
} Memory;

/* Accesses overlap only if their memory does, and their numbers are equal or one is 0. */
typedef struct Alias {
    Memory memory;
    uint64_t number, part;
} Alias;

#define ALIAS(...) ((Alias){__VA_ARGS__})

void ir_start(Builder *b, unsigned parameters);
LLVMTypeRef ir_type(const Builder *b, Use use);
LLVMTypeRef ir_memory_type(const Builder *b, spmt_jvm_type type);
Ir ir_int(const Builder *b, int32_t number);
Ir ir_long(const Builder *b, uint64_t number);
Ir ir_pointer(const Builder *b, const volatile void *address);
bool ir_is_constant(Ir ir, uint64_t *bits);
/* The same bits as another type, with zeros above them. */
Ir ir_convert(const Builder *b, Ir ir, LLVMTypeRef type);
Ir ir_compare(const Builder *b, LLVMIntPredicate predicate, Ir x, Ir y);
Ir ir_is_nonzero(const Builder *b, Ir ir);
Ir ir_offset(const Builder *b, Ir address, uint64_t bytes);
/* For an element. */
Ir ir_index(const Builder *b, Ir base, Ir distance, uint64_t bytes);
void ir_say_not_negative(const Builder *b, Ir load);
Ir ir_load(const Builder *b, Ir address, LLVMTypeRef type, Alias alias);
Ir ir_load_at(const Builder *b, Ir base, uint64_t offset, LLVMTypeRef type, Memory memory);
Ir ir_load_afresh(const Builder *b, Ir address, LLVMTypeRef type);
Ir ir_store(const Builder *b, Ir address, Ir value, Alias alias);
Ir ir_call(const Builder *b, Ir address, LLVMTypeRef result, Memory memory, Ir *arguments,
           unsigned count);
Ir ir_intrinsic(const Builder *b, const char *name, LLVMTypeRef result, Ir *arguments,
                unsigned count);
/* An instruction that LLVM must take as it is. Unless it has a result, it may read any memory. */
Ir ir_assembly(const Builder *b, const char *text, const char *constraints, LLVMTypeRef result,
               Ir *arguments, unsigned count);
Block ir_block(const Builder *b);
Block ir_here(const Builder *b);
void ir_go_to(const Builder *b, Block block);
/* `is_usual` says that the condition all but always holds. */
void ir_branch(const Builder *b, Ir condition, Block then, Block otherwise, bool is_usual);
/* Ends this block and `other`, and goes on where they meet. Gives the value that came there, if
 * there are any. */
Ir ir_rejoin(const Builder *b, Ir value, Block other, Ir others_value);
void ir_return(const Builder *b, Ir result, Ir ticks);
Ir ir_context(const Builder *b);
Ir ir_child(const Builder *b);

#define LIST(...) (Ir[]){__VA_ARGS__}, sizeof((Ir[]){__VA_ARGS__}) / sizeof(Ir)
#define CALL_C(b, function, result, memory, ...) \
    ir_call(b, ir_long(b, (uintptr_t)(function)), result, memory, LIST(__VA_ARGS__))

/* exits.c: the ways out. */

void list_add(Builder *b, List **list, const void *item);
State state_copy(Builder *b, const State *state);
/* Takes a checkpoint before the present instruction, unless there is one. */
void ensure_checkpoint(Builder *b);
/* For a call, or anything else that may have written any memory. */
void note_effect(Builder *b);
/* Goes on only if the condition holds. The interpreter finds out why it did not. */
void guard(Builder *b, Ir condition);
/* These two end the block. The first leaves by the checkpoint, and the second just here. */
void trap(Builder *b);
void leave(Builder *b, Cause cause);
/* The code should be made again if this changes from what it was. */
void doubt(Builder *b, const volatile unsigned short *state, unsigned short then);
void count_ticks(Builder *b);
void poll_for_attention(Builder *b);

/* values.c: slots, and virtual objects. */

Value *slot_at(const Builder *b, uint32_t slot);
/* It allocates a virtual object, and so must come before the instruction's effect. */
Ir value_as(Builder *b, Value *value, Use use);
Ir slot_as(Builder *b, uint32_t slot, Use use);
void set_slot(Builder *b, uint32_t slot, Ir ir);
/* For a reference. NULL unless it is a constant, or unless its class is known. */
const Object *constant_object(const Value *value);
const Class *known_class(const Value *value);
void require_object(Builder *b, uint32_t slot);
/* For a reference that is not null. */
Ir class_of(Builder *b, Value *value);
/* It is not null, and has this class unless that is NULL. */
void learn_class(Builder *b, uint32_t slot, const Class *class);
void build_new(Builder *b, const Instruction *pc);
/* For an array that is not null. */
Ir length_of_array(Builder *b, Ir array);
Value materialise(Builder *b, unsigned object);
/* The unit will be built again, with an allocation where the program has it. */
void make_real(Builder *b, const Virtual *virtual);
/* The values of a virtual object's fields, to be changed. */
Value *change_virtual(Builder *b, unsigned object);
/* No store that comes later is made before one that came earlier. */
void order_stores(const Builder *b);

/* loops.c: the tests before a loop that take the place of range checks in it. */

/* For the present instruction, which is a head. The loop's phis are to come from its `landing`. */
OpenLoop *open_loop(Builder *b, const Course *course);
/* For a state that is going to that instruction. */
void leave_loops(Builder *b, const Scope *scope, uint32_t number);
/* For a conditional jump, before it is taken. */
void find_counter(Builder *b, const Instruction *pc);
/* For a load of a field or a length. `object` is NULL for a static field. */
void note_field(Builder *b, const Instruction *pc, Ir value, Ir object, Alias alias);
void note_cast(Builder *b, Ir object);
/* Whether the index will be within the array in every turn. If so, `ahead` may be set as for
 * spmt_jvm_open_range(). */
bool prove_in_range(Builder *b, Ir array, Ir index, Ir *ahead);
/* Whether the index follows a variable of the loop. */
bool moves_with_loop(const Builder *b, Ir index);
void close_loops(Builder *b);

/* merges.c: where paths meet. */

/* Goes on where the condition holds, and gives the other way. */
Edge fork_on(Builder *b, Ir condition);
void take_up(Builder *b, const Edge *edge);
/* Ends the block with a jump to an instruction of the scope. */
void jump_to(Builder *b, Scope *scope, uint32_t number);
/* Takes in whatever has jumped to the present instruction, and starts a loop there if it is one. */
void arrive(Builder *b);

/* operations.c */

void build_operation(Builder *b, const Instruction *pc);
Ir build_condition(Builder *b, const Instruction *pc);

/* heap.c: every instruction that takes an object, but for calls. */

void build_access(Builder *b, const Instruction *pc);
void build_volatile_access(Builder *b, const Instruction *pc);
/* For a parent that has read what another thread may have written. */
void note_acquire(Builder *b);
void build_on_object(Builder *b, const Instruction *pc);

/* intrinsics.c */

/* False, with nothing built, unless it knows the method. */
bool build_intrinsic(Builder *b, const Instruction *pc, Method *method);

/* calls.c */

/* NULL if the call should not be inlined. */
const Flow *flow_to_inline(Builder *b, const Instruction *pc, Method *method, double *frequency);
void forget_what_call_ends(Builder *b);
/* `method` is NULL if it is known only as `selected`. */
void build_call(Builder *b, const Instruction *pc, Method *method, Ir selected);
Ir build_selection(Builder *b, const Instruction *pc);

/* blocks.c */

/* Builds the entry's function, or goes to `failure`. */
void build_function(Builder *b);

#endif
