/* The seeds of `rand` and its kin. A result is an input, unless a new seed may have made it a repeat. */
#include "model.h"

static int has_drawn, may_repeat;

MODEL void srand(unsigned seed) { may_repeat = has_drawn; }
MODEL void srandom(unsigned seed) { may_repeat = has_drawn; }
MODEL void srand48(long seed) { may_repeat = has_drawn; }

/* ipsmp passes each result of `rand`, `random` and `lrand48` through this. */
int __ipsmp_draw(int input) {
  has_drawn = 1;
  return may_repeat ? __ipsmp_approximate("a random number after a second seed") & __INT_MAX__ : input;
}
