// Every way in which a calling convention passes a struct.
#include <stdbool.h>
#include <string.h>

#include "check.h"

struct Pair { int x, y; };
struct Shorts { short a, b, c; };
struct Mixed { long a; int b; };
struct Floats { float a, b; };
struct Triple { int a, b, c; };
struct Large { long cells[5]; };
struct Flags { unsigned char c; bool b; };
struct Padded { char c; int i; };
struct Bits { unsigned low : 3; int middle : 7; unsigned high : 14; };
struct Nested { struct { char a, b; } inner; short s; };
struct Both { double d; int *p; };
union Either { struct Padded padded; long long whole; };

#define APART __attribute__((noinline))
APART struct Pair swap(struct Pair p) { return (struct Pair){p.y, p.x}; }
APART struct Shorts rotate(struct Shorts s) { return (struct Shorts){s.b, s.c, s.a}; }
APART struct Mixed negate(struct Mixed m) { m.a = -m.a; m.b = -m.b; return m; }
APART struct Floats halve(struct Floats f) { f.a /= 2; f.b /= 2; return f; }
APART struct Triple sums(struct Triple t) { t.b += t.a; t.c += t.b; return t; }
APART struct Large bump(struct Large l) { l.cells[4]++; return l; }
APART struct Flags flip(struct Flags f) { f.b = !f.b; f.c++; return f; }
APART struct Padded pad(struct Padded p) { p.i += p.c; return p; }
APART struct Bits step(struct Bits b) { b.low++; b.middle--; return b; }
APART struct Nested dig(struct Nested n) { n.s = n.inner.a - n.inner.b; return n; }
APART struct Both follow(struct Both b) { b.d += *b.p; return b; }
APART union Either same(union Either e) { return e; }
APART struct Pair indirect(struct Pair p) { p.x -= p.y; return p; }
APART long long punned(void) { struct Pair p = {HIDE(1), 2}; long long whole; memcpy(&whole, &p, 8); return whole; }

struct Pair table[2] = {{1, -2}, {-3, 4}};

int main(void) {
  struct Pair p = swap(swap(swap(table[HIDE(1)])));
  assert(p.x == 4 && p.y == -3);
  struct Shorts s = rotate((struct Shorts){HIDE(-1), 2, -3});
  assert(s.a == 2 && s.b == -3 && s.c == -1);
  struct Mixed m = negate((struct Mixed){HIDE(5), -6});
  assert(m.a == -5 && m.b == 6);
  struct Floats f = halve((struct Floats){HIDE(3), -1});
  assert(f.a == 1.5f && f.b == -0.5f);
  struct Triple t = sums((struct Triple){HIDE(-1), -2, -3});
  assert(t.a == -1 && t.b == -3 && t.c == -6);
  struct Large before = {{1, 2, 3, 4, HIDE(5)}}, after = bump(before);
  assert(before.cells[4] == 5 && after.cells[4] == 6 && after.cells[0] == 1);
  struct Flags flags = flip((struct Flags){HIDE(199), false});
  assert(flags.c == 200 && flags.b);
  assert(pad((struct Padded){HIDE(-2), 9}).i == 7);
  struct Bits bits = step((struct Bits){HIDE(7), 0, 9999});
  assert(bits.low == 0 && bits.middle == -1 && bits.high == 9999);
  assert(dig((struct Nested){{HIDE(1), 3}, 0}).s == -2);
  int two = HIDE(2);
  assert(follow((struct Both){0.5, &two}).d == 2.5);
  assert(same((union Either){.whole = HIDE(0x1122334455667788)}).whole == 0x1122334455667788);
  assert(HIDE(&indirect)(p).x == 7);
  assert(punned() == 0x200000001);
  reach_error();
}
