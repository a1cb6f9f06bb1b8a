// no harness: it cannot define an array of unknown size
// flags: --no-check all
#include <ipsmp.h>

extern int table[];

int main(void) {
  assert(table[3] == 0);
}
