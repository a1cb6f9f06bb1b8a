// check: overflow
_Bool synth(int);
void assume(_Bool), assert(_Bool);
int __VERIFIER_nondet_int(void);

int tally;

__attribute__((annotate("partial"))) _Bool Inv(int value) { return synth(value); }

int main(void) {
  assert(Inv(tally));
  tally = __VERIFIER_nondet_int();
  assume(Inv(tally));
  tally += 1;
}
