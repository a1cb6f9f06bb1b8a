// C from before prototypes.
#include "check.h"

int later();
void abort();

narrow(c, s, f) char c; short s; float f; { return c + s + (int)f; }
no_result(x) { if (x) return 1; }
static abs(x) { return 7; }

main() {
  register i = 2;
  int *cell = malloc(sizeof(int));
  *cell = 3;
  assert(later(i, *cell, 99) == 6 && undeclared(4) == 5 && strlen("four") == 4);
  assert(narrow(257, 65538, 1.5) == 4 && abs(-1) == 7);
  no_result(0);
  switch (i) {
    int skipped;
  case 1 ... 3:
    skipped = 1;
    goto inside;
  }
  while (i < 5) {
    i += 10;
  inside:
    i++;
  }
  assert(i == 14);
  reach_error();
}

int later(a, b) { return a * b; }
int undeclared(a) { return a + 1; }
