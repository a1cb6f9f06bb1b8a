// Widening gives the carry any value, and narrowing takes that back.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
int main(void) {
  int carry = 0;
  for (int c; (c = getchar()) != EOF;) carry = (carry + c - '0') / 10;
  printf("%d\n", carry);
}
