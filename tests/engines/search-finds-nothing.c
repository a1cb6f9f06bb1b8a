// proved by: houdini:arrays
// flags: --no-check all
#include <assert.h>

int __VERIFIER_nondet_int(void);
void __VERIFIER_nondet_memory(void *start, __SIZE_TYPE__ size);

static int keys[100000];

int main(void) {
  int wanted = __VERIFIER_nondet_int(), other = __VERIFIER_nondet_int(), at = 99999;
  __VERIFIER_nondet_memory(keys, sizeof keys);
  while (at >= 0 && keys[at] != wanted) at--;
  if (at < 0 && other >= 0 && other < 100000) assert(keys[other] != wanted);
}
