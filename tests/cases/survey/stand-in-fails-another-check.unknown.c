// No proof may come of two that assume each other: `strlen` leaves `first` and then `both`, but only after many rounds.
// flags: --keep-going --timeout 2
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
