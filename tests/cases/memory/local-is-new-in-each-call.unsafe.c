// An inlined function's array does not remember the previous call.
// flags: --engine bmc:integers
#include <ipsmp.h>

static int read_after(int writes) {
  int cells[2];
  if (writes)
    cells[1] = 7;
  return cells[1];
}

int main(void) {
  int seen[2];
  for (int i = 0; i < 2; i++)
    seen[i] = read_after(i == 0);
  assert(seen[1] != 8);
}
