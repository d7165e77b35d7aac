/* A GCC plugin that mends the twins which -fgnu-tm makes.
 *
 * Left alone, GCC gives no barrier to a structure that is passed by value, or to one that a const
 * function returns. It gives the wrong one to a bit-field. It now and then calls a function that
 * has no twin, such as printf(), with no warning to the library, and never calls the twin of a
 * function in another file. And it assumes that a twin stays on one thread. */
#include "libspmt/native/plugin/plugin.h"

int plugin_is_GPL_compatible; /* As the MIT licence is. GCC loads no plugin that does not say so. */

namespace
{

/* Whether this operand is memory that a barrier must guard. */
bool is_shared(tree operand)
{
    if (!operand || TREE_CODE(operand) == SSA_NAME || is_gimple_min_invariant(operand))
        return false;
    const tree base = get_base_address(operand);
    if (base && DECL_P(base))
        return needs_to_live_in_memory(base);
    return base && (TREE_CODE(base) == MEM_REF || TREE_CODE(base) == TARGET_MEM_REF);
}

/* What a statement needs round it. */
struct Mend {
    gimple_seq before, after;
    bool needs_parent; /* It cannot be guarded at all. */
};

/* GCC does guard a plain assignment, so the operand is copied through a local with one. */
void localise(tree *operand, bool is_written, Mend *mend)
{
    if (*operand && TREE_CODE(*operand) == WITH_SIZE_EXPR)
        mend->needs_parent = true;
    if (!is_shared(*operand) || TREE_ADDRESSABLE(TREE_TYPE(*operand)))
        return;
    if (int_size_in_bytes(TREE_TYPE(*operand)) < 0) {
        mend->needs_parent = true;
        return;
    }
    const tree type = TYPE_MAIN_VARIANT(TREE_TYPE(*operand));
    const tree local = is_gimple_reg_type(type) ? make_ssa_name(type) : create_tmp_var(type);
    if (is_written)
        gimple_seq_add_stmt(&mend->after, assignment(*operand, local));
    else
        gimple_seq_add_stmt(&mend->before, assignment(local, *operand));
    *operand = local;
}

/* A bit-field in memory, taken a byte at a time. */
class Bits
{
    tree address;
    int first, count; /* In bits from `address`. */
    tree wide;        /* An unsigned type that holds them. */

    tree byte(int index) const
    {
        const tree any_pointer = build_pointer_type(char_type_node);
        return build2(MEM_REF, unsigned_char_type_node, unshare_expr(address),
                      build_int_cst(any_pointer, index));
    }

    tree shift_left(tree value, int places) const
    {
        return fold_build2(places < 0 ? RSHIFT_EXPR : LSHIFT_EXPR, wide, fold_convert(wide, value),
                           build_int_cst(integer_type_node, abs(places)));
    }

    /* Keeps the bits of a byte that are the field's, or those that are not. */
    tree masked(tree value, int index, bool keeps_field) const
    {
        const int low = MAX(first - 8 * index, 0), high = MIN(first + count - 8 * index, 8);
        const int mask = (1 << high) - (1 << low);
        const tree type = unsigned_char_type_node;
        return fold_build2(BIT_AND_EXPR, type, fold_convert(type, value),
                           build_int_cst(type, keeps_field ? mask : ~mask));
    }

  public:
    static bool are(tree operand)
    {
        const bool is_field =
            TREE_CODE(operand) == COMPONENT_REF && DECL_BIT_FIELD_TYPE(TREE_OPERAND(operand, 1));
        return (is_field || TREE_CODE(operand) == BIT_FIELD_REF) &&
               INTEGRAL_TYPE_P(TREE_TYPE(operand)) && !is_gimple_val(TREE_OPERAND(operand, 0));
    }

    Bits(tree operand, Mend *mend)
    {
        poly_int64 size, position;
        tree offset;
        machine_mode mode;
        int ignored = 0;
        const tree base = get_inner_reference(unshare_expr(operand), &size, &position, &offset,
                                              &mode, &ignored, &ignored, &ignored);
        mark_addressable(base);
        address = fold_build_pointer_plus_hwi(build_fold_addr_expr(base),
                                              bits_to_bytes_round_down(position).to_constant());
        address =
            evaluate(offset ? fold_build_pointer_plus(address, offset) : address, &mend->before);
        first = num_trailing_bits(position);
        count = size.to_constant();
        wide = build_nonstandard_integer_type(count > 64 ? 128 : 64, true);
    }

