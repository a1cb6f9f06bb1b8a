/* `sprintf` and its kin. ipsmp runs these models, and gives the clauses `__ipsmp_summarise_print` instead. */
#include "threads.h"

typedef __builtin_va_list list;

#define INEXACT_TEXT "the text that `sprintf` makes of a float, a pointer or a wide character"

struct sink {
  char *buffer;
  size_t size, length;
};

struct conversion {
  int is_left, is_padded_with_zeros, is_alternative, width, precision;
  char positive_sign;
};

static void put(struct sink *sink, char c) {
  if (sink->length + 1 < sink->size) sink->buffer[sink->length] = c;
  sink->length++;
}

static void repeat(struct sink *sink, char c, int count) {
  for (; count > 0; count--) put(sink, c);
}

static void put_field(struct sink *sink, struct conversion *how, const char *prefix, int zeros, const char *text, int length) {
  int spaces = how->width - length - zeros - (int)length_of(prefix);
  if (!how->is_left) repeat(sink, ' ', spaces);
  while (*prefix) put(sink, *prefix++);
  repeat(sink, '0', zeros);
  for (int i = 0; i < length; i++) put(sink, text[i]);
  if (how->is_left) repeat(sink, ' ', spaces);
}

static void put_number(struct sink *sink, struct conversion *how, magnitude value, char letter, char sign) {
  char digits[24], prefix[3] = {sign};
  unsigned base = letter == 'o' ? 8 : lowered(letter) == 'x' ? 16 : 10;
  if (base == 16 && how->is_alternative && value) prefix[0] = '0', prefix[1] = letter;
  int length = 0;
  for (; value; value /= base) {
    unsigned digit = value % base;
    digits[sizeof digits - ++length] = '0' + digit + (base == 16) * (digit > 9) * (letter - 'x' + 'a' - '0' - 10);
  }
  int zeros = (how->precision < 0 ? 1 : how->precision) - length;
  if (zeros < 0) zeros = 0;
  if (base == 8 && how->is_alternative && !zeros) zeros = 1;
  int room = how->width - length - (int)length_of(prefix);
  if (how->is_padded_with_zeros && !how->is_left && how->precision < 0 && room > zeros) zeros = room;
  put_field(sink, how, prefix, zeros, digits + sizeof digits - length, length);
}

static void read_flags(const char **format, struct conversion *how) {
  for (;; ++*format) {
    char c = **format;
    if (c == '-') how->is_left = 1;
    else if (c == '0') how->is_padded_with_zeros = 1;
    else if (c == '#') how->is_alternative = 1;
    else if (c == '+' || (c == ' ' && how->positive_sign != '+')) how->positive_sign = c;
    else if (c != ' ' && c != '\'') return;
    if (c == '\'' && __ipsmp_is_strict() && __ipsmp_is_called("setlocale")) __ipsmp_unsupported("digits in groups, in a program that sets a locale");
  }
}

static int read_count(const char **format, list *rest) {
  if (**format != '*') return read_decimal(format);
  ++*format;
  return __builtin_va_arg(*rest, int);
}

static magnitude next_integer(list *rest, int size, int is_signed) {
  if (size == 8) return __builtin_va_arg(*rest, magnitude);
  int value = __builtin_va_arg(*rest, int);
  if (size == 4) return is_signed ? (magnitude)value : (unsigned)value;
  if (size == 2) return is_signed ? (magnitude)(short)value : (unsigned short)value;
  return is_signed ? (magnitude)(signed char)value : (unsigned char)value;
}

