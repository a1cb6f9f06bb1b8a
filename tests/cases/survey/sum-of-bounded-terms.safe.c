// A sum moves at most so far in each round.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stdio.h>
int main(void) {
  int count, total = 0, odd = 0;
  if (scanf("%4d", &count) != 1) return 1;
  for (int i = 0; i < count; i++) {
    int term;
    if (scanf("%5d", &term) != 1) return 1;
    total += term;
    if (term % 2) odd += 3;
  }
  printf("%d %d\n", total, odd);
}
