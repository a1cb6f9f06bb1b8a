/* Proof rules for loops, classes, arrays and rings. For C and C++.
 *
 * Each takes an `invariant` made of templates, and turns a program into the problem of filling
 * their holes. `realizable` proves the program. `unrealizable` says only that no proof of this
 * shape exists. The rules are macros because a template must be called by its name. */
#ifndef IPSMP_RULES_H
#define IPSMP_RULES_H

#include <ipsmp.h>

/* Gives each of up to 12 variables, of integer or floating type, any value. */
#define IPSMP_HAVOC(...) (IPSMP_EACH_(IPSMP_HAVOC_, __VA_ARGS__))

/* Evaluates any one of up to 12 expressions, or none. */
#define IPSMP_ONE_OF(...)                                                                                              \
  do {                                                                                                                 \
    bool ipsmp_chosen = false;                                                                                         \
    IPSMP_EACH_(IPSMP_PERHAPS_, __VA_ARGS__);                                                                          \
  } while (0)

/* Forgets all about the variables but the invariant, which must hold here. A variable that is left
 * out keeps its value, so the rule is sound whichever are listed. */
#define IPSMP_CUT(invariant, ...) (assert(invariant), IPSMP_HAVOC(__VA_ARGS__), assume(invariant))

/* The loop rule: `while (condition)`, with a cut at its head. List the variables that it changes. */
#define IPSMP_WHILE(condition, invariant, ...) while (IPSMP_CUT(invariant, __VA_ARGS__), (condition))

/* The class rule, for an object that has just been constructed. `fields` is the list of its fields,
 * in brackets. The rest are calls of its methods and its clients, which may come in any order. */
#define IPSMP_CLASS_RULE(invariant, fields, ...)                                                                       \
  IPSMP_WHILE(true, invariant, IPSMP_UNBRACKETED_ fields) IPSMP_ONE_OF(__VA_ARGS__)

/* The array rule, for any number of cells that all start as `initial`.
 *   bool invariant(int index, Cell cell)
 *   void step(int index, Cell *cell)      may also read and change global variables
 *   bool property(int index, Cell cell)   must hold of every cell, before and after every step */
#define IPSMP_ARRAY_RULE(Cell, initial, invariant, step, property)                                                     \
  do {                                                                                                                 \
    int ipsmp_index = __VERIFIER_nondet_int(), ipsmp_other_index;                                                      \
    Cell ipsmp_cell = (initial), ipsmp_other_cell;                                                                     \
    assert(invariant(ipsmp_index, ipsmp_cell));                                                                        \
    for (;;) {                                                                                                         \
      IPSMP_HAVOC(ipsmp_index, ipsmp_cell, ipsmp_other_index, ipsmp_other_cell);                                       \
      assume(invariant(ipsmp_index, ipsmp_cell));                                                                      \
      assert(property(ipsmp_index, ipsmp_cell));                                                                       \
      assume(ipsmp_other_index != ipsmp_index);                                                                        \
      assume(invariant(ipsmp_other_index, ipsmp_other_cell));                                                          \
      step(ipsmp_index, &ipsmp_cell);                                                                                  \
      assert(invariant(ipsmp_index, ipsmp_cell));                                                                      \
      assert(invariant(ipsmp_other_index, ipsmp_other_cell));                                                          \
    }                                                                                                                  \
  } while (0)

/* The ring rule, for two or more equal processes with a resource between each two neighbours.
 *   bool invariant(Resource left, State state, Resource right)
 *   bool initial(Resource left, State state, Resource right)
 *   void step(Resource *left, State *state, Resource *right)
 *   bool property(Resource left, State state, Resource right)
 * The other process may come next, come before, do both (in a ring of two), or be further away. */
#define IPSMP_RING_RULE(Resource, State, invariant, initial, step, property)                                           \
  do {                                                                                                                 \
    Resource ipsmp_left, ipsmp_right, ipsmp_far_left, ipsmp_far_right;                                                 \
    State ipsmp_state, ipsmp_other_state;                                                                              \
    bool ipsmp_is_next, ipsmp_is_previous;                                                                             \
    IPSMP_HAVOC(ipsmp_left, ipsmp_state, ipsmp_right);                                                                 \
    assume(initial(ipsmp_left, ipsmp_state, ipsmp_right));                                                             \
    assert(invariant(ipsmp_left, ipsmp_state, ipsmp_right));                                                           \
    for (;;) {                                                                                                         \
      IPSMP_HAVOC(ipsmp_left, ipsmp_state, ipsmp_right);                                                               \
      assume(invariant(ipsmp_left, ipsmp_state, ipsmp_right));                                                         \
      assert(property(ipsmp_left, ipsmp_state, ipsmp_right));                                                          \
      IPSMP_HAVOC(ipsmp_is_next, ipsmp_is_previous, ipsmp_far_left, ipsmp_other_state, ipsmp_far_right);               \
      assume(IPSMP_OTHER_PROCESS_(invariant));                                                                         \
      step(&ipsmp_left, &ipsmp_state, &ipsmp_right);                                                                   \
      assert(invariant(ipsmp_left, ipsmp_state, ipsmp_right));                                                         \
      assert(IPSMP_OTHER_PROCESS_(invariant));                                                                         \
    }                                                                                                                  \
  } while (0)

