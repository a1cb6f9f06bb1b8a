// Each round has a new variable.
#include <ipsmp.h>

int main(void) {
  for (int round = 0; round < 2; round++) {
    int fresh;
    if (round) assert(fresh == 5);
    fresh = 5;
  }
}
