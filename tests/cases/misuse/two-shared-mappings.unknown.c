// Unknown: the mappings are of the same bytes.
// mentions: two mappings
#include <assert.h>
#include <sys/mman.h>

int main(void) {
  char *one = mmap(0, 1, PROT_WRITE, MAP_SHARED, 0, 0), *other = mmap(0, 1, PROT_WRITE, MAP_SHARED, 0, 0);
  if (one == MAP_FAILED || other == MAP_FAILED) return 0;
  *one = 1, *other = 2;
  assert(*one == 1);
}
