// The survey must not prove it: the struct may start where the array ends.
// flags: --engine abstract
#include <assert.h>
struct cell { int value; };
struct pair { int first; struct cell second; };
static int follows(void *member, void *end) { return (int *)member - 1 == end; }
static int is_after(struct cell *cell, void *end) { return follows(cell, end); }
int array[2] = {1, 1};
struct pair pair = {1};
int main(void) { assert(!is_after(&pair.second, array + 2)); }
