// Unsafe: PROT_NONE allows no access (POSIX mmap).
// safe with: -DPROTECTION=PROT_READ
#include <sys/mman.h>
#ifndef PROTECTION
#define PROTECTION PROT_NONE
#endif
int main(void) {
  char *page = mmap(0, 4096, PROTECTION, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (page == MAP_FAILED) return 1;
  int first = page[0];
  return munmap(page, 4096) + first;
}
