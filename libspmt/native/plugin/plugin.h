/* What the plugin's passes share. GCC's interface is C++, and its headers must come in order. */
#ifndef NATIVE_PLUGIN_H
#define NATIVE_PLUGIN_H

/* clang-format off */
#include <gcc-plugin.h>
#include <plugin-version.h>
#include <tree.h>
#include <tree-pass.h>
#include <context.h>
#include <memmodel.h>
#include <rtl.h>
#include <tm_p.h>
#include <function.h>
#include <basic-block.h>
#include <gimple.h>
#include <gimple-iterator.h>
#include <gimple-walk.h>
#include <gimplify.h>
#include <gimplify-me.h>
#include <fold-const.h>
#include <expr.h>
#include <ssa.h>
#include <tree-into-ssa.h>
#include <tree-cfg.h>
#include <cfghooks.h>
#include <cfgloop.h>
#include <cgraph.h>
#include <stringpool.h>
#include <attribs.h>
#include <calls.h>
#include <varasm.h>
#include <diagnostic-core.h>
/* clang-format on */

/* Appends the statements that work out an expression, and returns its value. */
inline tree evaluate(tree expression, gimple_seq *statements)
{
    gimple_seq steps = NULL;
    const tree value = force_gimple_operand(unshare_expr(expression), &steps, true, NULL_TREE);
    gimple_seq_add_seq(statements, steps);
    return value;
}

inline gassign *assignment(tree to, tree from)
{
    return gimple_build_assign(unshare_expr(to), unshare_expr(from));
}

inline bool is_call_of(gimple *statement, const char *name)
{
    const tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
    return callee && DECL_NAME(callee) && id_equal(DECL_NAME(callee), name);
}

/* END_BUILTINS if it calls none. */
inline built_in_function built_in_of(gimple *statement)
{
    const tree callee = is_gimple_call(statement) ? gimple_call_fndecl(statement) : NULL_TREE;
    return callee && fndecl_built_in_p(callee, BUILT_IN_NORMAL) ? DECL_FUNCTION_CODE(callee)
                                                                : END_BUILTINS;
}

/* copies.cc: turns a barrier that copies or clears a small structure into one for each word, and
 * returns whether it has. */
bool split_copy(gimple_stmt_iterator *at);

/* calls.cc: whether a child may run this function as it stands. It is const or marked pure, or such
 * a function calls it. */
bool runs_plain_in_child(tree function);

/* calls.cc and shortcuts.cc */
opt_pass *make_calls_pass();
opt_pass *make_shortcuts_pass();

#endif
