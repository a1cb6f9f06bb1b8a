// An even count that is not 0 is at least 2, and half a count is less than it.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
int main(void) {
  double values[1000];
  int count = 0;
  while (count < 1000 && scanf("%lf", &values[count]) == 1) count++;
  if (count) printf("%g\n", count % 2 ? values[count / 2] : values[count / 2 - 1] + values[count / 2]);
}
