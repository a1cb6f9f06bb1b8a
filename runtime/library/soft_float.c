/* IEEE 754 in integers, for x87's `long double` and for programs that change the rounding mode.
 * ipsmp runs it, and takes its results for arbitrary in the clauses. A float is passed as its low 64 bits and the rest. */
#include "model.h"

typedef unsigned _BitInt(128) wide;

/* ipsmp knows these numbers. */
enum operation { FLOAT_ADD, FLOAT_SUBTRACT, FLOAT_MULTIPLY, FLOAT_DIVIDE, FLOAT_ROOT, FLOAT_TO_WHOLE, FLOAT_CONVERT, FLOAT_OF_NATURAL, FLOAT_OF_INTEGER };
enum relation { IS_EQUAL = 1, IS_GREATER = 2, IS_LESS = 4, IS_UNORDERED = 8 };
/* As on x86. */
enum { TO_NEAREST = 0, DOWNWARD = 0x400, UPWARD = 0x800, TOWARD_ZERO = 0xc00 };

static int __ipsmp_rounding_mode;
static unsigned __ipsmp_high_bits;

MODEL int fegetround(void) { return __ipsmp_rounding_mode; }
/* For ipsmp itself, as a program may define the other. */
MODEL int __ipsmp_rounding(void) { return __ipsmp_rounding_mode; }

/* `FLT_ROUNDS`, which numbers the modes in another way. */
MODEL int __ipsmp_get_rounding(void) {
  int mode = __ipsmp_rounding_mode;
  return mode == TOWARD_ZERO ? 0 : mode == TO_NEAREST ? 1 : mode == UPWARD ? 2 : 3;
}

MODEL int fesetround(int mode) {
#if !defined __x86_64__ && !defined __i386__
  __ipsmp_unsupported("a rounding mode on this target");
#endif
  if (mode & ~TOWARD_ZERO) return 1;
  __ipsmp_rounding_mode = mode;
  return 0;
}

/* A finite one is `significand * 2^exponent`. The lowest bit of an inexact significand is set. */
struct real {
  enum { FINITE, ENDLESS, NO_NUMBER } kind;
  int is_negative, exponent;
  wide significand;
};

static int precision_of(int width) { return width == 32 ? 24 : width == 64 ? 53 : 64; }
static int bias_of(int width) { return width == 32 ? 127 : width == 64 ? 1023 : 16383; }
/* x87 stores the leading bit. */
static int stored_bits(int width) { return precision_of(width) - (width != 80); }
static int is_nought(const struct real *x) { return x->kind == FINITE && !x->significand; }

static void move_leading_bit(struct real *x, int place) {
  if (!x->significand) return;
  magnitude high = x->significand >> 64;
  int shift = place - (high ? 127 - __builtin_clzll(high) : 63 - __builtin_clzll(x->significand));
  x->significand <<= shift, x->exponent -= shift;
}

static void unpack(struct real *x, int width, magnitude low, unsigned high) {
  wide bits = (wide)high << 64 | low, leading = (wide)1 << (precision_of(width) - 1);
  int biased = bits >> stored_bits(width) & (2 * bias_of(width) + 1);
  x->is_negative = bits >> (width - 1) & 1;
  x->significand = bits & (leading - 1);
  x->kind = biased != 2 * bias_of(width) + 1 ? FINITE : x->significand ? NO_NUMBER : ENDLESS;
  if (width == 80 && !(bits & leading) != !biased) __ipsmp_unsupported("a `long double` that is not in normal form");
  if (biased) x->significand |= leading;
  x->exponent = (biased ? biased : 1) - bias_of(width) - precision_of(width) + 1;
  move_leading_bit(x, 63);
}

static int rounds_outward(const struct real *x) { return __ipsmp_rounding_mode == (x->is_negative ? DOWNWARD : UPWARD); }

/* Makes it a multiple of 2^`exponent`. */
static void round_to(struct real *x, int exponent) {
  int dropped = exponent - x->exponent;
  if (dropped <= 0) return;
  wide kept = dropped < 128 ? x->significand >> dropped : 0;
  wide rest = dropped < 128 ? x->significand << (128 - dropped) : dropped == 128 ? x->significand : x->significand != 0;
  wide half = (wide)1 << 127;
  kept += __ipsmp_rounding_mode == TO_NEAREST ? rest > half || (rest == half && kept & 1) : rest && rounds_outward(x);
  x->significand = kept, x->exponent = exponent;
}

