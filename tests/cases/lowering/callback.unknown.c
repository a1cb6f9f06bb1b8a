// mentions: a function pointer passed to the unknown function `install`
#include <ipsmp.h>

struct Hooks { void (*on_event)(void); };
void install(struct Hooks *);

int main(void) {
  struct Hooks hooks = {reach_error};
  install(&hooks);
}
