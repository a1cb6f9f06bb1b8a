// flags: --check abort
// safe with: --no-check abort
// no harness: it ends as a failed assertion does
#include <stdlib.h>
int value(void);

int main(void) {
  if (value() == 7) abort();
}
