// flags: --engine explore
// States that differ only in the order of allocation are one state.
#include <ipsmp.h>
#include <stdlib.h>

int main(void) {
  int *cell = calloc(1, sizeof(int));
  while (__VERIFIER_nondet_int()) {
    int *next = malloc(sizeof(int));
    *next = 1 - *cell;
    free(cell);
    cell = next;
  }
  assert(*cell <= 1);
}
