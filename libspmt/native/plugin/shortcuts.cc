/* A pass that puts the common cases of a barrier in line, ahead of its call: bytes that the child's
 * buffer has already, its own stack, and a read-only range. It reads the thread's View. */
#include "libspmt/native/plugin/plugin.h"

#include "libspmt/native/view.h"

namespace
{

tree word(HOST_WIDE_INT value)
{
    return build_int_cst(size_type_node, value);
}

tree apply(tree_code operation, tree x, tree y)
{
    return fold_build2(operation, size_type_node, fold_convert(size_type_node, x),
                       fold_convert(size_type_node, y));
}

/* It may be unaligned, and may alias anything. */
tree memory(tree type, tree address, size_t offset, int qualifiers = 0)
{
    type = build_qualified_type(build_aligned_type(type, BITS_PER_UNIT), qualifiers);
    const tree pointer = build_pointer_type_for_mode(type, ptr_mode, true);
    if (!POINTER_TYPE_P(TREE_TYPE(address)))
        address = fold_convert(pointer, address);
    const tree access = build2(MEM_REF, type, address, build_int_cst(pointer, offset));
    TREE_THIS_VOLATILE(access) = TREE_SIDE_EFFECTS(access) = TYPE_VOLATILE(type);
    return access;
}

/* A twin may change threads in any call. So it keeps only the view's distance from the thread
 * pointer, which is the same for all, and reads each field afresh. */
class ThreadView
{
    tree distance = NULL_TREE;
    gimple *finder = NULL;

  public:
    tree field(size_t offset)
    {
        if (!distance) {
            distance = make_ssa_name(size_type_node);
            vec<tree, va_gc> *outputs = NULL;
            const tree constraint = build_tree_list(NULL_TREE, build_string(3, "=r"));
            vec_safe_push(outputs, build_tree_list(constraint, distance));
            finder = gimple_build_asm_vec("mov{q " VIEW_SYMBOL "@gottpoff(%%rip), %0"
                                          "| %0, " VIEW_SYMBOL "@gottpoff[rip]}",
                                          NULL, outputs, NULL, NULL);
            SSA_NAME_DEF_STMT(distance) = finder;
        }
        return memory(size_type_node, distance, offset,
                      TYPE_QUAL_VOLATILE | ENCODE_QUAL_ADDR_SPACE(ADDR_SPACE_SEG_FS));
    }

    void find_on_entry(function *user) const
    {
        if (finder)
            gsi_insert_on_edge_immediate(single_succ_edge(ENTRY_BLOCK_PTR_FOR_FN(user)), finder);
    }
};

void append(basic_block block, gimple_seq statements)
{
    gimple_stmt_iterator end = gsi_last_bb(block);
    gsi_insert_seq_after(&end, statements, GSI_CONTINUE_LINKING);
}

tree evaluate_in(basic_block block, tree expression)
{
    gimple_seq steps = NULL;
    const tree value = evaluate(expression, &steps);
    append(block, steps);
    return value;
}

basic_block new_block_after(basic_block neighbour)
{
    const basic_block block = create_empty_bb(neighbour);
    block->count = profile_count::zero();
    if (current_loops)
        add_bb_to_loop(block, neighbour->loop_father);
    return block;
}

void link(basic_block from, basic_block to, int flags, profile_probability probability)
{
    make_edge(from, to, flags)->probability = probability;
    to->count += from->count.apply_probability(probability);
}

/* A call of a barrier, and the chain of cases that is being built in front of it. */
class Barrier
{
    gcall *const call;
    ThreadView &view;
    const tree address;
    tree stored = NULL_TREE, loaded = NULL_TREE;
    basic_block block;     /* Where the case under way goes on. */
    basic_block otherwise; /* Where it gives up. */
    basic_block slow, done;

    void require(tree x, tree_code relation, tree y)
    {
        x = evaluate_in(block, x);
        y = evaluate_in(block, y);
        append(block, gimple_build_cond(relation, x, y, NULL_TREE, NULL_TREE));
        const basic_block next = new_block_after(block);
        link(block, next, EDGE_TRUE_VALUE, profile_probability::likely());
        link(block, otherwise, EDGE_FALSE_VALUE, profile_probability::unlikely());
        block = next;
    }

