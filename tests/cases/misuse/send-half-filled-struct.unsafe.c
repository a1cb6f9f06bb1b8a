// Unsafe: `flags` is sent though it was never written.
// flags: --check uninitialised
#include <unistd.h>
struct reply { int code, size, flags; };
int main(void) {
  struct reply r;
  r.code = 200, r.size = 0;
  return write(1, &r, sizeof r) < 0;
}