    tree load(tree type, Mend *mend) const
    {
        tree value = build_zero_cst(wide);
        for (int i = 0; 8 * i < first + count; i++)
            value = fold_build2(BIT_IOR_EXPR, wide, value,
                                shift_left(masked(byte(i), i, true), 8 * i - first));
        const tree exact = build_nonstandard_integer_type(count, TYPE_UNSIGNED(type));
        return evaluate(fold_convert(type, fold_convert(exact, value)), &mend->before);
    }

    void store(tree value, Mend *mend) const
    {
        for (int i = 0; 8 * i < first + count; i++) {
            const tree merged =
                fold_build2(BIT_IOR_EXPR, unsigned_char_type_node, masked(byte(i), i, false),
                            masked(shift_left(value, first - 8 * i), i, true));
            const tree computed = evaluate(merged, &mend->before);
            gimple_seq_add_stmt(&mend->before, assignment(byte(i), computed));
        }
    }
};

/* Locals too, since GCC gives a barrier to any that it has had to copy. */
void spell_out_bits(gimple_stmt_iterator *at, Mend *mend)
{
    gimple *const statement = gsi_stmt(*at);
    const tree to = gimple_assign_lhs(statement), from = gimple_assign_rhs1(statement);
    if (Bits::are(from)) {
        gimple_assign_set_rhs_from_tree(at, Bits(from, mend).load(TREE_TYPE(from), mend));
    } else if (Bits::are(to)) {
        Bits(to, mend).store(from, mend);
        unlink_stmt_vdef(statement);
        release_defs(statement);
        gsi_replace(at, gimple_build_nop(), false);
    }
}

tree find_thread_local(tree *node, int *, void *)
{
    return VAR_P(*node) && DECL_THREAD_LOCAL_P(*node) ? *node : NULL_TREE;
}

/* A library's const function with no arguments, such as pthread_self() or the one behind errno. */
bool asks_about_thread(gimple *statement)
{
    const tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
    return callee && DECL_EXTERNAL(callee) && gimple_call_flags(statement) & ECF_CONST &&
           gimple_call_lhs(statement) && !gimple_call_num_args(statement);
}

bool depends_on_thread(basic_block block)
{
    for (gphi_iterator at = gsi_start_phis(block); !gsi_end_p(at); gsi_next(&at)) {
        for (unsigned i = 0; i < gimple_phi_num_args(at.phi()); i++) {
            if (walk_tree(gimple_phi_arg_def_ptr(at.phi(), i), find_thread_local, NULL, NULL))
                return true;
        }
    }
    for (gimple_stmt_iterator at = gsi_start_nondebug_bb(block); !gsi_end_p(at);
         gsi_next_nondebug(&at)) {
        if (walk_gimple_op(gsi_stmt(at), find_thread_local, NULL) ||
            asks_about_thread(gsi_stmt(at)))
            return true;
    }
    return false;
}

/* GCC crashes on a call in a twin if its graph of calls does not know the callee. */
void make_known(tree callee)
{
    if (callee)
        cgraph_node::get_create(callee);
}

gcall *hand_over_to_parent()
{
    const tree function = builtin_decl_explicit(BUILT_IN_TM_IRREVOCABLE);
    make_known(function);
    return gimple_build_call(function, 1, integer_zero_node);
}

/* Whether this pointer is what the library gave when it was asked for a twin. */
bool was_looked_up(tree pointer)
{
    if (TREE_CODE(pointer) != SSA_NAME)
        return false;
    gimple *const origin = SSA_NAME_DEF_STMT(pointer);
    if (gimple_assign_cast_p(origin) || gimple_assign_ssa_name_copy_p(origin))
        return was_looked_up(gimple_assign_rhs1(origin));
    return is_gimple_call(origin) && gimple_call_flags(origin) & ECF_TM_BUILTIN;
}

/* A C++ object that cannot be copied is built where it is to stay, and a callee that needs no twin
 * does that with no barriers. */
bool builds_shared_object_unguarded(gimple *statement)
{
    const tree result = is_gimple_call(statement) ? gimple_call_lhs(statement) : NULL_TREE;
    return result && TREE_ADDRESSABLE(TREE_TYPE(result)) &&
           gimple_call_flags(statement) & (ECF_CONST | ECF_TM_PURE) &&
           !auto_var_in_fn_p(get_base_address(result), current_function_decl);
}

bool is_safe_in_child(gimple *statement)
{
    if (gimple_code(statement) == GIMPLE_ASM || gimple_has_volatile_ops(statement) ||
        builds_shared_object_unguarded(statement))
        return false;
    if (!is_gimple_call(statement) ||
        gimple_call_flags(statement) & (ECF_CONST | ECF_TM_PURE | ECF_TM_BUILTIN))
        return true;
    if (const tree callee = gimple_call_fndecl(statement))
        return decl_is_tm_clone(callee);
    return !gimple_call_internal_p(statement) && was_looked_up(gimple_call_fn(statement));
}

Mend mend_statement(gimple_stmt_iterator *at)
{
    gimple *const statement = gsi_stmt(*at);
    Mend mend = {};
    if (is_gimple_debug(statement) || gimple_clobber_p(statement))
        return mend;
    if (!is_safe_in_child(statement)) {
        gimple_seq_add_stmt(&mend.before, hand_over_to_parent());
        if (is_gimple_call(statement))
            make_known(gimple_call_fndecl(statement));
    } else if (gcall *const call = dyn_cast<gcall *>(statement)) {
        for (unsigned i = 0; i < gimple_call_num_args(call); i++)
            localise(gimple_call_arg_ptr(call, i), false, &mend);
        localise(gimple_call_lhs_ptr(call), true, &mend);
    } else if (gimple_assign_single_p(statement)) {
        if (reverse_storage_order_for_component_p(gimple_assign_lhs(statement)) ||
            reverse_storage_order_for_component_p(gimple_assign_rhs1(statement)))
            mend.needs_parent = true;
        else
            spell_out_bits(at, &mend);
    }
    return mend;
}

/* Returns whether the block needs the parent. */
bool mend_block(basic_block block)
{
    bool needs_parent = false;
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
        const Mend mend = mend_statement(&at);
        gimple *const statement = gsi_stmt(at);
        needs_parent |= mend.needs_parent;
        if (!mend.before && !mend.after)
            continue;
        update_stmt(statement);
        gsi_insert_seq_before(&at, mend.before, GSI_SAME_STMT);
        if (!stmt_ends_bb_p(statement))
            gsi_insert_seq_after(&at, mend.after, GSI_CONTINUE_LINKING);
        else if (const edge onward = find_fallthru_edge(block->succs))
            gsi_insert_seq_on_edge(onward, mend.after);
    }
    return needs_parent;
}

