// The survey must not prove it: `strncpy` may leave the name without a terminator, so `strlen` leaves the member.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
static int in(int least, int most) { int x = nondet_int(); if (x < least || x > most) exit(0); return x; }
struct entry { char name[8]; long zero; };
int main(void) {
  char line[20];
  struct entry all[10] = {0};
  if (!fgets(line, sizeof line, stdin)) return 0;
  strncpy(all[in(0, 9)].name, line, 8);
  return strlen(all[in(0, 9)].name);
}
