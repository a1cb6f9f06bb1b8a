// The optimiser passes `poison` for the unused argument, also from an optnone caller.
// as bitcode: -O2
#include <assert.h>
int calls;
void note(int unused) { calls++; }
__attribute__((optnone, noinline)) int main(void) {
  note(7);
  assert(calls == 0);
}
