/* Compiled code as data: all that the VM and the compiler's module know of each other.
 *
 * The stack of frames is the truth, and compiled code is a cache of it. It writes no frame until it
 * *leaves*. Then the function that is running writes out its own frames and returns, and so does
 * each compiled caller in turn. docs/compiler.md has the whole picture. */
#ifndef VM_MODEL_UNIT_H
#define VM_MODEL_UNIT_H

#include <spmt/jvm_compiled.h>

#include "model/bridge.h"
#include "model/entry.h"

/* What compiled code returns. `ticks` is what remains of the quantum, or this. */
enum { HAS_LEFT = INT32_MIN };

typedef struct Outcome {
    uint64_t result;
    int64_t ticks;
} Outcome;

/* `frame` is where its frame would be. A method's arguments follow, each as 64 bits. A loop has the
 * end of its frame, and the turns that it may make. */
typedef Outcome Routine(Bridge *bridge, Frame *frame, int64_t ticks, ...);

/* No function has more arguments, or stands for more bytes of frames. */
enum { MOST_COMPILED_ARGUMENTS = 15, LARGEST_COMPILED_FRAME = 4096 };

/* Nor does one that makes calls have a native frame of more than so many times its method's. Only
 * the depth of the Java stack is checked, and so that must bound the native stack too. */
enum { MOST_NATIVE_SWELLING = 64 };

/* What compiled code asks of a parent, or of a child. None of these looks at the stack, blocks or
 * throws: it fails, with no effect, and the interpreter does the instruction. */
typedef struct Services {
    /* Runs the top frame until it returns to OP_LEAVE. False at a slow path that needs the stack.
     */
    bool (*interpret)(Bridge *bridge);
    Object *(*allocate)(Bridge *bridge, Class *class);
    Object *(*allocate_array)(Bridge *bridge, Class *class, int32_t length, unsigned kind);
    /* For an object that the program has made already. If this fails, a child is aborted. */
    Object *(*allocate_late)(Bridge *bridge, Class *class);
    bool (*enter_monitor)(Bridge *bridge, Object *object);
    bool (*exit_monitor)(Bridge *bridge, Object *object);
    /* A parent's, after a volatile load. A child's, before a volatile store. */
    bool (*synchronise)(Bridge *bridge, const Object *object);
    bool (*copy_array)(Bridge *bridge, Object *from, int32_t from_at, Object *to, int32_t to_at,
                       int32_t count);
} Services;

/* A routine over arrays, for a parent or a child, in place of one of the JDK's methods. It takes
 * that method's arguments. If it gives BULK_REFUSED, it has done nothing that the method would not
 * do again. */
typedef int64_t Bulk(Bridge *bridge, Slot a, Slot b, Slot c, Slot d, Slot e);
#define BULK_REFUSED INT64_MIN

typedef enum BulkName {
    BULK_EQUALS,
    BULK_COMPARE,
    BULK_MISMATCH,
    BULK_MISMATCH_AT,
    BULK_FIND_CHARACTER,
    BULK_FIND_TEXT,
    BULK_HASH,
    BULK_HAS_NEGATIVES,
    BULK_INFLATE,
    BULK_COMPRESS,
    BULK_FILL,
    BULK_FILL_PART,
    BULK_COUNT
} BulkName;

/* A value that goes into a frame or an object when compiled code leaves. */
typedef struct Piece {
    uint16_t holder; /* The number of a frame, or else the number of frames plus an object's. */
    uint16_t object; /* 1 more than the number of the object that it refers to, or 0. */
    uint32_t offset : 24, width : 4;
    uint32_t is_narrow : 1; /* Only its low 32 bits mean anything. */
} Piece;

typedef struct Inlined {
    Method *method;
    uint32_t instruction;
} Inlined;

typedef enum Cause {
    CAUSE_TRAP,   /* A check has failed, or a poll is due. */
    CAUSE_END,    /* The loop is over. */
    CAUSE_CALLEE, /* The function that it called has left. */
} Cause;

