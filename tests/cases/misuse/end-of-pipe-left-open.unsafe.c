// Unsafe: only one end of the pipe is closed.
// flags: --check leak
// mentions: an open descriptor
#include <unistd.h>
int main(void) {
  int ends[2];
  if (!pipe(ends)) close(ends[0]);
}
