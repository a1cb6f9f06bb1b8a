// proved by: fuzz explore:paths
#include <ipsmp.h>

int main(void) {
  unsigned hash = 1;
  for (int round = 0; round < 1000; round++) hash = hash * 33 ^ round;
  assert(hash != 0);
}
