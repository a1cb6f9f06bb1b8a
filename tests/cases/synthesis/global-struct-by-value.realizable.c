// The calling convention packs these into one or two numbers.
// mentions: range.low
// mentions: outer.triple.third
// mentions: chosen->high
// omits: argument1
#include <ipsmp.h>
struct Range { int low, high; } range, ranges[2], *chosen = &ranges[1];
struct { int unused; struct { char first; int second, third; } triple; } outer;
bool PRED_TEMPLATE Ordered(void) { return synth(range); }
bool PRED_TEMPLATE Nested(void) { return synth(outer.triple); }
bool PRED_TEMPLATE Pointed(void) { return synth(*chosen); }
int main(void) {
  range.high = outer.triple.third = chosen->high = 2;
  range.low = -1;
  assert(Ordered());
  assert(Nested());
  assert(Pointed());
  range.low = __VERIFIER_nondet_int(), outer.triple.third = __VERIFIER_nondet_int(), chosen->high = __VERIFIER_nondet_int();
  assume(Ordered());
  assume(Nested());
  assume(Pointed());
  assert(range.low < 0 && outer.triple.third > 0 && chosen->high > 0);
}
