// The survey must not prove it: `fread` may store fewer items than were asked for.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
int nondet_int(void);
int main(void) {
  int items[8];
  size_t count = fread(items, sizeof *items, 8, stdin);
  if (count < 8 && items[count]) return 1;
}
