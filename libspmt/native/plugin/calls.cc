/* A pass that prepares calls, before GCC decides which functions get twins and which are inlined.
 */
#include "libspmt/native/plugin/plugin.h"

namespace
{

bool is_marked(tree function)
{
    return lookup_attribute("transaction_callable", TYPE_ATTRIBUTES(TREE_TYPE(function)));
}

/* GCC crashes on a twin with setjmp(), and lets one with a computed goto jump to plain code. */
bool jumps(const function *body)
{
    for (basic_block block = body->cfg ? ENTRY_BLOCK_PTR_FOR_FN(body) : NULL; block;
         block = block->next_bb) {
        if (last_stmt(block) && computed_goto_p(last_stmt(block)))
            return true;
    }
    return body->calls_setjmp || body->has_forced_label_in_static || body->has_nonlocal_label;
}

/* A weak function's twin would outlive its replacement, and a constructor's would be one too. */
bool must_have_no_twin(tree decl)
{
    return (DECL_WEAK(decl) && !DECL_COMDAT(decl) && !DECL_EXTERNAL(decl)) ||
           DECL_STATIC_CONSTRUCTOR(decl) || DECL_STATIC_DESTRUCTOR(decl) ||
           (DECL_STRUCT_FUNCTION(decl) && jumps(DECL_STRUCT_FUNCTION(decl)));
}

/* A mark outweighs `noclone`, but not those. */
void settle_mark(tree decl)
{
    const tree type = TREE_TYPE(decl);
    if (is_marked(decl) && must_have_no_twin(decl))
        TREE_TYPE(decl) = build_type_attribute_variant(
            type, remove_attribute("transaction_callable", copy_list(TYPE_ATTRIBUTES(type))));
    else if (is_marked(decl))
        DECL_ATTRIBUTES(decl) = remove_attribute("noclone", copy_list(DECL_ATTRIBUTES(decl)));
}

bool needs_no_twin(tree function)
{
    return flags_from_decl_or_type(function) & (ECF_CONST | ECF_TM_PURE);
}

/* An attribute, so that the copies which GCC makes of the function have it too. */
const char called_plain[] = "spmt called plain";

void note_called_plain(cgraph_node *node)
{
    if (lookup_attribute(called_plain, DECL_ATTRIBUTES(node->decl)))
        return;
    DECL_ATTRIBUTES(node->decl) =
        tree_cons(get_identifier(called_plain), NULL_TREE, DECL_ATTRIBUTES(node->decl));
    for (cgraph_edge *call = node->callees; call; call = call->next_callee)
        note_called_plain(call->callee->ultimate_alias_target());
}

/* GCC never calls the twin of a function in another file, and may crash on a call of one that it
 * cannot copy. */
bool needs_lookup(tree callee)
{
    if (must_have_no_twin(callee))
        return !needs_no_twin(callee);
    if (!DECL_STRUCT_FUNCTION(callee) || !gimple_has_body_p(callee))
        return DECL_EXTERNAL(callee) && is_marked(callee);
    return lookup_attribute("noclone", DECL_ATTRIBUTES(callee)) && !needs_no_twin(callee);
}

/* Then a twin looks the callee's twin up as it runs. The optimiser makes the plain function's call
 * direct again. */
bool call_by_pointer(gcall *call, gimple_stmt_iterator *at)
{
    if (!gimple_call_fndecl(call) || !needs_lookup(gimple_call_fndecl(call)))
        return false;
    cgraph_node::get_create(gimple_call_fndecl(call))->local = false;
    const tree pointer = make_ssa_name(TREE_TYPE(gimple_call_fn(call)));
    gsi_insert_before(at, assignment(pointer, gimple_call_fn(call)), GSI_SAME_STMT);
    gimple_call_set_fn(call, pointer);
    return true;
}

/* GCC crashes if it meets one of its own operations, such as compare-and-swap, where it expects a
 * call. It looks no further than empty assembly, and leaves the block to the parent. */
void shield(gcall *call, gimple_stmt_iterator *at)
{
    if (!gimple_call_internal_p(call) || gimple_call_flags(call) & (ECF_CONST | ECF_NORETURN))
        return;
    gasm *const nothing = gimple_build_asm_vec("", NULL, NULL, NULL, NULL);
    gimple_asm_set_volatile(nothing, true);
    gsi_insert_before(at, nothing, GSI_SAME_STMT);
}

/* Whether it is a function of libm that gives a second result through its last argument. */
bool has_second_result(gcall *call)
{
    switch (built_in_of(call)) {
        /* clang-format off */
    CASE_FLT_FN(BUILT_IN_FREXP):
    CASE_FLT_FN(BUILT_IN_MODF):
    CASE_FLT_FN(BUILT_IN_REMQUO):
    CASE_FLT_FN_REENT(BUILT_IN_LGAMMA): /* clang-format on */
              return gimple_call_num_args(call) > 1;
    default:
        return false;
    }
}

/* If that argument is a local's address, a child may make the call as it stands. */
bool allow_in_child(gcall *call)
{
    if (!has_second_result(call))
        return false;
    const tree result = gimple_call_arg(call, gimple_call_num_args(call) - 1);
    if (TREE_CODE(result) != ADDR_EXPR ||
        !auto_var_in_fn_p(get_base_address(TREE_OPERAND(result, 0)), current_function_decl))
        return false;
    const tree callee = gimple_call_fndecl(call);
    const tree pure = tree_cons(get_identifier("transaction_pure"), NULL_TREE, NULL_TREE);
    const tree type = build_type_attribute_variant(TREE_TYPE(callee), pure);
    gimple_call_set_fndecl(call,
                           build_fn_decl(IDENTIFIER_POINTER(DECL_ASSEMBLER_NAME(callee)), type));
    gimple_call_set_fntype(call, type);
    return true;
}

/* A body's address is taken, so GCC no longer inlines it in its loop for being called just once. */
void encourage_inlining(gcall *call)
{
    if (!is_call_of(call, "spmt_loop_begin") || TREE_CODE(gimple_call_arg(call, 2)) != ADDR_EXPR)
        return;
    const tree body = TREE_OPERAND(gimple_call_arg(call, 2), 0);
    if (TREE_CODE(body) == FUNCTION_DECL && decl_binds_to_current_def_p(body))
        DECL_DECLARED_INLINE_P(body) = DECL_NO_INLINE_WARNING_P(body) = 1;
}

void prepare_calls(function *caller)
{
    bool has_changed = false;
    basic_block block;
    FOR_EACH_BB_FN(block, caller)
    {
        for (gimple_stmt_iterator at = gsi_start_bb(block); !gsi_end_p(at); gsi_next(&at)) {
            gcall *const call = dyn_cast<gcall *>(gsi_stmt(at));
            if (!call)
                continue;
            encourage_inlining(call);
            shield(call, &at);
            if (call_by_pointer(call, &at) || allow_in_child(call)) {
                update_stmt(call);
                has_changed = true;
            }
        }
    }
    if (has_changed)
        cgraph_edge::rebuild_edges();
}

const pass_data calls_data = {SIMPLE_IPA_PASS, "spmt_calls", OPTGROUP_NONE, TV_NONE, 0, 0, 0, 0, 0};

/* It runs once for the file, so as to see the parts that GCC has split off functions too. */
struct PrepareCalls : simple_ipa_opt_pass {
    PrepareCalls() : simple_ipa_opt_pass(calls_data, g)
    {
    }

    unsigned execute(function *) override
    {
        cgraph_node *node;
        FOR_EACH_FUNCTION_WITH_GIMPLE_BODY(node)
        {
            push_cfun(DECL_STRUCT_FUNCTION(node->decl));
            settle_mark(node->decl);
            if (needs_no_twin(node->decl))
                note_called_plain(node);
            if (gimple_in_ssa_p(cfun))
                prepare_calls(cfun);
            pop_cfun();
        }
        return 0;
    }
};

} // namespace

bool runs_plain_in_child(tree function)
{
    return needs_no_twin(function) || lookup_attribute(called_plain, DECL_ATTRIBUTES(function));
}

opt_pass *make_calls_pass()
{
    return new PrepareCalls;
}
