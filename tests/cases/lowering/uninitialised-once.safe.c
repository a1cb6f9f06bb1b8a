#include <ipsmp.h>

int main(void) {
  int never;
  bool flag;
  int first = never;
  while (__VERIFIER_nondet_bool()) assert(never == first && flag <= 1);
}
