// Safe: the format of `warn` and `err` may be null.
#include <err.h>

int main(void) {
  warn(NULL);
  err(1, NULL);
}
