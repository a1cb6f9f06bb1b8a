/* `sscanf` of integers, characters and strings. ipsmp runs these models, and approximates them in the clauses. */
#include "model.h"

typedef __builtin_va_list list;

/* Returns the end of the number, or null. As in glibc, a `0x` is taken even if no digit follows. */
static const char *scan_integer(const char *at, int width, char letter, magnitude *result) {
  int base = letter == 'i' ? 0 : letter == 'o' ? 8 : lowered(letter) == 'x' ? 16 : 10, is_signed = letter == 'd' || letter == 'i';
  int is_negative = *at == '-', has_digit = 0, is_too_large = 0;
  if (*at == '-' || *at == '+') at++, width--;
  if (width && *at == '0') {
    at++, width--, has_digit = 1;
    if (width && lowered(*at) == 'x' && (base == 0 || base == 16)) at++, width--, base = 16;
    if (base == 0) base = 8;
  }
  if (base == 0) base = 10;
  magnitude value = 0, most = *result >> is_signed, limit = most + (is_signed && is_negative);
  for (int digit; width && (digit = digit_value(*at)) < base; at++, width--, has_digit = 1) {
    if (value > (limit - digit) / base) is_too_large = 1;
    else value = value * base + digit;
  }
  if (is_too_large) __ipsmp_errno = OUT_OF_RANGE;
  *result = !is_too_large ? (is_negative ? -value : value) : is_signed && is_negative ? -limit : limit;
  return has_digit ? at : 0;
}

/* `set` follows the bracket, and any `^`. */
static const char *end_of_set(const char *set) {
  if (*set == ']') set++;
  while (*set && *set != ']') set++;
  if (!*set) __ipsmp_unsupported("a format of `sscanf` whose set has no end");
  return set;
}

static int is_in_set(unsigned char c, const unsigned char *set, const unsigned char *end) {
  for (const unsigned char *at = set; at < end; at++) {
    int is_range = *at == '-' && at > set && at + 1 < end && at[-1] <= at[1];
    if (is_range ? at[-1] <= c && c <= at[1] : *at == c) return 1;
  }
  return 0;
}

/* Returns the end of the characters, or null. */
static const char *scan_text(const char *at, int width, char letter, const char **format, char *target, int is_skipped) {
  int is_excluded = letter == '[' && **format == '^', length = 0;
  const char *set = *format + is_excluded, *end = letter == '[' ? end_of_set(set) : 0;
  if (end) *format = end + 1;
  for (; length < width && at[length]; length++) {
    if (end ? is_in_set(at[length], (const void *)set, (const void *)end) == is_excluded : letter == 's' && is_space(at[length])) break;
    if (!is_skipped) target[length] = at[length];
  }
  if (!is_skipped && length && letter != 'c') target[length] = 0;
  return length ? at + length : 0;
}

static int scan(const char *text, const char *format, list given) {
  list rest;
  __builtin_va_copy(rest, given);
  const char *at = text;
  int stored = 0;
  while (*format) {
    char c = *format++;
    if (is_space(c) || (c == '%' && *format == '%'))
      while (is_space(*at)) at++;
    if (is_space(c)) continue;
    if (c != '%' || *format == '%') {
      format += c == '%';
      if (!*at) return stored ? stored : -1;
      if (*at++ != c) return stored;
      continue;
    }
    int is_skipped = *format == '*';
    format += is_skipped;
    int width = read_decimal(&format);
    const char *before_size = format;
    int size = read_size(&format), is_plain = format == before_size;
    char letter = *format++;
    int is_text = is_plain && (letter == 'c' || letter == 's' || letter == '[');
    int is_integer = letter == 'd' || letter == 'i' || letter == 'u' || letter == 'o' || lowered(letter) == 'x';
    if (!is_text && !is_integer && letter != 'n') __ipsmp_unsupported("`sscanf` of a float, a pointer or wide characters");
    void *target = is_skipped ? 0 : __builtin_va_arg(rest, void *);
    if (letter == 'n') {
      if (!is_skipped) store_integer(target, size, at - text);
      continue;
    }
    if (letter != 'c' && letter != '[')
      while (is_space(*at)) at++;
    if (!*at) return stored ? stored : -1;
    if (!width) width = letter == 'c' ? 1 : __INT_MAX__;
    magnitude value = size == 8 ? -1ULL : -1UL;
    at = is_text ? scan_text(at, width, letter, &format, target, is_skipped) : scan_integer(at, width, letter, &value);
    if (!at) return stored;
    if (is_integer && !is_skipped) store_integer(target, size, value);
    stored += !is_skipped;
  }
  return stored;
}

MODEL int __ipsmp_vsscanf(const char *text, const char *format, list rest) { return scan(text, format, rest); }

MODEL int __ipsmp_sscanf(const char *text, const char *format, ...) {
  list rest;
  __builtin_va_start(rest, format);
  return scan(text, format, rest);
}
