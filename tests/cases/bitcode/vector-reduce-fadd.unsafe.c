// The sum is 64.
// as bitcode: -O2
#include <assert.h>
float values[64];
__attribute__((noinline)) float total(int count) {
  float sum = 0;
#pragma clang loop vectorize(enable)
  for (int i = 0; i < count; i++) sum += values[i];
  return sum;
}
volatile int count = 64;
int main(void) {
  for (int i = 0; i < 64; i++) values[i] = 1;
  assert(total(count) < 10);
}
