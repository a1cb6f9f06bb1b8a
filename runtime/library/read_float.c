/* `strtod` and its kin. Where the number ends is exact. So is its value, if one rounded operation gives it. */
#include "model.h"

/* The number is `digits` times ten to the `exponent`, unless it is inexact. */
struct number {
  magnitude digits;
  int exponent, is_negative, is_infinite, is_inexact;
};

/* Far beyond what is computed exactly, and far from overflow. */
#define MOST_DIGITS (1ULL << 56)
enum { MOST_EXPONENT = 1000 };

/* Each of these returns the end of what it has read. */
static const char *skip_word(const char *text, const char *word) {
  const char *at = text;
  for (; *word; at++, word++)
    if (lowered(*at) != *word) return text;
  return at;
}

static const char *skip_payload(const char *text) {
  if (*text != '(') return text;
  const char *at = text + 1;
  while (digit_value(*at) < 36 || *at == '_') at++;
  return *at == ')' ? at + 1 : text;
}

static const char *read_digits(const char *at, int base, struct number *number) {
  for (int has_point = 0;; at++) {
    if (*at == '.' && !has_point) has_point = 1;
    else if (digit_value(*at) >= base) return at;
    else if (number->digits > MOST_DIGITS || number->exponent < -MOST_EXPONENT) number->is_inexact = 1;
    else number->digits = 10 * number->digits + digit_value(*at), number->exponent -= has_point;
  }
}

static const char *read_exponent(const char *text, char letter, struct number *number) {
  if (lowered(*text) != letter) return text;
  const char *at = text + 1 + (text[1] == '-' || text[1] == '+');
  if (!is_digit(*at)) return text;
  int value = 0;
  for (; is_digit(*at); at++) {
    if (value > MOST_EXPONENT) number->is_inexact = 1;
    else value = 10 * value + (*at - '0');
  }
  number->exponent += text[1] == '-' ? -value : value;
  return at;
}

static int starts_digits(const char *at, int base) { return digit_value(at[*at == '.']) < base; }

static const char *read_float(const char *text, struct number *number) {
  const char *at = text, *after;
  while (is_space(*at)) at++;
  number->is_negative = *at == '-';
  if (*at == '-' || *at == '+') at++;
  if (at[0] == '0' && lowered(at[1]) == 'x' && starts_digits(at + 2, 16)) {
    number->is_inexact = 1;
    return read_exponent(read_digits(at + 2, 16, number), 'p', number);
  }
  if (starts_digits(at, 10)) return read_exponent(read_digits(at, 10, number), 'e', number);
  if ((after = skip_word(at, "inf")) != at) {
    number->is_infinite = 1;
    return skip_word(after, "inity");
  }
  if ((after = skip_word(at, "nan")) != at) {
    number->is_inexact = 1;
    return skip_payload(after);
  }
  number->is_negative = 0;
  return text;
}

static int any_bits(void) { return __ipsmp_approximate("a float read from text that is long, extreme, hexadecimal or NaN"); }

static double approximated(void) {
  if (any_bits()) __ipsmp_errno = OUT_OF_RANGE;
  union { int halves[2]; double whole; } value = {{any_bits(), any_bits()}};
  return value.whole;
}

static const double powers_of_ten[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                       1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

/* Clinger's fast path: the type holds both the digits and the power exactly, so their product or quotient is rounded
 * once. The sign goes in first, as a directed rounding depends on it. */
#define CONVERT(type, precision, greatest_power)                                                   \
  static type to_##type(const char *text, char **end) {                                            \
    if (IS_VAGUE(text)) return skim_number(text, end), approximated();                             \
    struct number number = {0};                                                                    \
    const char *after = read_float(text, &number);                                                 \
    if (end) *end = (char *)after;                                                                 \
    int power = number.exponent < 0 ? -number.exponent : number.exponent;                          \
    if (number.is_inexact || number.digits > 1ULL << precision || power > greatest_power)          \
      return approximated();                                                                       \
    type value = number.is_infinite ? (type)__builtin_inf() : (type)number.digits;                 \
    if (number.is_negative) value = -value;                                                        \
    type scale = powers_of_ten[power];                                                             \
    return number.exponent < 0 ? value / scale : value * scale;                                    \
  }

CONVERT(float, __FLT_MANT_DIG__, 10)
CONVERT(double, __DBL_MANT_DIG__, 22)

MODEL float strtof(const char *text, char **end) { return to_float(text, end); }
MODEL double strtod(const char *text, char **end) { return to_double(text, end); }
MODEL double atof(const char *text) { return to_double(text, 0); }

/* Older headers of glibc call these, and never ask for groups of digits. */
MODEL float __strtof_internal(const char *text, char **end, int groups) { return to_float(text, end); }
MODEL double __strtod_internal(const char *text, char **end, int groups) { return to_double(text, end); }
