// It is no inline function of glibc's, so no model takes its place.
#include <assert.h>
#include <stdio.h>
int fputc_unlocked(int byte, FILE *stream) {
  assert(!stream->_flags);
  return byte;
}
int main(void) { fputc_unlocked('\n', stderr); }
