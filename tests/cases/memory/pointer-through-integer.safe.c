// A pointer keeps its object while it passes through an integer.
// flags: --engine spacer --data-model ilp32
#include <ipsmp.h>

struct pair { int first, second; };

int main(void) {
  struct pair left = {1, 2}, right = {3, 4};
  int use_left = __VERIFIER_nondet_int();
  unsigned address = (unsigned)(use_left ? &left : &right);
  *(int *)(address + 4) = 9;
  assert(left.first == 1 && right.first == 3);
  assert(use_left ? left.second == 9 && right.second == 4 : left.second == 2 && right.second == 9);
}
