// flags: --engine explore
// Equal terms need no solver.
#include <ipsmp.h>

#define LENGTH 3000

int main(void) {
  int from[LENGTH], to[LENGTH];
  for (int i = 0; i < LENGTH; i++) to[i] = from[i];
  for (int i = 0; i < LENGTH; i++) assert(to[i] == from[i]);
}
