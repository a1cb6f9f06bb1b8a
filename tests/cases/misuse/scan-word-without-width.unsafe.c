// Unsafe: the input may hold a longer word (C17 7.21.6.2p12).
// safe with: -DWIDTH="7"
#include <stdio.h>
#ifndef WIDTH
#define WIDTH
#endif
int main(void) {
  char word[8];
  return scanf("%" WIDTH "s", word) != 1;
}
