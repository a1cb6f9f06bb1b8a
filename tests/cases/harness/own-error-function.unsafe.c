// The program's reach_error does nothing, and the harness still sees that it is called.
void reach_error(void) {}
void __VERIFIER_assert(int holds) { if (!holds) reach_error(); }
extern int __VERIFIER_nondet_int(void);

int main(void) {
  __VERIFIER_assert(__VERIFIER_nondet_int() != 11);
}
