/* The built-ins of CBMC. ipsmp declares them by itself where a program does not. It reads one declaration a line. */
#ifndef IPSMP_CPROVER_H
#define IPSMP_CPROVER_H

typedef __typeof__(sizeof 0) __CPROVER_size_t;
typedef __typeof__((char *)0 - (char *)0) __CPROVER_ssize_t;
typedef _Bool __CPROVER_bool;

void __CPROVER_assume(_Bool condition);
void __CPROVER_assert(_Bool condition, const char *description);
void __CPROVER_precondition(_Bool condition, const char *description);
void __CPROVER_postcondition(_Bool condition, const char *description);

_Bool __CPROVER_r_ok(const volatile void *start, __typeof__(sizeof 0) size);
_Bool __CPROVER_w_ok(const volatile void *start, __typeof__(sizeof 0) size);
_Bool __CPROVER_rw_ok(const volatile void *start, __typeof__(sizeof 0) size);
_Bool __CPROVER_same_object(const volatile void *one, const volatile void *other);
_Bool __CPROVER_is_freeable(const volatile void *pointer);
_Bool __CPROVER_was_freed(const volatile void *pointer);
__typeof__(sizeof 0) __CPROVER_OBJECT_SIZE(const volatile void *pointer);
__typeof__(sizeof 0) __CPROVER_POINTER_OBJECT(const volatile void *pointer);
__typeof__(sizeof 0) __CPROVER_POINTER_OFFSET(const volatile void *pointer);
void __CPROVER_havoc_object(const volatile void *pointer);
void __CPROVER_havoc_slice(const volatile void *start, __typeof__(sizeof 0) size);
void *__CPROVER_allocate(__typeof__(sizeof 0) size, _Bool is_zeroed);
void __CPROVER_array_copy(const volatile void *target, const volatile void *source);
void __CPROVER_array_replace(const volatile void *target, const volatile void *source);

#endif
