// What compilers turn into intrinsics, and what else is easy to get wrong on integers.
#include <limits.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>

#include "check.h"

static unsigned rotate(unsigned x, unsigned n) { return x << (n & 31) | x >> (-n & 31); }
static unsigned add_saturating(unsigned a, unsigned b) { return a + b < a ? UINT_MAX : a + b; }
static unsigned subtract_saturating(unsigned a, unsigned b) { return a > b ? a - b : 0; }
static signed char clamp(signed char a, signed char b) { int sum = a + b; return sum > 127 ? 127 : sum < -128 ? -128 : sum; }
static unsigned guarded_shift(unsigned x, unsigned n) { return n < 32 ? x << n : 0; }
static int guarded_sum(int a, int b) { return a < 100 ? a + b : 0; }
static int order(int a, int b) { return (a > b) - (a < b); }
inline int only_inline(int x) { return x + 1; }
extern int only_inline(int x);

int main(void) {
  unsigned pattern = HIDE(0x80f00001u);
  assert(__builtin_popcount(pattern) == 6 && __builtin_parity(pattern) == 0);
  assert(__builtin_clz(pattern >> 4) == 4 && __builtin_ctz(pattern - 1) == 20 && __builtin_ffs(HIDE(0)) == 0);
  assert(__builtin_clzll(HIDE(1ULL)) == 63);
  assert(__builtin_bswap32(pattern) == 0x0100f080 && __builtin_bitreverse8(HIDE(3)) == 0xc0);
  assert(rotate(pattern, HIDE(4)) == 0x0f000018 && rotate(pattern, HIDE(32)) == pattern);
  assert(__builtin_rotateright32(pattern, 4) == 0x180f0000 && __builtin_rotateright32(pattern, HIDE(36)) == 0x180f0000);
  assert(add_saturating(pattern, pattern + HIDE(0)) == UINT_MAX && subtract_saturating(HIDE(1), pattern) == 0);
  assert(clamp(HIDE(100), HIDE(100)) == 127 && clamp(HIDE(-100), HIDE(-100)) == -128 && clamp(HIDE(-1), HIDE(3)) == 2);
  assert(guarded_shift(HIDE(1), HIDE(40)) == 0 && guarded_sum(HIDE(INT_MAX), HIDE(1)) == 0);
  assert(order(HIDE(-1), HIDE(1)) == -1 && abs(HIDE(-5)) == 5 && llabs(HIDE(-(1LL << 40))) == 1LL << 40);

  int result;
  unsigned long long wide;
  assert(__builtin_add_overflow(HIDE(INT_MAX), 1, &result) && result == INT_MIN);
  assert(!__builtin_sub_overflow(HIDE(-1), INT_MAX, &result) && result == INT_MIN);
  assert(__builtin_sub_overflow(HIDE(0ULL), 1ULL, &wide) && wide == ULLONG_MAX);
  assert(__builtin_mul_overflow(HIDE(1ULL << 32), 1ULL << 32, &wide) && wide == 0);
  assert(__builtin_expect(only_inline(HIDE(1)), 0) == 2);

  bool flag = HIDE(256), *pointer = &flag, copy = *pointer;
  copy ^= true;
  assert(flag == 1 && !copy);
  int old = HIDE(1), older = old++;
  assert(older == 1 && old-- == 2 && old == 1);
#ifdef __SIZEOF_INT128__
  __int128 huge = -((__int128)HIDE(3) << 100);
  assert(huge / ((__int128)1 << 99) == -6 && (unsigned __int128)huge >> 127 == 1);
#endif
  _BitInt(7) narrow[2] = {HIDE(-64), 63};
  assert(narrow[HIDE(0)] + narrow[1] == -1);

  atomic_int counter = 5;
  int expected = 7;
  assert(atomic_fetch_add(&counter, 2) == 5 && atomic_compare_exchange_strong(&counter, &expected, 9));
  assert(!atomic_compare_exchange_strong(&counter, &expected, 1) && expected == 9 && --counter == 8);

  typedef int lanes __attribute__((vector_size(16)));
  lanes a = {HIDE(1), 2, 3, 4}, b = a * a - 2, is_less = b < a;
  assert(b[HIDE(3)] == 14 && is_less[0] == -1 && is_less[1] == 0);
  int cells[64], sum = 0, count = HIDE(61);
  for (int i = 0; i < count; i++) cells[i] = i * 3;
  for (int i = 0; i < count; i++) sum += cells[i] > 90 ? 90 : cells[i];
  assert(sum == 4095);
  reach_error();
}
