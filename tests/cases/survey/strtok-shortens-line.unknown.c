// The survey must not prove it: `strtok` may write a terminator into the line.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int nondet_int(void);
int main(void) {
  char line[20];
  if (!fgets(line, sizeof line, stdin)) return 0;
  size_t before = strlen(line);
  strtok(line, " ");
  assert(strlen(line) == before);
}
