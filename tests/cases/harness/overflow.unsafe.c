// With the sanitiser that the harness names, the overflow traps.
// flags: --property no-overflow.prp
extern int __VERIFIER_nondet_int(void);

int main(void) {
  return __VERIFIER_nondet_int() + 1;
}
