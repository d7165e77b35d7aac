/* Names fork sites by the model's `describe_frame`, and addresses by its `find_holder`. */
#ifndef JVM_SHIM_NAMES_H
#define JVM_SHIM_NAMES_H

#include <spmt/jvm_names.h>

/* As in "Bank.audit(Bank.java:31) calls Account.balance". */
void name_java_site(const spmt_jvm_model *model, const void *frame, const void *callee, char *name,
                    size_t size);

/* As in "Account.total", "static Bank.count" or "an element of int[]". It leaves `name` alone if it
 * cannot tell. */
void name_java_address(const spmt_jvm_model *model, const void *address, char *name, size_t size);

bool is_java_library(const spmt_jvm_model *model, const void *frame);

#endif