/* Stale data may lead a child to abort(), which GCC thinks harmless, or to a failed assertion in a
 * pure function. */
void stop_at_dead_end(basic_block block)
{
    gimple_stmt_iterator last = gsi_last_nondebug_bb(block);
    if (!gsi_end_p(last) && is_gimple_call(gsi_stmt(last)) &&
        gimple_call_flags(gsi_stmt(last)) & ECF_NORETURN)
        gsi_insert_before(&last, hand_over_to_parent(), GSI_SAME_STMT);
}

/* GCC leaves out some of the barriers of a new block that does not escape. But the rest go to the
 * buffer, and a block from the program's own allocator is not the child's alone. */
void forget_what_pointers_reach(function *twin)
{
    unsigned i;
    tree name;
    FOR_EACH_SSA_NAME(i, name, twin)
    {
        if (POINTER_TYPE_P(TREE_TYPE(name)) && SSA_NAME_PTR_INFO(name))
            pt_solution_reset(&SSA_NAME_PTR_INFO(name)->pt);
    }
}

/* The header's inline functions ask this, and each copy of them keeps only its own way. */
void answer_is_twin(basic_block block, bool is_twin)
{
    for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
        gimple *const call = gsi_stmt(at);
        if (!is_call_of(call, "spmt_is_twin"))
            continue;
        const tree answer = gimple_call_lhs(call);
        gsi_replace(&at,
                    answer ? assignment(answer, build_int_cst(TREE_TYPE(answer), is_twin))
                           : gimple_build_nop(),
                    false);
    }
}

