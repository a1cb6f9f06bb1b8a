/* New processes. After `fork`, an execution is that of the parent or that of the child. */
#include "model.h"

_Noreturn void _Exit(int status);

MODEL int fork(void) {
  enum { LAST_PROCESS = 1 << 22 };
  if (__ipsmp_is_called("pthread_create") || __ipsmp_is_called("thrd_create") || __ipsmp_is_called("mmap") || __ipsmp_is_called("mmap64"))
    __ipsmp_unsupported("`fork` in a program with threads or mappings");
  if (may_fail()) return -1;
  int child = __ipsmp_choose_int();
  return child >= 2 && child <= LAST_PROCESS ? child : 0;
}

static void pass_string(const char *text) { __ipsmp_outputs(text, length_of(text) + 1); }

static void pass_strings(char *const *strings) {
  for (; *strings; strings++) pass_string(*strings);
}

/* A call that succeeds ends the program. */
static int replace_program(void) {
  if (may_fail()) return -1;
  _Exit(0);
}

static int execute(char *const *arguments, char *const *variables) {
  pass_strings(arguments);
  if (variables) pass_strings(variables);
  return replace_program();
}

static int execute_listed(const char *path, const char *argument, __builtin_va_list rest) {
  pass_string(path);
  for (; argument; argument = __builtin_va_arg(rest, const char *)) pass_string(argument);
  return replace_program();
}

MODEL int execl(const char *path, const char *first, ...) {
  __builtin_va_list rest;
  __builtin_va_start(rest, first);
  return execute_listed(path, first, rest);
}

MODEL int execlp(const char *name, const char *first, ...) {
  __builtin_va_list rest;
  __builtin_va_start(rest, first);
  return execute_listed(name, first, rest);
}

MODEL int execv(const char *path, char *const *arguments) { return execute(arguments, 0); }
MODEL int execvp(const char *name, char *const *arguments) { return execute(arguments, 0); }
MODEL int execve(const char *path, char *const *arguments, char *const *variables) { return execute(arguments, variables); }
