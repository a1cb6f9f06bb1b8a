// The function returns all 64 bits, though it also views them as a struct with padding.
// as bitcode: -O0
#include <assert.h>
struct header { char kind; int length; };
static unsigned long decode(int *length) {
  unsigned long word = 0x0000000500007701UL;
  struct header h;
  __builtin_memcpy(&h, &word, sizeof h);
  *length = h.length;
  return word;
}
int main(void) {
  int length;
  assert((decode(&length) & 0xff00) == 0);
}
