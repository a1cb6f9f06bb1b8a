/* The commonest functions of <wchar.h> on wide strings. A comparison gives -1, 0 or 1. */
#include "model.h"

typedef __WCHAR_TYPE__ wchar_t;

static size_t wide_length_of(const wchar_t *text) {
  size_t length = 0;
  while (text[length]) length++;
  return length;
}

/* More than any object has, if the product overflows. */
static size_t wide_size(size_t count) { return count > __SIZE_MAX__ / sizeof(wchar_t) ? __SIZE_MAX__ : count * sizeof(wchar_t); }

static int order_of_wide(wchar_t left, wchar_t right) { return (left > right) - (left < right); }

MODEL size_t wcslen(const wchar_t *text) { return wide_length_of(text); }
MODEL wchar_t *wmemcpy(wchar_t *target, const wchar_t *source, size_t count) { return __builtin_memcpy(target, source, wide_size(count)); }
MODEL wchar_t *wmemmove(wchar_t *target, const wchar_t *source, size_t count) { return __builtin_memmove(target, source, wide_size(count)); }

MODEL wchar_t *wcscpy(wchar_t *target, const wchar_t *source) {
  REQUIRE(target != source, "copies a string onto itself");
  return __builtin_memcpy(target, source, wide_size(wide_length_of(source) + 1));
}

MODEL wchar_t *wmemset(wchar_t *target, wchar_t character, size_t count) {
  for (size_t at = 0; at < count; at++) target[at] = character;
  return target;
}

MODEL int wcscmp(const wchar_t *left, const wchar_t *right) {
  while (*left && *left == *right) left++, right++;
  return order_of_wide(*left, *right);
}

MODEL int wmemcmp(const wchar_t *left, const wchar_t *right, size_t count) {
  if (__ipsmp_is_strict()) __ipsmp_reads(left, wide_size(count)), __ipsmp_reads(right, wide_size(count));
  for (size_t at = 0; at < count; at++)
    if (left[at] != right[at]) return order_of_wide(left[at], right[at]);
  return 0;
}
