// Safe: these functions are glibc's, and give no arbitrary results.
#include <assert.h>
#include <sys/auxv.h>
#include <sys/sysmacros.h>

int main(void) {
  assert(major(makedev(8, 1)) == 8 && minor(makedev(8, 300)) == 300);
  assert(getauxval(AT_PAGESZ) > 0);
}
