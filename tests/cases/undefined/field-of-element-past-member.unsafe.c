// safe with: -DCOUNT=2
// no harness: clang allows this index, as for an address
#ifndef COUNT
#define COUNT 3
#endif
struct { struct { int x, y; } ends[2], middle; } line;
unsigned pick(void);

int main(void) { (&line.ends[pick() % COUNT])->y = 1; }
