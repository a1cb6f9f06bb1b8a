/* Environment variables. Each may be unset or hold any string, and keeps that until the program changes it. */
#include "texts.h"

enum { MOST_VARIABLES = 64 };
/* Linux's limit on a string that a program starts with. `setenv` has none. */
enum { MOST_INHERITED = 1 << 17 };

static struct {
  const char *name;
  char *value;
} variables[MOST_VARIABLES];

static int variable_count;
static _Bool has_changed, may_have_long_value;
/* Stands for all variables in a race. Threads may read them at once, but a change is not safe among threads. */
static char environment;

static char *lasting_copy(const char *text) {
  __ipsmp_inside();
  size_t size = length_of(text) + 1;
  return __builtin_memcpy(__ipsmp_allocate_for_ever(size), text, size);
}

static int is_same_name(const char *one, const char *other) {
  while (*one && *one == *other) one++, other++;
  return *one == *other;
}

static int is_name(const char *name) {
  const char *at = name;
  while (*at && *at != '=') at++;
  return *name && !*at;
}

static char *any_value(void) {
  __ipsmp_inside();
  size_t length = __ipsmp_choose_long();
  if (!__ipsmp_choose_int() || length >= (may_have_long_value ? LONGEST_TEXT : MOST_INHERITED)) return 0;
  char *value = __ipsmp_choose_object(length + 1);
  value[length] = 0;
  return value;
}

/* A variable that has not been met yet starts as `first`. */
static char **value_of(const char *name, char *first) {
  __ipsmp_inside();
  for (int i = 0; i < variable_count; i++)
    if (is_same_name(variables[i].name, name)) return &variables[i].value;
  if (variable_count == MOST_VARIABLES) __ipsmp_unsupported("more than 64 environment variables");
  variables[variable_count].name = lasting_copy(name);
  variables[variable_count].value = first;
  return &variables[variable_count++].value;
}

/* What the clauses remember of a variable. */
struct result {
  char *value;
  _Bool is_known;
};

/* In the clauses, a result is new or the earlier one. It is sure to be that one only if `is_own`, and nothing has been set. */
static char *look_up(const char *name, struct result *earlier, int is_own) {
  __ipsmp_inside();
  char *value = any_value();
  if (!__ipsmp_is_summarised()) value = is_name(name) ? *value_of(name, value) : 0;
  else if (!earlier->is_known || ((!is_own || has_changed) && __ipsmp_approximate("which environment variables are the same")))
    earlier->value = value, earlier->is_known = 1;
  else value = earlier->value;
  TOUCH(&variable_count);
  return value;
}

static char *read_variable(const char *name, struct result *earlier, int is_own) {
  __ipsmp_reads(&environment, 1);
  return __ipsmp_read_only(look_up(name, earlier, is_own));
}

/* ipsmp calls this for `getenv` if all names are literals, and has a place for each. */
char *__ipsmp_getenv(const char *name, struct result *own) { return read_variable(name, own, 1); }

static char *look_up_any(const char *name) {
  static struct result results[MOST_VARIABLES];
  unsigned index = __ipsmp_is_summarised() ? __ipsmp_approximate("which environment variables are the same") : 0;
  return read_variable(name, &results[index < MOST_VARIABLES ? index : 0], 0);
}

static int is_changed(const char *name, const char *value, int overwrites) {
  __ipsmp_inside();
  has_changed = 1;
  if (__ipsmp_is_summarised() && value && __ipsmp_object_size(value) > MOST_INHERITED) may_have_long_value = 1;
  int is_valid = __ipsmp_is_summarised() ? __ipsmp_approximate("whether `setenv` fails") : is_name(name);
  if (is_valid && !__ipsmp_is_summarised()) {
    char **place = value_of(name, any_value());
    if (overwrites || !*place) *place = value ? lasting_copy(value) : 0;
  }
  TOUCH(&variable_count);
  return is_valid;
}

static int change(const char *name, const char *value, int overwrites) {
  __ipsmp_writes(&environment, 1);
  return is_changed(name, value, overwrites) ? 0 : -fail_with(INVALID);
}

MODEL char *getenv(const char *name) { return look_up_any(name); }
MODEL char *secure_getenv(const char *name) { return look_up_any(name); }
MODEL int unsetenv(const char *name) { return change(name, 0, 1); }

/* It fails where `malloc` may. */
MODEL int setenv(const char *name, const char *value, int overwrites) {
  void *room = __builtin_malloc(1);
  if (!room) return -1;
  __builtin_free(room);
  return change(name, value, overwrites);
}