static magnitude pack(struct real *x, int width) {
  int precision = precision_of(width), bias = bias_of(width), biased = 2 * bias + 1;
  wide leading = (wide)1 << (precision - 1);
  if (x->kind == FINITE) {
    move_leading_bit(x, 127);
    int scale = x->exponent + 127 < 1 - bias ? 1 - bias : x->exponent + 127;
    round_to(x, scale - precision + 1);
    if (x->significand == 2 * leading) x->significand = leading, scale++;
    if (scale <= bias || !x->significand) biased = x->significand >= leading ? scale + bias : 0;
    else if (__ipsmp_rounding_mode == TO_NEAREST || rounds_outward(x)) x->kind = ENDLESS;
    else biased--, x->significand = 2 * leading - 1;
  }
  if (x->kind == NO_NUMBER) x->is_negative = __ipsmp_choose_int() & 1;
  if (x->kind != FINITE) x->significand = x->kind == ENDLESS ? leading : leading + leading / 2;
  wide bits = (wide)x->is_negative << (width - 1) | (wide)biased << stored_bits(width);
  bits |= width == 80 ? x->significand : x->significand & (leading - 1);
  __ipsmp_high_bits = bits >> 64;
  return bits;
}

static int is_smaller(const struct real *x, const struct real *y) {
  if (x->kind != y->kind || x->kind == ENDLESS) return x->kind < y->kind;
  if (!x->significand || !y->significand || x->exponent == y->exponent) return x->significand < y->significand;
  return x->exponent < y->exponent;
}

static void add_reals(struct real *x, struct real *y) {
  int cancels = x->is_negative != y->is_negative;
  if (is_smaller(x, y)) {
    struct real smaller = *x;
    *x = *y, *y = smaller;
  }
  if (x->kind == ENDLESS) {
    if (y->kind == ENDLESS && cancels) x->kind = NO_NUMBER;
    return;
  }
  move_leading_bit(x, 126), move_leading_bit(y, 126);
  unsigned distance = x->exponent - y->exponent;
  wide aligned = distance < 128 ? y->significand >> distance : 0;
  aligned |= (distance < 128 ? aligned << distance : 0) != y->significand;
  x->significand = cancels ? x->significand - aligned : x->significand + aligned;
  if (cancels && !x->significand) x->is_negative = __ipsmp_rounding_mode == DOWNWARD;
}

static void multiply_reals(struct real *x, const struct real *y) {
  x->is_negative ^= y->is_negative;
  if (x->kind == ENDLESS || y->kind == ENDLESS) x->kind = is_nought(x) || is_nought(y) ? NO_NUMBER : ENDLESS;
  else x->significand *= y->significand, x->exponent += y->exponent;
}

static void divide_reals(struct real *x, const struct real *y) {
  x->is_negative ^= y->is_negative;
  if (x->kind == ENDLESS || is_nought(y)) x->kind = y->kind == ENDLESS || is_nought(x) ? NO_NUMBER : ENDLESS;
  else if (y->kind == ENDLESS) x->significand = 0;
  else {
    wide dividend = x->significand << 64, rest = dividend % y->significand << 8;
    x->significand = (dividend / y->significand << 8 | rest / y->significand) << 1 | (rest % y->significand != 0);
    x->exponent -= y->exponent + 73;
  }
}

/* Digit by digit, to 70 bits. */
static void root_of_real(struct real *x) {
  if (x->is_negative && !is_nought(x)) x->kind = NO_NUMBER;
  if (x->kind != FINITE) return;
  move_leading_bit(x, 126);
  if (x->exponent & 1) move_leading_bit(x, 127);
  wide root = 0, rest = 0;
  for (int i = 0; i < 70; i++, x->significand <<= 2) {
    rest = rest << 2 | x->significand >> 126, root <<= 1;
    if (rest > 2 * root) rest -= 2 * root + 1, root++;
  }
  x->significand = root << 1 | (rest != 0), x->exponent = x->exponent / 2 - 7;
}

magnitude __ipsmp_float_operate(int operation, int from, int to, magnitude low, unsigned high, magnitude other_low, unsigned other_high) {
  struct real x, y;
  unpack(&x, from, low, high), unpack(&y, from, other_low, other_high);
  y.is_negative ^= operation == FLOAT_SUBTRACT;
  if (x.kind == NO_NUMBER || y.kind == NO_NUMBER) x.kind = NO_NUMBER;
  else if (operation <= FLOAT_SUBTRACT) add_reals(&x, &y);
  else if (operation == FLOAT_MULTIPLY) multiply_reals(&x, &y);
  else if (operation == FLOAT_DIVIDE) divide_reals(&x, &y);
  else if (operation == FLOAT_ROOT) root_of_real(&x);
  else if (operation == FLOAT_TO_WHOLE && x.kind == FINITE) round_to(&x, 0);
  return pack(&x, to);
}

