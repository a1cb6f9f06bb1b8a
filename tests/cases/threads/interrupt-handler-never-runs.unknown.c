// flags: --timeout 5
// mentions: the interrupt handler `on_tick`
#include <assert.h>

static volatile int ticks;

#if defined __x86_64__ || defined __i386__
__attribute__((interrupt, target("general-regs-only"))) void on_tick(void *frame) { ticks++; }
#else
__attribute__((interrupt)) void on_tick(void) { ticks++; }
#endif

int main(void) { assert(ticks == 0); }
