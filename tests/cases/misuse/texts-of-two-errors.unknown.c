// Unknown: the second text need not overwrite the first.
#include <assert.h>
#include <errno.h>
#include <string.h>

int main(void) {
  char *one = strerror(ENOENT), *other = strerror(EACCES);
  assert(one[0] == other[0]);
}
