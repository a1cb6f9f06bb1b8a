// The survey must not prove it: the number may end at the terminator, and the byte after that is unwritten or outside.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
int main(void) {
  char line[20], *end;
  if (!fgets(line, sizeof line, stdin)) return 0;
  strtol(line, &end, 10);
  if (end[1]) return 1;
}
