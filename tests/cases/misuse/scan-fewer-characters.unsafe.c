// Unsafe: the input may end after one character, which still counts as stored.
// flags: --check uninitialised
// mentions: never written
#include <stdio.h>

int main(void) {
  char code[3];
  if (scanf("%3c", code) == 1 && code[2] == 'x') puts("x");
}
