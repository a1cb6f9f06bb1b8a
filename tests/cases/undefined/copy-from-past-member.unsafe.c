// safe with: -DCOUNT=2
// no harness: clang allows this index, as for an address
#ifndef COUNT
#define COUNT 3
#endif
struct Point { int x, y; };
struct { struct Point ends[2], middle; } line;
unsigned pick(void);

int main(void) {
  struct Point point = line.ends[pick() % COUNT];
  return point.x;
}
