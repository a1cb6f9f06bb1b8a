/* C++ exceptions. A throw sets `__ipsmp_flying` and returns. ipsmp tests that after each call, and unwinds. */
#include "classes.h"

/* It lies before the thrown object. */
struct exception {
  _Alignas(16) const struct type *type;
  void (*destructor)(void *);
  /* What the handler is given. */
  void *caught_as;
  struct exception *outer;
  int handlers, is_rethrown;
};

struct exception *__ipsmp_flying;
static struct exception *__ipsmp_innermost;

static void *allocate_exception(size_t size) {
  struct exception *exception = __ipsmp_allocate_lent(sizeof *exception + size);
  return exception + 1;
}

static void throw(void *object, const void *type, void (*destructor)(void *)) {
  struct exception *exception = (struct exception *)object - 1;
  exception->type = type, exception->destructor = destructor, exception->handlers = exception->is_rethrown = 0;
  __ipsmp_flying = exception;
}

MODEL void *__cxa_allocate_exception(size_t size) { return allocate_exception(size); }
MODEL void __cxa_free_exception(void *object) { __builtin_free((struct exception *)object - 1); }
MODEL void __cxa_throw(void *object, const void *type, void (*destructor)(void *)) { throw(object, type, destructor); }
MODEL void *__cxa_get_exception_ptr(struct exception *exception) { return exception->caught_as; }

/* Whether a handler for this type takes it. Null stands for every type. */
int __ipsmp_catches(struct exception *exception, const struct type *wanted) {
  char *object = (char *)(exception + 1);
  int is_pointer = exception->type->kind == POINTER_TYPE;
  if (wanted && wanted != exception->type) {
    if (is_pointer && wanted->kind == POINTER_TYPE) __ipsmp_unsupported("a handler for another type of pointer");
    object = base_of(exception->type, object, wanted);
    if (!object) return 0;
  }
  exception->caught_as = is_pointer ? *(void **)object : object;
  return 1;
}

MODEL void *__cxa_begin_catch(struct exception *exception) {
  if (!exception->handlers++) exception->outer = __ipsmp_innermost, __ipsmp_innermost = exception;
  exception->is_rethrown = 0;
  return exception->caught_as;
}

MODEL void __cxa_end_catch(void) {
  struct exception *exception = __ipsmp_innermost;
  if (--exception->handlers) return;
  __ipsmp_innermost = exception->outer;
  if (exception->is_rethrown) return;
  if (exception->destructor) exception->destructor(exception + 1);
  __builtin_free(exception);
}

MODEL void __cxa_rethrow(void) {
  if (!__ipsmp_innermost) __ipsmp_trap("throws again, though no exception is being handled");
  __ipsmp_innermost->is_rethrown = 1;
  __ipsmp_flying = __ipsmp_innermost;
}

#define FUNDAMENTAL(code)                                                                                              \
  MODEL const struct type _ZTI##code = {FUNDAMENTAL_TYPE, #code}, _ZTIP##code = {POINTER_TYPE, "P" #code},             \
                          _ZTIPK##code = {POINTER_TYPE, "PK" #code};
FUNDAMENTAL(a) FUNDAMENTAL(b) FUNDAMENTAL(c) FUNDAMENTAL(d) FUNDAMENTAL(e) FUNDAMENTAL(f) FUNDAMENTAL(g) FUNDAMENTAL(h)
FUNDAMENTAL(i) FUNDAMENTAL(j) FUNDAMENTAL(l) FUNDAMENTAL(m) FUNDAMENTAL(n) FUNDAMENTAL(o) FUNDAMENTAL(s) FUNDAMENTAL(t)
FUNDAMENTAL(v) FUNDAMENTAL(w) FUNDAMENTAL(x) FUNDAMENTAL(y) FUNDAMENTAL(Di) FUNDAMENTAL(Dn) FUNDAMENTAL(Ds) FUNDAMENTAL(Du)
MODEL const struct type _ZTISt9exception = {CLASS_ALONE, "St9exception"};

/* An object of one of the library's classes. Only those with a message have the second member. */
struct error {
  const void *const *table;
  const char *message;
};

static void destroy(struct error *error) {}
static void destroy_and_delete(struct error *error) { __builtin_free(error); }

static const char *message_of(const struct error *error) {
  if (!error->message) __ipsmp_unsupported("the message of an exception that the library has formatted");
  return error->message;
}

static void construct(struct error *error, const void *const *table, const char *message) {
  error->table = table + 2, error->message = message;
}

/* Copies of an error share its message, so that lasts for ever. */
static const char *kept(const char *message) {
  size_t size = length_of(message) + 1;
  return __builtin_memcpy(__ipsmp_allocate_for_ever(size), message, size);
}

static void throw_error(const void *const *table, const char *message) {
  struct error *error = allocate_exception(sizeof *error);
  construct(error, table, message);
  throw(error, table[1], 0);
}

