// The survey must not prove it: 9,999 terms of six digits overflow.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
int main(void) {
  int count, total = 0;
  if (scanf("%4d", &count) != 1) return 1;
  for (int i = 0, term; i < count && scanf("%6d", &term) == 1; i++) total += term;
  printf("%d\n", total);
}
