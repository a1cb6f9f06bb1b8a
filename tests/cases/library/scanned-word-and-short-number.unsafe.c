// A word and a number of limited width are inputs.
// no harness: the library chooses what is read
#include <assert.h>
#include <stdio.h>
#include <string.h>
int main(void) {
  char word[8];
  int number;
  if (scanf("%7s %3d", word, &number) == 2) assert(strcmp(word, "go") != 0 || number != -99);
}
