/* Splits the barriers of small structures into those of words, which have shortcuts. */
#include "libspmt/native/plugin/plugin.h"

namespace
{

enum { MOST_WORDS = 8 };

tree load(tree from, unsigned offset, unsigned width, gimple_seq *steps)
{
    const tree barrier =
        builtin_decl_explicit(width == 8 ? BUILT_IN_TM_LOAD_8 : BUILT_IN_TM_LOAD_4);
    const tree address = evaluate(fold_build_pointer_plus_hwi(from, offset), steps);
    gcall *const call = gimple_build_call(barrier, 1, address);
    gimple_call_set_lhs(call, make_ssa_name(TREE_TYPE(TREE_TYPE(barrier))));
    gimple_seq_add_stmt(steps, call);
    return gimple_call_lhs(call);
}

void store(tree to, unsigned offset, unsigned width, tree word, gimple_seq *steps)
{
    const tree barrier =
        builtin_decl_explicit(width == 8 ? BUILT_IN_TM_STORE_8 : BUILT_IN_TM_STORE_4);
    const tree address = evaluate(fold_build_pointer_plus_hwi(to, offset), steps);
    gimple_seq_add_stmt(steps, gimple_build_call(barrier, 2, address, word));
}

} // namespace

bool split_copy(gimple_stmt_iterator *at)
{
    gimple *const call = gsi_stmt(*at);
    const built_in_function code = built_in_of(call);
    const bool clears = code == BUILT_IN_TM_MEMSET && integer_zerop(gimple_call_arg(call, 1));
    const bool copies = code == BUILT_IN_TM_MEMCPY || code == BUILT_IN_TM_MEMMOVE ||
                        code == BUILT_IN_TM_MEMCPY_RNWT || code == BUILT_IN_TM_MEMCPY_RTWN;
    if (!(clears || copies) || gimple_call_lhs(call) || stmt_ends_bb_p(call) ||
        !tree_fits_uhwi_p(gimple_call_arg(call, 2)))
        return false;
    const unsigned HOST_WIDE_INT bytes = tree_to_uhwi(gimple_call_arg(call, 2));
    const unsigned width = bytes % 8 ? 4 : 8;
    if (!bytes || bytes % width || bytes / width > MOST_WORDS)
        return false;

    gimple_seq steps = NULL;
    tree words[MOST_WORDS]; /* All are loaded first, since the two ends may overlap. */
    for (unsigned i = 0; i < bytes / width; i++)
        words[i] = copies ? load(gimple_call_arg(call, 1), i * width, width, &steps)
                          : build_zero_cst(width == 8 ? uint64_type_node : uint32_type_node);
    for (unsigned i = 0; i < bytes / width; i++)
        store(gimple_call_arg(call, 0), i * width, width, words[i], &steps);
    gsi_insert_seq_before(at, steps, GSI_SAME_STMT);
    unlink_stmt_vdef(call);
    gsi_remove(at, true);
    return true;
}
