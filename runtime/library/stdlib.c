/* <stdlib.h> and <arpa/inet.h>. */
#include "model.h"

typedef int comparison(const void *, const void *);

/* Reads a number of a type whose greatest value is `most`. The result has that type's low bits. */
static magnitude read_number(const char *text, char **end, int base, magnitude most, int is_signed) {
  if (base < 0 || base == 1 || base > 36) __ipsmp_unsupported("a number read in an invalid base");
  if (IS_VAGUE(text)) {
    magnitude any;
    __ipsmp_choose_bytes(&any, sizeof any);
    return skim_number(text, end), any;
  }
  const char *at = text;
  while (is_space(*at)) at++;
  int is_negative = *at == '-';
  if (*at == '-' || *at == '+') at++;
  if ((base == 0 || base == 16) && at[0] == '0' && lowered(at[1]) == 'x' && digit_value(at[2]) < 16) {
    at += 2;
    base = 16;
  }
  if (base == 0) base = *at == '0' ? 8 : 10;

  const char *first = at;
  magnitude value = 0, limit = most + (is_signed && is_negative);
  int is_too_large = 0;
  for (int digit; (digit = digit_value(*at)) < base; at++) {
    if (value > (limit - digit) / base) is_too_large = 1;
    else value = value * base + digit;
  }
  if (end) *end = (char *)(at == first ? text : at);
  if (!is_too_large) return is_negative ? -value : value;
  fail_with(OUT_OF_RANGE);
  return is_signed && is_negative ? -limit : limit;
}

MODEL int atoi(const char *text) { return read_number(text, 0, 10, __LONG_MAX__, 1); }
MODEL long atol(const char *text) { return read_number(text, 0, 10, __LONG_MAX__, 1); }
MODEL long long atoll(const char *text) { return read_number(text, 0, 10, __LONG_LONG_MAX__, 1); }
MODEL long strtol(const char *text, char **end, int base) { return read_number(text, end, base, __LONG_MAX__, 1); }
MODEL unsigned long strtoul(const char *text, char **end, int base) { return read_number(text, end, base, -1UL, 0); }
MODEL magnitude strtoull(const char *text, char **end, int base) { return read_number(text, end, base, -1ULL, 0); }

MODEL long long strtoll(const char *text, char **end, int base) {
  return read_number(text, end, base, __LONG_LONG_MAX__, 1);
}

/* Older headers of glibc call these, and never ask for groups of digits. */
MODEL long __strtol_internal(const char *text, char **end, int base, int groups) { return read_number(text, end, base, __LONG_MAX__, 1); }
MODEL unsigned long __strtoul_internal(const char *text, char **end, int base, int groups) { return read_number(text, end, base, -1UL, 0); }
MODEL long long __strtoll_internal(const char *text, char **end, int base, int groups) { return read_number(text, end, base, __LONG_LONG_MAX__, 1); }
MODEL magnitude __strtoull_internal(const char *text, char **end, int base, int groups) { return read_number(text, end, base, -1ULL, 0); }

typedef struct { int quot, rem; } div_t;
typedef struct { long quot, rem; } ldiv_t;
typedef struct { long long quot, rem; } lldiv_t;

MODEL div_t div(int a, int b) { return (div_t){a / b, a % b}; }
MODEL ldiv_t ldiv(long a, long b) { return (ldiv_t){a / b, a % b}; }
MODEL lldiv_t lldiv(long long a, long long b) { return (lldiv_t){a / b, a % b}; }

MODEL int posix_memalign(void **result, size_t alignment, size_t size) {
  if (alignment < sizeof(void *) || alignment & (alignment - 1)) return reported(INVALID);
  void *block = __ipsmp_allocate_aligned(alignment, size);
  if (!block) return reported(NO_MEMORY);
  *result = block;
  return 0;
}

static int sign_of(int order) { return (order > 0) - (order < 0); }

/* C does not say which elements are compared, so each pair is. In a sorted array, that shows whether the order is total. */
static void compare_each_pair(char *first, size_t count, size_t size, comparison *compare) {
  for (size_t one = 0; one < count; one++)
    for (size_t other = one + 1; other < count; other++) {
      int order = compare(first + one * size, first + other * size), reverse = compare(first + other * size, first + one * size);
      REQUIRE(order <= 0 && sign_of(reverse) == -sign_of(order), "gives `qsort` a comparison that is no total order");
    }
}

/* An insertion sort. That is stable, as glibc's is. */
MODEL void qsort(void *array, size_t count, size_t size, comparison *compare) {
  char *first = array, *held = __builtin_alloca(size);
  if (__ipsmp_is_strict() && count > 1) __ipsmp_writes(array, count * size);
  for (size_t sorted = 1; sorted < count; sorted++) {
    for (char *at = first + sorted * size; at > first && compare(at - size, at) > 0; at -= size) {
      __builtin_memcpy(held, at, size);
      __builtin_memcpy(at, at - size, size);
      __builtin_memcpy(at - size, held, size);
    }
  }
  if (__ipsmp_is_strict()) compare_each_pair(first, count, size, compare);
}

/* The elements below the key must come first, and those above it last. */
static void require_partition(const void *key, const char *first, size_t count, size_t size, comparison *compare) {
  int earlier = 1;
  for (size_t at = 0; at < count; at++) {
    int order = sign_of(compare(key, first + at * size));
    REQUIRE(order <= earlier, "gives `bsearch` an array that is out of order");
    earlier = order;
  }
}

MODEL void *bsearch(const void *key, const void *array, size_t count, size_t size, comparison *compare) {
  if (__ipsmp_is_strict() && count) __ipsmp_reads(array, size && count > __SIZE_MAX__ / size ? __SIZE_MAX__ : count * size);
  if (__ipsmp_is_strict() && __ipsmp_checks_misuse()) require_partition(key, array, count, size, compare);
  for (size_t low = 0, high = count; low < high;) {
    size_t middle = low + (high - low) / 2;
    char *element = (char *)array + middle * size;
    int order = compare(key, element);
    if (order == 0) return element;
    if (order < 0) high = middle;
    else low = middle + 1;
  }
  return 0;
}

MODEL unsigned htonl(unsigned value) { return __builtin_bswap32(value); }
MODEL unsigned ntohl(unsigned value) { return __builtin_bswap32(value); }
MODEL unsigned short htons(unsigned short value) { return __builtin_bswap16(value); }
MODEL unsigned short ntohs(unsigned short value) { return __builtin_bswap16(value); }