    /* The PHI moves as it grows. */
    void give(tree value, edge out) const
    {
        add_phi_arg(as_a<gphi *>(SSA_NAME_DEF_STMT(loaded)), value, out, gimple_location(call));
    }

    void begin_case()
    {
        otherwise = new_block_after(block);
    }

    void end_case(tree base, size_t offset)
    {
        const tree place = make_ssa_name(ptr_type_node);
        append(block, assignment(place, evaluate_in(block, fold_convert(ptr_type_node, base))));
        const edge out = make_single_succ_edge(block, done, EDGE_FALLTHRU);
        if (loaded)
            give(evaluate_in(block, memory(type(), place, offset)), out);
        else if (stored)
            append(block, assignment(memory(type(), place, offset), stored));
        block = otherwise;
    }

    tree type() const
    {
        return TREE_TYPE(stored ? stored : loaded);
    }

  public:
    Barrier(gcall *barrier, ThreadView &of_thread)
        : call(barrier), view(of_thread), address(gimple_call_arg(call, 0))
    {
        gimple_stmt_iterator before = gsi_for_stmt(call);
        gsi_prev(&before);
        block = gimple_bb(call);
        const edge in = split_block(block, gsi_end_p(before) ? NULL : gsi_stmt(before));
        slow = in->dest;
        const edge out = split_block(slow, call);
        done = out->dest;
        remove_edge(in);
        slow->count = profile_count::zero();

        if (const tree result = gimple_call_lhs(call)) {
            const tree value_type = TREE_TYPE(gimple_call_fntype(call));
            loaded = make_ssa_name(value_type);
            create_phi_node(loaded, done);
            gimple_call_set_lhs(call, make_ssa_name(value_type));
            update_stmt(call);
            give(gimple_call_lhs(call), out);
            gimple_stmt_iterator start = gsi_after_labels(done);
            gsi_insert_before(&start, assignment(result, loaded), GSI_SAME_STMT);
        } else if (gimple_call_num_args(call) == 2) {
            stored = gimple_call_arg(call, 1);
        }
    }

    ~Barrier()
    {
        link(block, slow, EDGE_FALLTHRU, profile_probability::always());
    }

    /* As spmt_buffer_load() and spmt_buffer_store() do when they have nothing to record. Bytes past
     * the end of the line shift in as unknown. */
    void try_buffer()
    {
        begin_case();
        const tree slot =
            apply(BIT_AND_EXPR, apply(RSHIFT_EXPR, address, word(exact_log2(SPMT_LINE_BYTES))),
                  view.field(offsetof(View, buffer.index_mask)));
        const tree link = apply(PLUS_EXPR, view.field(offsetof(View, buffer.index)),
                                apply(MULT_EXPR, slot, word(sizeof(uint32_t))));
        const tree line =
            evaluate_in(block, apply(PLUS_EXPR, view.field(offsetof(View, buffer.lines)),
                                     memory(uint32_type_node, link, 0)));
        const tree tag = memory(size_type_node, line, offsetof(spmt_line, address));
        require(apply(BIT_XOR_EXPR, address, tag), LT_EXPR, word(SPMT_LINE_BYTES));
        const tree offset =
            evaluate_in(block, apply(BIT_AND_EXPR, address, word(SPMT_LINE_BYTES - 1)));

        const tree held =
            memory(size_type_node, line,
                   stored ? offsetof(spmt_line, written) : offsetof(spmt_line, known));
        const tree wanted = word((HOST_WIDE_INT_1 << int_size_in_bytes(type())) - 1);
        require(apply(BIT_AND_EXPR, apply(RSHIFT_EXPR, held, offset), wanted), EQ_EXPR, wanted);
        end_case(apply(PLUS_EXPR, line, offset), offsetof(spmt_line, data));
    }

    void try_range(size_t range)
    {
        begin_case();
        const tree start = view.field(range + offsetof(Range, start));
        require(apply(MINUS_EXPR, address, start), LT_EXPR,
                view.field(range + offsetof(Range, bytes)));
        end_case(address, 0);
    }

