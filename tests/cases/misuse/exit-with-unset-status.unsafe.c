// Unsafe: the status was never written (C17 6.3.2.1p2).
// flags: --check uninitialised
#include <stdlib.h>
int main(void) {
  int status;
  exit(status);
}
