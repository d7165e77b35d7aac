/* A pass that prepares calls, before GCC decides which functions get twins and which are inlined.
 */
#include "libspmt/native/plugin/plugin.h"

namespace
{

/* A marked function in another file is called by pointer, so that a twin looks its twin up as it
 * runs. The optimiser makes the plain function's call direct again. */
bool call_by_pointer(gcall *call, gimple_stmt_iterator *at)
{
    const tree callee = gimple_call_fndecl(call);
    if (!callee || !DECL_EXTERNAL(callee) || gimple_has_body_p(callee) ||
        !lookup_attribute("transaction_callable", TYPE_ATTRIBUTES(TREE_TYPE(callee))))
        return false;
    const tree pointer = make_ssa_name(TREE_TYPE(gimple_call_fn(call)));
    gsi_insert_before(at, assignment(pointer, gimple_call_fn(call)), GSI_SAME_STMT);
    gimple_call_set_fn(call, pointer);
    return true;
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

const pass_data calls_data = {
    GIMPLE_PASS, "spmt_calls", OPTGROUP_NONE, TV_NONE, PROP_ssa | PROP_cfg, 0, 0, 0, 0};

struct PrepareCalls : gimple_opt_pass {
    PrepareCalls() : gimple_opt_pass(calls_data, g)
    {
    }

    unsigned execute(function *caller) override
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
                if (call_by_pointer(call, &at) || allow_in_child(call)) {
                    update_stmt(call);
                    has_changed = true;
                }
            }
        }
        if (has_changed)
            cgraph_edge::rebuild_edges();
        return 0;
    }
};

} // namespace

opt_pass *make_calls_pass()
{
    return new PrepareCalls;
}
