// A bit-field keeps its width, though integers are unbounded.
// flags: --integers math
#include <ipsmp.h>

struct Packed { int low : 3; unsigned middle : 20; int high : 9; };
struct Flags { unsigned first : 31, last : 1; };

int main(void) {
  struct Packed packed;
  packed.low = -2, packed.middle = 1000000, packed.high = -200;
  struct Flags flags;
  flags.first = 5, flags.last = 1;
  assert(packed.low == -2 && packed.middle == 1000000 && packed.high == -200 && flags.last == 1 && flags.first == 5);
}