#define TABLE(name, what)                                                                                              \
  MODEL void _ZN##name##D1Ev(struct error *error) {}                                                                   \
  MODEL void _ZN##name##D2Ev(struct error *error) {}                                                                   \
  MODEL const void *const _ZTV##name[] = {0, &_ZTI##name, destroy, destroy_and_delete, what};
#define DERIVED(name, base) MODEL const struct type_with_base _ZTI##name = {{CLASS_WITH_BASE, #name}, (const void *)&_ZTI##base};

#define WITH_FIXED_MESSAGE(name, text)                                                                                 \
  MODEL const char *_ZNK##name##4whatEv(const void *error) { return text; }                                            \
  TABLE(name, _ZNK##name##4whatEv)
#define PLAIN_ERROR(name, base, text) DERIVED(name, base) WITH_FIXED_MESSAGE(name, text)

/* A `std::string` starts with the address of its characters. */
#define CONSTRUCTORS(name, kind)                                                                                       \
  MODEL void _ZN##name##kind##EPKc(struct error *error, const char *text) { construct(error, _ZTV##name, kept(text)); } \
  MODEL void _ZN##name##kind##ERKNSt7__cxx1112basic_stringIcSt11char_traitsIcESaIcEEE(struct error *error, const char **text) { \
    construct(error, _ZTV##name, kept(*text));                                                                         \
  }                                                                                                                    \
  MODEL void _ZN##name##kind##ERKS_(struct error *error, const struct error *other) { construct(error, _ZTV##name, other->message); }
#define ERROR_WITH_MESSAGE(name, base) DERIVED(name, base) TABLE(name, message_of) CONSTRUCTORS(name, C1) CONSTRUCTORS(name, C2)

WITH_FIXED_MESSAGE(St9exception, "std::exception")
PLAIN_ERROR(St9bad_alloc, St9exception, "std::bad_alloc")
PLAIN_ERROR(St20bad_array_new_length, St9bad_alloc, "std::bad_array_new_length")
PLAIN_ERROR(St8bad_cast, St9exception, "std::bad_cast")
PLAIN_ERROR(St10bad_typeid, St9exception, "std::bad_typeid")
PLAIN_ERROR(St17bad_function_call, St9exception, "bad_function_call")
ERROR_WITH_MESSAGE(St11logic_error, St9exception)
ERROR_WITH_MESSAGE(St12domain_error, St11logic_error)
ERROR_WITH_MESSAGE(St16invalid_argument, St11logic_error)
ERROR_WITH_MESSAGE(St12length_error, St11logic_error)
ERROR_WITH_MESSAGE(St12out_of_range, St11logic_error)
ERROR_WITH_MESSAGE(St13runtime_error, St9exception)
ERROR_WITH_MESSAGE(St11range_error, St13runtime_error)
ERROR_WITH_MESSAGE(St14overflow_error, St13runtime_error)
ERROR_WITH_MESSAGE(St15underflow_error, St13runtime_error)

MODEL const char *_ZNKSt11logic_error4whatEv(const struct error *error) { return message_of(error); }
MODEL const char *_ZNKSt13runtime_error4whatEv(const struct error *error) { return message_of(error); }

/* ipsmp calls this where `new` is asked for more than can be granted. */
int __ipsmp_refuse_new(void) { return throw_error(_ZTVSt9bad_alloc, 0), 0; }

MODEL void __cxa_throw_bad_array_new_length(void) { throw_error(_ZTVSt20bad_array_new_length, 0); }
MODEL void __cxa_bad_typeid(void) { throw_error(_ZTVSt10bad_typeid, 0); }
MODEL void __cxa_bad_cast(void) { throw_error(_ZTVSt8bad_cast, 0); }
MODEL void _ZSt16__throw_bad_castv(void) { throw_error(_ZTVSt8bad_cast, 0); }
MODEL void _ZSt17__throw_bad_allocv(void) { throw_error(_ZTVSt9bad_alloc, 0); }
MODEL void _ZSt28__throw_bad_array_new_lengthv(void) { throw_error(_ZTVSt20bad_array_new_length, 0); }
MODEL void _ZSt25__throw_bad_function_callv(void) { throw_error(_ZTVSt17bad_function_call, 0); }
MODEL void _ZSt19__throw_logic_errorPKc(const char *text) { throw_error(_ZTVSt11logic_error, text); }
MODEL void _ZSt24__throw_invalid_argumentPKc(const char *text) { throw_error(_ZTVSt16invalid_argument, text); }
MODEL void _ZSt20__throw_length_errorPKc(const char *text) { throw_error(_ZTVSt12length_error, text); }
MODEL void _ZSt20__throw_out_of_rangePKc(const char *text) { throw_error(_ZTVSt12out_of_range, text); }
MODEL void _ZSt24__throw_out_of_range_fmtPKcz(const char *format, ...) { throw_error(_ZTVSt12out_of_range, 0); }
MODEL void _ZSt21__throw_runtime_errorPKc(const char *text) { throw_error(_ZTVSt13runtime_error, text); }
