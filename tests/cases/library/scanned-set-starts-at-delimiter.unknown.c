// It is right: the second set starts at the character that has ended the first.
#include <assert.h>
#include <stdio.h>
int main(void) {
  char rest[9];
  assert(scanf("%*[^\n]%8[^\n]", rest) != 1);
}
