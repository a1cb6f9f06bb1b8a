// The survey must not prove it: a pointer from a member keeps its limit in an array.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdlib.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
struct both { char first[4], second[4]; };
static void set(char **all, int i) { all[i][4] = 1; }
int main(void) {
  struct both b = {0};
  char plain[8], *all[6];
  for (int i = 0; i < 6; i++) all[i] = i == 3 ? b.first : plain;
  set(all, in(0, 5));
}
