// The check must not hide the execution.
// mentions: "assertion"
// no harness: the sanitiser stops at the size
#include <assert.h>
#include <stdlib.h>
int size(void);

int main(void) {
  int wanted = size();
  if (wanted >= 0) return 0;
  free(malloc(wanted));
  assert(0);
}