    /* The call stays reachable until GCC tidies up, as it must. */
    void skip()
    {
        begin_case();
        require(word(0), EQ_EXPR, word(0));
        end_case(address, 0);
    }
};

enum Access { NO_ACCESS, LOAD, STORE, STORE_TO_LOCAL };

Access access_of(gimple *statement)
{
    const built_in_function code = built_in_of(statement);
    if (code >= BUILT_IN_TM_LOG_1 && code <= BUILT_IN_TM_LOG_M256 && code != BUILT_IN_TM_LOG)
        return STORE_TO_LOCAL;
    if (BUILTIN_TM_LOAD_P(code))
        return gimple_call_lhs(statement) ? LOAD : NO_ACCESS;
    const bool is_store = BUILTIN_TM_STORE_P(code) && is_gimple_val(gimple_call_arg(statement, 1));
    return is_store ? STORE : NO_ACCESS;
}

/* Whether this address was worked out from that of a local. A stale index may yet take it away. */
bool points_to_local(tree address)
{
    if (TREE_CODE(address) == ADDR_EXPR) {
        const tree base = get_base_address(TREE_OPERAND(address, 0));
        return base && auto_var_in_fn_p(base, current_function_decl);
    }
    gimple *const origin = TREE_CODE(address) == SSA_NAME ? SSA_NAME_DEF_STMT(address) : NULL;
    return origin && is_gimple_assign(origin) && points_to_local(gimple_assign_rhs1(origin));
}

void add_shortcuts(gcall *call, ThreadView &view)
{
    const Access access = access_of(call);
    const tree address = gimple_call_arg(call, 0);
    const bool is_local = access == STORE_TO_LOCAL || points_to_local(address);
    Barrier barrier(call, view);
    if (points_to_local(address) && is_gimple_min_invariant(address))
        return barrier.skip();
    if (!is_local)
        barrier.try_buffer();
    barrier.try_range(offsetof(View, direct));
    if (!is_local && access == LOAD)
        barrier.try_range(offsetof(View, constant));
}

void read_gate(gimple *call, ThreadView &view)
{
    const size_t gate =
        offsetof(View, gates) + sizeof(void *) * decl_is_tm_clone(current_function_decl);
    const tree state = memory(size_type_node, view.field(gate), 0, TYPE_QUAL_VOLATILE);
    const tree is_zero = build2(EQ_EXPR, boolean_type_node, state, word(0));
    gimple_seq steps = NULL;
    if (const tree answer = gimple_call_lhs(call)) {
        const tree value = evaluate(fold_convert(TREE_TYPE(answer), is_zero), &steps);
        gimple_seq_add_stmt(&steps, assignment(answer, value));
    }
    gimple_stmt_iterator at = gsi_for_stmt(call);
    gsi_insert_seq_before(&at, steps, GSI_SAME_STMT);
    unlink_stmt_vdef(call);
    gsi_remove(&at, true);
}

const pass_data shortcuts_data = {
    GIMPLE_PASS, "spmt_shortcuts", OPTGROUP_NONE, TV_NONE, PROP_ssa | PROP_cfg, 0, 0, 0, 0};

/* Runs on each function, just after GCC has added the barriers. */
struct Shortcuts : gimple_opt_pass {
    Shortcuts() : gimple_opt_pass(shortcuts_data, g)
    {
    }

    unsigned execute(function *user) override
    {
        auto_vec<gimple *> calls;
        basic_block block;
        FOR_EACH_BB_FN(block, user)
        {
            for (gimple_stmt_iterator at = gsi_start_bb(block); optimize && !gsi_end_p(at);) {
                if (!split_copy(&at))
                    gsi_next(&at);
            }
            for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
                if (access_of(gsi_stmt(at)) || is_call_of(gsi_stmt(at), "spmt_needs_no_frame"))
                    calls.safe_push(gsi_stmt(at));
            }
        }
        if (calls.is_empty())
            return 0;

        free_dominance_info(CDI_DOMINATORS);
        ThreadView view;
        for (gimple *call : calls) {
            if (!access_of(call))
                read_gate(call, view);
            else if (optimize && !stmt_ends_bb_p(call))
                add_shortcuts(as_a<gcall *>(call), view);
        }
        view.find_on_entry(user);
        if (current_loops)
            loops_state_set(LOOPS_NEED_FIXUP);
        mark_virtual_operands_for_renaming(user);
        update_ssa(TODO_update_ssa_only_virtuals); /* Before any call is found unreachable. */
        return TODO_cleanup_cfg;
    }
};

} // namespace

opt_pass *make_shortcuts_pass()
{
    return new Shortcuts;
}
