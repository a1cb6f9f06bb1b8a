// mentions: whose size is unknown
#include <ipsmp.h>

extern int table[];

int main(void) {
  assert(table[3] == 0);
}
