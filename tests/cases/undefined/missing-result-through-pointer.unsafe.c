// safe with: -DNUMBER=1
// no harness: C has no sanitiser for it
#ifndef NUMBER
#define NUMBER 0
#endif
static int check(int number) {
  if (number) return 0;
}
int (*handler)(int) = check;

int main(void) { int result = handler(NUMBER); }
