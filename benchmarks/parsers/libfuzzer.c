/* Makes the harness that the macro HARNESS names a target for libFuzzer. A size is that of the rest of the input. */
#include <setjmp.h>
#include <stdlib.h>

static jmp_buf end_of_run;
#define exit(status) longjmp(end_of_run, 1)
#define main harness
#include HARNESS

static const uint8_t *rest;
static size_t rest_size;

void __VERIFIER_nondet_memory(void *block, size_t size) {
  size_t taken = size < rest_size ? size : rest_size;
  memset(block, 0, size);
  memcpy(block, rest, taken);
  rest += taken;
  rest_size -= taken;
}

size_t nondet_size(void) { return rest_size; }

int nondet_int(void) {
  int value;
  __VERIFIER_nondet_memory(&value, sizeof value);
  return value;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  rest = data;
  rest_size = size;
  if (!setjmp(end_of_run)) harness();
  while (input_count > 0) free(inputs[--input_count]);
  return 0;
}
