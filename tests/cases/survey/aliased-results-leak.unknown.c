// The survey must not prove it: the second block may overwrite the only pointer to the first.
// flags: --check uninitialised,leak --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
static void two(char **one, char **other) { *one = malloc(1); *other = malloc(1); }
int main(void) {
  char *x, *y = 0;
  two(&x, nondet_int() ? &x : &y);
  free(x);
  free(y);
}
