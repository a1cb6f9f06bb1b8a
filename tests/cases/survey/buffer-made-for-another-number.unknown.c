// The survey must not prove it: the next number may have a further digit.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
  int length = snprintf(NULL, 0, "%s.%d", argv[0], argc);
  char *name = length < 0 ? NULL : malloc((size_t)length + 1);
  if (name) sprintf(name, "%s.%d", argv[0], argc + 1), puts(name);
  free(name);
}
