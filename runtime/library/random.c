/* The seeds of `rand` and its kin. A result is an input, unless a new seed may have made it a repeat. */
#include "threads.h"

static int has_drawn, may_repeat;

static void reseed(void) {
  __ipsmp_inside();
  may_repeat = has_drawn;
  TOUCH(&has_drawn);
}

MODEL void srand(unsigned seed) { reseed(); }
MODEL void srandom(unsigned seed) { reseed(); }
MODEL void srand48(long seed) { reseed(); }

/* ipsmp passes each result of `rand`, `random` and `lrand48` through this. */
int __ipsmp_draw(int input) {
  __ipsmp_inside();
  has_drawn = 1;
  int result = may_repeat ? __ipsmp_approximate("a random number after a second seed") & __INT_MAX__ : input;
  TOUCH(&has_drawn);
  return result;
}

MODEL int rand_r(unsigned *seed) {
  *seed = __ipsmp_approximate("the library function `rand_r`");
  return __ipsmp_approximate("the library function `rand_r`") & __INT_MAX__;
}
