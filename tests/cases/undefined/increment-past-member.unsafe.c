// safe with: -DCOUNT=3
// no harness: clang allows this index, as for an address
#ifndef COUNT
#define COUNT 4
#endif
struct { unsigned counts[3], total; } table;
unsigned pick(void);

int main(void) { table.counts[pick() % COUNT]++; }
