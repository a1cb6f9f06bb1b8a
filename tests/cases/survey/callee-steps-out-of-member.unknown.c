// The survey must not prove it: the callee goes from the member to its struct, and clears the divisor.
// flags: --check uninitialised --allocation may-fail --engine abstract
#include <stddef.h>
struct link { struct link *next; };
struct item { int divisor; struct link link; };
static void clear_before(char *inside) { ((struct item *)(inside - offsetof(struct item, link)))->divisor = 0; }
static void clear(struct link *link) { clear_before((char *)link); }
int main(void) {
  struct item item = {1};
  clear(&item.link);
  return 10 / item.divisor;
}
