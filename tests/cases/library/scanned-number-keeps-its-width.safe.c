// A sign takes one of the places.
#include <assert.h>
#include <stdio.h>
int main(void) {
  int number;
  if (scanf("%3d", &number) == 1) assert(number >= -99 && number <= 999);
}
