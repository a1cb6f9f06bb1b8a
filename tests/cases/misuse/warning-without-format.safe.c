// Safe: the format of `warn` and `err` may be null.
#include <err.h>

int main(void) {
  warn(0);
  err(1, 0);
}
