/* What libFuzzer does with a target, for one input. */
#include "texts.h"

int LLVMFuzzerTestOneInput(const unsigned char *data, size_t size);
size_t __VERIFIER_nondet_size_t(void);
void __VERIFIER_nondet_memory(void *start, size_t size);
void __VERIFIER_assume(int condition);

__attribute__((weak)) int LLVMFuzzerInitialize(int *count, char ***arguments) { return 0; }

MODEL void __ipsmp_fuzz(void) {
  static char name[] = "fuzzer", *vector[] = {name, 0}, **arguments = vector;
  static int count = 1;
  LLVMFuzzerInitialize(&count, &arguments);
  size_t size = __VERIFIER_nondet_size_t();
  __VERIFIER_assume(size <= LONGEST_TEXT);
  unsigned char *data = __ipsmp_allocate_for_ever(size);
  __VERIFIER_nondet_memory(data, size);
  LLVMFuzzerTestOneInput(data, size);
}
