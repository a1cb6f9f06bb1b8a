// proved by: spacer:accelerated houdini:integers
#include <ipsmp.h>

int main(void) {
  int position = 0;
  while (position < 1000000) position += 2;
  assert(position <= 1000001);
}
