// Constants keep the sign that the source gives them, though LLVM's have none.
// flags: --integers math
#include <ipsmp.h>

struct Node { struct Node *next; unsigned char level; signed char change; };
struct Pair { int x, y; };
unsigned char table[2] = {200, 255};
unsigned large = 4000000000u;

static unsigned char same(unsigned char c) { return c; }
static unsigned short most(void) { return 65535; }
static struct Pair swap(struct Pair p) { return (struct Pair){p.y, p.x}; }

int main(void) {
  unsigned char c = 200;
  unsigned u = 3000000000u, chosen = __VERIFIER_nondet_bool() ? 4000000000u : 3000000000u;
  assert(c == 200 && same(250) == 250 && most() == 65535 && table[1] == 255 && large > u && chosen >= u);
  c--, u--;
  assert(c == 199 && u == 2999999999u && u + 3000000000u - u == 3000000000u);
  struct Node last, first = {&last, 130, -3};
  first.next->next = &first;
  first.next->next->next->level = 240;
  assert(last.level == 240 && first.level == 130 && first.change == -3);
  switch (u) {
  case 2999999999u: break;
  default: assert(false);
  }
  int x = __VERIFIER_nondet_int();
  struct Pair p = swap((struct Pair){x, -1});
  assert(p.x == -1 && p.y == x);
}
