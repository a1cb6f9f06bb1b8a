// mentions: undefined behaviour stands in the way
// mentions: "kind": "undefined"
// flags: --no-check all
#include <assert.h>
int any(void);

int main(void) {
  int one = 1, *chosen = any() == 7 ? 0 : &one;
  assert(*chosen == 1);
}
