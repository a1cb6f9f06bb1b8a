/* `asprintf` and `vasprintf`. ipsmp checks the format at the call, and links print.c with this file. */
#include "texts.h"

int __ipsmp_vsnprintf(char *buffer, size_t size, const char *format, __builtin_va_list rest);

static int print_to_new_block(char **result, const char *format, __builtin_va_list rest) {
  __ipsmp_writes(result, sizeof *result);
  int length = __ipsmp_is_summarised() ? __ipsmp_approximate("the length of the text that `asprintf` makes") : __ipsmp_vsnprintf(0, 0, format, rest);
  if (length < 0) return -fail_with(TOO_LARGE);
  char *text = __builtin_malloc(length + (size_t)1);
  if (!text) return -1;
  if (__ipsmp_is_summarised()) choose_text(text, length);
  else __ipsmp_vsnprintf(text, length + (size_t)1, format, rest);
  *result = text;
  return length;
}

MODEL int __ipsmp_vasprintf(char **result, const char *format, __builtin_va_list rest) { return print_to_new_block(result, format, rest); }

MODEL int __ipsmp_asprintf(char **result, const char *format, ...) {
  __builtin_va_list rest;
  __builtin_va_start(rest, format);
  return print_to_new_block(result, format, rest);
}
