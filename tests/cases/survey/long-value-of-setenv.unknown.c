// The assertion fails: only what a program starts with has a limit.
// flags: --engine abstract
#include <assert.h>
#include <stdlib.h>
#include <string.h>

static char value[140000];

int main(void) {
  memset(value, 'a', sizeof value - 1);
  if (setenv("NAME", value, 1)) return 1;
  const char *found = getenv("NAME");
  assert(!found || strlen(found) < 1 << 17);
}
