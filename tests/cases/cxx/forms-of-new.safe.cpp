// flags: --check leak
#include <assert.h>
#include <new>

struct alignas(64) line { char bytes[64]; };
static unsigned long too_many() { return -1; }

int main() {
  assert(!new (std::nothrow) char[too_many()]);
  delete new (std::nothrow) int;
  line *lines = new line[2];
  assert((unsigned long)lines % 64 == 0);
  delete[] lines;
}
