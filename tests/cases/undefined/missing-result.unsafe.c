// `return` only hands the value on, so it is the use in `main` that counts.
// mentions: ends without `return`
// safe with: -DUSE=(void)
// no harness: C has no sanitiser for it
#ifndef USE
#define USE return 1 +
#endif
int value(void);
static int sign(int number) {
  if (number) return number < 0 ? -1 : 1;
}
static int forward(void) { return sign(value()); }

int main(void) { USE forward(); }