/* Names that end in an underscore are not for use outside this file. */

#define IPSMP_OTHER_PROCESS_(invariant)                                                                                \
  invariant((ipsmp_is_next ? ipsmp_right : ipsmp_far_left), ipsmp_other_state,                                         \
            (ipsmp_is_previous ? ipsmp_left : ipsmp_far_right))

#define IPSMP_PERHAPS_(operation)                                                                                      \
  (!ipsmp_chosen && (ipsmp_chosen = __VERIFIER_nondet_bool()) ? (void)(operation) : (void)0)

#define IPSMP_HAVOC_(variable) (void)((variable) = (__typeof__(variable))IPSMP_ANY_(IPSMP_NUMBER_(variable)))

#define IPSMP_ANY_(number)                                                                                             \
  __extension__ _Generic((number),                                                                                     \
      bool: __VERIFIER_nondet_bool(),                                                                                  \
      char: __VERIFIER_nondet_char(),                                                                                  \
      signed char: __VERIFIER_nondet_char(),                                                                           \
      unsigned char: __VERIFIER_nondet_uchar(),                                                                        \
      short: __VERIFIER_nondet_short(),                                                                                \
      unsigned short: __VERIFIER_nondet_ushort(),                                                                      \
      int: __VERIFIER_nondet_int(),                                                                                    \
      unsigned: __VERIFIER_nondet_uint(),                                                                              \
      long: __VERIFIER_nondet_long(),                                                                                  \
      unsigned long: __VERIFIER_nondet_ulong(),                                                                        \
      long long: __VERIFIER_nondet_longlong(),                                                                         \
      unsigned long long: __VERIFIER_nondet_ulonglong(),                                                               \
      float: __VERIFIER_nondet_float(),                                                                                \
      double: __VERIFIER_nondet_double())

/* C takes an enumeration for its underlying type. C++ has to be told. */
#ifdef __cplusplus
template <class Type, bool = __is_enum(Type)> struct ipsmp_number_ {
  typedef Type type;
};
template <class Type> struct ipsmp_number_<Type, true> {
  typedef __underlying_type(Type) type;
};
#define IPSMP_NUMBER_(variable) (typename ipsmp_number_<__typeof__(variable)>::type)(variable)
#else
#define IPSMP_NUMBER_(variable) (variable)
#endif

#define IPSMP_UNBRACKETED_(...) __VA_ARGS__

/* `apply(first), apply(second), ...` */
#define IPSMP_EACH_(apply, ...) IPSMP_COUNT_(__VA_ARGS__, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)(apply, __VA_ARGS__)
#define IPSMP_COUNT_(a, b, c, d, e, f, g, h, i, j, k, l, count, ...) IPSMP_EACH_##count##_
#define IPSMP_EACH_1_(apply, first) apply(first)
#define IPSMP_EACH_2_(apply, first, ...) apply(first), IPSMP_EACH_1_(apply, __VA_ARGS__)
#define IPSMP_EACH_3_(apply, first, ...) apply(first), IPSMP_EACH_2_(apply, __VA_ARGS__)
#define IPSMP_EACH_4_(apply, first, ...) apply(first), IPSMP_EACH_3_(apply, __VA_ARGS__)
#define IPSMP_EACH_5_(apply, first, ...) apply(first), IPSMP_EACH_4_(apply, __VA_ARGS__)
#define IPSMP_EACH_6_(apply, first, ...) apply(first), IPSMP_EACH_5_(apply, __VA_ARGS__)
#define IPSMP_EACH_7_(apply, first, ...) apply(first), IPSMP_EACH_6_(apply, __VA_ARGS__)
#define IPSMP_EACH_8_(apply, first, ...) apply(first), IPSMP_EACH_7_(apply, __VA_ARGS__)
#define IPSMP_EACH_9_(apply, first, ...) apply(first), IPSMP_EACH_8_(apply, __VA_ARGS__)
#define IPSMP_EACH_10_(apply, first, ...) apply(first), IPSMP_EACH_9_(apply, __VA_ARGS__)
#define IPSMP_EACH_11_(apply, first, ...) apply(first), IPSMP_EACH_10_(apply, __VA_ARGS__)
#define IPSMP_EACH_12_(apply, first, ...) apply(first), IPSMP_EACH_11_(apply, __VA_ARGS__)

#endif
