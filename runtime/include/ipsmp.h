/* All that a verification or synthesis problem needs. For C and C++. */
#ifndef IPSMP_H
#define IPSMP_H

#include <stdbool.h>

#ifdef __clang__
/* Marks a predicate template. The other attributes keep it whole under an optimiser. */
#define PRED_TEMPLATE __attribute__((annotate("partial"), noinline, optnone))
/* Keeps an optimiser from joining two calls, which would lose a line or mix two predicates. */
#define IPSMP_DISTINCT_ __attribute__((nomerge))
#else
#define PRED_TEMPLATE
#define IPSMP_DISTINCT_
#endif

#if defined(__cplusplus) || (defined(__STDC_VERSION__) && __STDC_VERSION__ > 201710L)
#define IPSMP_ANYTHING_ ...
#define IPSMP_CONDITION_ bool
#define IPSMP_INTEGER_ int
#else
/* Without a prototype an argument keeps its width, and a program may declare the function again. */
#define IPSMP_ANYTHING_
#define IPSMP_CONDITION_
#define IPSMP_INTEGER_
#ifdef __clang__
#pragma clang diagnostic ignored "-Wstrict-prototypes"
#if __has_warning("-Wdeprecated-non-prototype")
#pragma clang diagnostic ignored "-Wdeprecated-non-prototype"
#endif
#endif
#endif

/* An earlier <assert.h> gives way, so that NDEBUG cannot remove a specification. */
#undef assert

#ifdef __cplusplus
extern "C" {
#endif

/* A program whose own declaration of one of these differs defines IPSMP_OWN_ and the name.
 * The parentheses keep a program's macro of the same name from expanding. */

#ifndef IPSMP_OWN_synth
/* Inside a template, each call is a hole: an unknown relation over its arguments. */
bool synth(IPSMP_ANYTHING_) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN_assume
/* Keeps only the executions in which the condition is not zero. */
void (assume)(IPSMP_CONDITION_) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN_assert
/* The condition must never be zero here. */
void assert(IPSMP_CONDITION_) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN_sassert
void (sassert)(IPSMP_CONDITION_) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN___SEA_assume
void (__SEA_assume)(bool) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN___VERIFIER_assume
void (__VERIFIER_assume)(IPSMP_INTEGER_) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN___VERIFIER_assert
void (__VERIFIER_assert)(IPSMP_INTEGER_) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN_assume_abort_if_not
void (assume_abort_if_not)(IPSMP_INTEGER_) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN_reach_error
/* Must never be called. */
void (reach_error)(void) IPSMP_DISTINCT_;
#endif
#ifndef IPSMP_OWN___VERIFIER_error
void (__VERIFIER_error)(void) IPSMP_DISTINCT_;
#endif

/* A call marks the calling function as a template. */
void __ipsmp_template(void);

#ifndef IPSMP_OWN___VERIFIER_nondet
/* Each call returns any value of its type. */
bool __VERIFIER_nondet_bool(void);
char __VERIFIER_nondet_char(void);
unsigned char __VERIFIER_nondet_uchar(void);
short __VERIFIER_nondet_short(void);
unsigned short __VERIFIER_nondet_ushort(void);
int __VERIFIER_nondet_int(void);
unsigned __VERIFIER_nondet_uint(void);
unsigned __VERIFIER_nondet_unsigned(void);
long __VERIFIER_nondet_long(void);
unsigned long __VERIFIER_nondet_ulong(void);
__extension__ long long __VERIFIER_nondet_longlong(void);
__extension__ unsigned long long __VERIFIER_nondet_ulonglong(void);
__SIZE_TYPE__ __VERIFIER_nondet_size_t(void);
float __VERIFIER_nondet_float(void);
double __VERIFIER_nondet_double(void);
void *__VERIFIER_nondet_pointer(void);
#ifdef __SIZEOF_INT128__
__extension__ __int128 __VERIFIER_nondet_int128(void);
__extension__ unsigned __int128 __VERIFIER_nondet_uint128(void);
#endif
#endif

#ifdef __cplusplus
}
#endif

#undef IPSMP_ANYTHING_
#undef IPSMP_CONDITION_
#undef IPSMP_DISTINCT_
#undef IPSMP_INTEGER_

#endif
