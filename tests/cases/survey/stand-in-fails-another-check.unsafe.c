// Unsafe: with `--keep-going`, `strlen` runs out of `first` and then out of `both`, since no byte is zero.
// flags: --keep-going
#include <string.h>
int nondet_int(void);
int main(void) {
  struct { char first[4], second[4]; } both;
  memset(&both, 'a', sizeof both);
  unsigned rounds = 0;
  while (nondet_int()) rounds++;
  if (rounds != 5000000) return 0;
  return strlen(both.first);
}