/* Of the last result. */
unsigned __ipsmp_float_high_bits(void) { return __ipsmp_high_bits; }

int __ipsmp_float_compare(int width, magnitude low, unsigned high, magnitude other_low, unsigned other_high) {
  struct real x, y;
  unpack(&x, width, low, high), unpack(&y, width, other_low, other_high);
  if (x.kind == NO_NUMBER || y.kind == NO_NUMBER) return IS_UNORDERED;
  int is_below = is_smaller(&x, &y), is_level = !is_below && !is_smaller(&y, &x);
  if (is_level && (is_nought(&x) || x.is_negative == y.is_negative)) return IS_EQUAL;
  return (x.is_negative != y.is_negative ? x.is_negative : is_below != x.is_negative) ? IS_LESS : IS_GREATER;
}

/* Its bit in the mask of `llvm.is.fpclass`. */
int __ipsmp_float_class(int width, magnitude low, unsigned high) {
  struct real x;
  unpack(&x, width, low, high);
  if (x.kind == NO_NUMBER) return x.significand >> 62 & 1 ? 2 : 1;
  int rank = x.kind == ENDLESS ? 3 : !x.significand ? 0 : x.exponent + 63 < 1 - bias_of(width) ? 1 : 2;
  return 1 << (x.is_negative ? 5 - rank : 6 + rank);
}

magnitude __ipsmp_float_from_integer(int width, magnitude value, int is_signed) {
  int is_negative = is_signed && (long long)value < 0;
  struct real x = {FINITE, is_negative, 0, is_negative ? -value : value};
  return pack(&x, width);
}

enum { LONG_BIAS = 16383, LONG_SIGN = 0x8000 };

static int long_exponent(unsigned high) { return (int)(high & (LONG_SIGN - 1)) - LONG_BIAS; }

/* Far enough from both ends that a product or a quotient of two is normal. */
static int is_moderate(magnitude low, unsigned high) {
  return low >> 63 && long_exponent(high) > -LONG_BIAS / 4 && long_exponent(high) < LONG_BIAS / 4;
}

/* For the clauses: the high bits of a `long double` result that is sure to be normal, or else -1. `any` is arbitrary. */
int __ipsmp_float_estimate(int operation, magnitude low, unsigned high, magnitude other_low, unsigned other_high, unsigned any) {
  int least = 0, most = 64, is_negative = operation == FLOAT_OF_INTEGER && (long long)low < 0;
  if (operation == FLOAT_MULTIPLY || operation == FLOAT_DIVIDE) {
    if (!is_moderate(low, high) || !is_moderate(other_low, other_high)) return -1;
    least = long_exponent(high) + (operation == FLOAT_MULTIPLY ? long_exponent(other_high) : -long_exponent(other_high) - 1);
    most = least + 2, is_negative = (high ^ other_high) & LONG_SIGN;
  } else if (operation < FLOAT_OF_NATURAL || !low) {
    return -1;
  }
  int exponent = long_exponent(any);
  return (is_negative ? LONG_SIGN : 0) + LONG_BIAS + (exponent < least || exponent > most ? least : exponent);
}

/* Whether an integer type holds the whole part of a `long double`. It has no loop, so the clauses can have it too. */
int __ipsmp_check_float(magnitude low, unsigned high, int bits, int is_signed) {
  int exponent = long_exponent(high);
  if (!(high & LONG_SIGN)) return exponent < bits - is_signed;
  if (!is_signed) return exponent < 0;
  return exponent < bits - 1 || (exponent == bits - 1 && low >> (64 - bits) == 1ULL << (bits - 1));
}

magnitude __ipsmp_float_to_integer(int width, magnitude low, unsigned high, int bits, int is_signed) {
  struct real x;
  unpack(&x, width, low, high);
  magnitude whole = x.exponent > -64 && x.exponent <= 0 ? x.significand >> -x.exponent : 0;
  magnitude most = -1ULL >> (64 - bits + is_signed), limit = !x.is_negative ? most : is_signed ? most + 1 : 0;
  if (x.kind != FINITE || (x.significand && x.exponent > 0) || whole > limit) __builtin_unreachable();
  return x.is_negative ? -whole : whole;
}

#if __LDBL_MANT_DIG__ == 64
MODEL long double fabsl(long double x) { return __builtin_fabsl(x); }
MODEL long double copysignl(long double x, long double y) { return __builtin_copysignl(x, y); }
#endif