const pass_data barriers_data = {
    GIMPLE_PASS, "spmt_barriers", OPTGROUP_NONE, TV_NONE, PROP_ssa | PROP_cfg, 0, 0, 0, 0};

/* Runs on each function, after inlining and just before GCC adds the barriers. */
struct MendBarriers : gimple_opt_pass {
    MendBarriers() : gimple_opt_pass(barriers_data, g)
    {
    }

    unsigned execute(function *body) override
    {
        const bool is_twin = decl_is_tm_clone(body->decl);
        basic_block block;
        FOR_EACH_BB_FN(block, body)
        {
            answer_is_twin(block, is_twin);
        }
        if (!is_twin && !runs_plain_in_child(body->decl))
            return 0;
        bool needs_parent = false;
        FOR_EACH_BB_FN(block, body)
        {
            needs_parent |= depends_on_thread(block);
            needs_parent |= is_twin && mend_block(block);
            stop_at_dead_end(block);
        }
        /* First of all, since the address of a thread's variable may be worked out early. */
        if (needs_parent)
            gsi_insert_on_edge(single_succ_edge(ENTRY_BLOCK_PTR_FOR_FN(body)),
                               hand_over_to_parent());
        gsi_commit_edge_inserts();
        if (is_twin)
            forget_what_pointers_reach(body);
        mark_virtual_operands_for_renaming(body);
        return TODO_update_ssa_only_virtuals;
    }
};

/* Under -fgnu-tm GCC inlines no function that it finds to be const, which slows plain code and
 * breaks always_inline. So the flag is hidden from the inliners. Only what is marked pure stays
 * apart, or it would get barriers. */
void before_pass(void *pass, void *)
{
    static const int wants_twins = flag_tm;
    const char *const name = static_cast<opt_pass *>(pass)->name;
    flag_tm = wants_twins && !(name && (!strcmp(name, "einline") || !strcmp(name, "inline")));
    if (cfun && lookup_attribute("transaction_pure", TYPE_ATTRIBUTES(TREE_TYPE(cfun->decl))) &&
        !DECL_DISREGARD_INLINE_LIMITS(cfun->decl))
        DECL_UNINLINABLE(cfun->decl) = 1;
}

/* Two passes give a loop what has no barriers, and would stop a child in every iteration: calls
 * such as memset() and strlen(), and masked loads and stores. */
void override_gate(void *is_open, void *)
{
    const char *const name = current_pass->name;
    if (cfun && name && decl_is_tm_clone(cfun->decl) &&
        (!strcmp(name, "ldist") || (!strcmp(name, "ifcvt") && TARGET_AVX)))
        *static_cast<bool *>(is_open) = false;
}

void add_pass(const plugin_name_args *plugin, opt_pass *pass, pass_positioning_ops side,
              const char *neighbour)
{
    register_pass_info place = {pass, neighbour, 1, side};
    register_callback(plugin->base_name, PLUGIN_PASS_MANAGER_SETUP, NULL, &place);
}

} // namespace

int plugin_init(plugin_name_args *plugin, plugin_gcc_version *version)
{
    if (strcmp(version->basever, gcc_version.basever) != 0) {
        error("spmt-native was built for another GCC: build and install it again");
        return 1;
    }
    register_callback(plugin->base_name, PLUGIN_PASS_EXECUTION, before_pass, NULL);
    register_callback(plugin->base_name, PLUGIN_OVERRIDE_GATE, override_gate, NULL);
    add_pass(plugin, make_calls_pass(), PASS_POS_INSERT_BEFORE, "tmipa");
    add_pass(plugin, new MendBarriers, PASS_POS_INSERT_BEFORE, "*tminit");
    add_pass(plugin, make_shortcuts_pass(), PASS_POS_INSERT_AFTER, "*tminit");
    return 0;
}
