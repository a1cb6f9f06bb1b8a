// Unsafe: `array_copy` leaves open what its source does not cover.
// no harness: no other compiler has these built-ins
// safe with: -DCOPY=__CPROVER_array_replace
#ifndef COPY
#define COPY __CPROVER_array_copy
#endif

void *malloc(__CPROVER_size_t);

int main(void) {
  char *zeroes = __CPROVER_allocate(4, 1), two[2] = {1, 2};
  COPY(zeroes, two);
  __CPROVER_assert(__CPROVER_signf(-0.0f) && __CPROVER_isinfd(1e308 * 10) && !__CPROVER_isnand(0), "floats");
  __CPROVER_assert(zeroes[1] == 2 && zeroes[3] == 0, "the rest is kept");
}
