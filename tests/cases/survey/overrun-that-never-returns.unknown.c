// The survey must not prove it: the callee reads before its member, and has no exit that could tell of that.
// flags: --engine abstract
#include <assert.h>
#include <stdlib.h>
struct cell { int value; };
struct pair { int first; struct cell second; };
static void leave(void *member) { assert(((int *)member)[-1] == 1), exit(0); }
static void finish(struct cell *cell) { leave(cell); }
int main(void) {
  struct pair pair = {0};
  finish(&pair.second);
}
