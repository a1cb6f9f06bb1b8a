// Each assumption rules out one value.
void __ESBMC_assume(_Bool), klee_assume(unsigned long), __SMACK_assume(int), __CPROVER_assume(_Bool);
void __ESBMC_assert(_Bool, const char *), klee_make_symbolic(void *, unsigned long, const char *);
int main(void) {
  unsigned level;
  klee_make_symbolic(&level, sizeof level, "level");
  __ESBMC_assume(level != 0), klee_assume(level != 1), __SMACK_assume(level != 2), __CPROVER_assume(level != 3);
  __ESBMC_assert(level > 3, "level");
}