/* One way out. Its operands are the frame, the ticks, a loop's turns, and then each piece that is
 * no object. */
typedef struct Way {
    Cause cause;
    uint16_t frame_count, object_count;
    uint32_t piece_count;
    Inlined *frames; /* The oldest first. */
    Class **objects; /* Those that were never allocated. */
    Piece *pieces;
} Way;

/* Where an operand is, as LLVM's stack maps have it. Registers go by DWARF's numbers. */
typedef struct Location {
    enum { IN_REGISTER, IN_MEMORY, IS_CONSTANT } form;
    uint32_t base;
    int64_t number; /* An offset, or the constant. */
} Location;

/* The optimiser may copy a way, so a call of the next function is known by its return address. */
typedef struct Departure {
    const void *address;
    const Way *way;
    Location *operands;
} Departure;

/* Something that the interpreter had not met yet, and so that the code leaves at. */
typedef struct Doubt {
    const volatile unsigned short *state;
    unsigned short then;
} Doubt;

/* The code for one entry. It stays right for good, so it is never freed. */
typedef struct Unit {
    Routine *function;
    Entry *entry;
    bool is_quick; /* It was made in haste, and adds to its entry's heat as it runs. */
    bool is_general;
    const struct Unit *special; /* An earlier twin, for the children that it was made for. */
    uint32_t size;              /* In instructions, with those that are inlined. */
    int64_t cost;               /* The nanoseconds that it took to compile. */
    /* What a twin counts on, of what its entry has seen. It tests the kinds itself too. */
    uint64_t quiet_kinds, own_slots, quiet_slots;
    uint32_t a_return; /* The number of one of the method's returns. */

    /* For a loop. Sets of slots are as in <spmt/jvm_compiled.h>. */
    uint64_t inputs, outputs;
    uint32_t first_bci, last_bci;
    bool makes_calls;

    size_t native_bytes;   /* Of its frame. */
    Departure *departures; /* By rising address. */
    size_t departure_count;
    Doubt *doubts;
    size_t doubt_count;
} Unit;

/* What the VM tells the module. */
typedef struct Host {
    const Services *services[VERSION_COUNT];
    bool has_private_objects;
    bool notes_writes;     /* Parents may have children. */
    bool leaves_at_random; /* For tests. */
    bool inlines_all;      /* Hot or not. */
    bool prints_code, names_code;
    const Class *object_class;

    /* Takes the unit and the bridge, with every other register as the code left it. */
    void (*leave)(void);
    /* For a method that has no code. The caller has set the `method` of the frame. */
    Routine *call_interpreted;
    uint64_t (*evaluate)(spmt_jvm_operation operation, uint64_t x, uint64_t y);
    uint64_t (*call_pure)(Method *native, uint64_t x, uint64_t y);
    bool (*is_subtype)(const Class *class, const Class *target);
    bool (*test_and_remember)(const Class *class, const Class *target, volatile AO_t *passed);
    Method *(*select)(const Class *receiver, const Call *call);
    /* Of the field that is got there. `object` is NULL for a static one. */
    bool (*is_constant)(const Method *method, uint32_t bci, const Object *object);
    spmt_jvm_load_barrier *(*load_barrier)(spmt_jvm_type type);
    spmt_jvm_store_barrier *(*store_barrier)(spmt_jvm_type type);
    __typeof__(spmt_jvm_open_range) *open_range;
    Bulk *const *bulk; /* For each BulkName. */
    /* The back end has failed beyond repair. It does not return. */
    void (*give_up)(void);
} Host;

typedef struct Request {
    Entry *entry;
    bool is_quick;
    bool is_general; /* A twin is to count on nothing that its entry has seen. */
} Request;

/* The module's one function, for one thread. NULL if it cannot compile the entry. It cools the
 * entries whose code it takes in. */
typedef Unit *Compile(const Host *host, Request request);
#define COMPILE_SYMBOL "spmt_java_compile"

#endif
