#include <ipsmp.h>
#include <stdio.h>
#include <stdlib.h>

int main(void) {
  int cells[2] = {1, 2};
  unsigned char small = 9;
  int count = scanf("%d %hhu", &cells[1], &small);
  assert(cells[0] == 1 && count <= 2 && (count == 2 || small == 9) && rand() >= 0 && getchar() >= EOF);
}
