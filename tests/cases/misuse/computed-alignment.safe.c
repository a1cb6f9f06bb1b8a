// Safe: each block has the alignment that was asked for.
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <unistd.h>

struct line { _Alignas(64) int count; };

int main(void) {
  struct line *line;
  if (posix_memalign((void **)&line, _Alignof(struct line), sizeof *line)) return 1;
  line->count = 1;
  assert((uintptr_t)aligned_alloc(sysconf(_SC_PAGESIZE), 4096) % 4096 == 0);
}
