// Unsafe: the number may be 9.
// no harness: no other compiler takes this
// safe with: -DMOST=9
#ifndef MOST
#define MOST 8
#endif

int main() {
  unsigned number = nondet_uint();
  __ESBMC_assume(number < 10 && __VERIFIER_nondet_bool());
  __CPROVER_assert(number <= MOST, "it is small");
}