/* Whether it has a model of this conversion. */
static int convert(struct sink *sink, const char **format, list *rest) {
  struct conversion how = {.precision = -1};
  read_flags(format, &how);
  how.width = read_count(format, rest);
  if (how.width < 0) how.is_left = 1, how.width = -how.width;
  if (**format == '.') ++*format, how.precision = read_count(format, rest);
  const char *before_size = *format;
  int size = read_size(format), is_plain = *format == before_size;
  char letter = *(*format)++;
  if (letter == 'd' || letter == 'i') {
    magnitude value = next_integer(rest, size, 1);
    if ((long long)value < 0) put_number(sink, &how, -value, letter, '-');
    else put_number(sink, &how, value, letter, how.positive_sign);
  } else if (letter == 'u' || letter == 'o' || letter == 'x' || letter == 'X') {
    put_number(sink, &how, next_integer(rest, size, 0), letter, 0);
  } else if (letter == 'c' && is_plain) {
    char c = __builtin_va_arg(*rest, int);
    put_field(sink, &how, "", 0, &c, 1);
  } else if (letter == 's' && is_plain) {
    const char *text = __builtin_va_arg(*rest, const char *);
    put_field(sink, &how, "", 0, text, length_within(text, how.precision < 0 ? __INT_MAX__ : how.precision));
  } else if (letter == 'n') {
    store_integer(__builtin_va_arg(*rest, void *), size, sink->length);
  } else if (letter == '%') {
    put(sink, '%');
  } else {
    return 0;
  }
  return 1;
}

static int print(char *buffer, size_t size, const char *format, list given) {
  struct sink sink = {buffer, size, 0};
  list rest;
  __builtin_va_copy(rest, given);
  while (*format) {
    char c = *format++;
    if (c != '%') put(&sink, c);
    else if (!convert(&sink, &format, &rest)) {
      if (format[-1] == 'm' && __ipsmp_is_strict()) __ipsmp_unsupported("`%m` in a format that is computed");
      for (; *format; format++)
        if (*format == 'n' && !is_space(format[-1]) && !is_lower(format[-1])) __ipsmp_unsupported("a `%n` after a float");
      if (size) __ipsmp_forget(buffer);
      return __ipsmp_approximate(INEXACT_TEXT);
    }
  }
  if (size) buffer[sink.length < size ? sink.length : size - 1] = 0;
  return sink.length;
}

MODEL int __ipsmp_vsnprintf(char *buffer, size_t size, const char *format, list rest) { return print(buffer, size, format, rest); }
MODEL int __ipsmp_vsprintf(char *buffer, const char *format, list rest) { return print(buffer, -1, format, rest); }

MODEL int __ipsmp_snprintf(char *buffer, size_t size, const char *format, ...) {
  list rest;
  __builtin_va_start(rest, format);
  return print(buffer, size, format, rest);
}

MODEL int __ipsmp_sprintf(char *buffer, const char *format, ...) {
  list rest;
  __builtin_va_start(rest, format);
  return print(buffer, -1, format, rest);
}

/* Any text of `least` to `most` characters. One that is too long for an `int` is an error, which leaves some start of it. */
int __ipsmp_summarise_print(char *buffer, size_t size, int least, int most) {
  int length = __ipsmp_approximate("the length of the text that `sprintf` makes");
  if ((length < least && (length >= 0 || most < __INT_MAX__)) || length > most) length = most;
  if (size) {
    size_t kept = length < 0 ? (unsigned)~length : length;
    kept = __builtin_elementwise_min(__builtin_elementwise_min(kept, (size_t)most), size - 1);
    __ipsmp_choose_bytes(buffer, kept);
    buffer[kept] = 0;
  }
  return length;
}

/* For the survey: the same for a text whose length is known. */
int __ipsmp_print_length(char *buffer, size_t size, size_t length) {
  int is_too_long = length > __INT_MAX__;
  size_t kept = is_too_long ? choose_between(0, __INT_MAX__) : length;
  if (size) {
    if (kept >= size) kept = size - 1;
    __ipsmp_choose_bytes(buffer, kept);
    buffer[kept] = 0;
  }
  if (is_too_long) return -1;
  return length;
}

/* The real text may be shorter. */
static void fill_room(char *buffer, size_t size) {
  __ipsmp_unsure();
  __ipsmp_approximate_bytes(INEXACT_TEXT, buffer, size);
}

/* For a run with a format that has no exact model. It can go on only if the length makes no difference. */
int __ipsmp_approximate_print(char *buffer, size_t size, int least, int most) {
  size_t used = size <= most ? size : most + (size_t)1;
  if (size == __PTRDIFF_MAX__ || !__ipsmp_may_write(buffer, used)) return __ipsmp_summarise_print(buffer, size, least, most);
  __ipsmp_writes(buffer, used <= least ? used : least + (size_t)1);
  fill_room(buffer, used);
  return __ipsmp_approximate(INEXACT_TEXT);
}
