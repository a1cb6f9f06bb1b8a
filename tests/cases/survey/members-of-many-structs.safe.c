// One summary serves a member wherever it lies, so the fields around it are not smeared.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int any_int(void);
struct number { int count; int *digits; };
struct key { char *name; struct number modulus, exponent; char *note; struct number factors[2]; };
static void make(struct number *n, int count) {
  n->digits = calloc(count, sizeof *n->digits), n->count = count;
  if (!n->digits) exit(1);
}
static void drop(struct number *n) { n->digits[n->count - 1] = 0, free(n->digits); }
int main(void) {
  while (any_int()) {
    struct key key = {.name = "a", .note = "b"};
    make(&key.modulus, 4), make(&key.exponent, 1), make(&key.factors[0], 2), make(&key.factors[1], 3);
    drop(&key.modulus), drop(&key.exponent), drop(&key.factors[0]), drop(&key.factors[1]);
    if (*key.name + *key.note == 0) return 1;
  }
}
