// A mangled name does not make the file C++.
// no harness: no sanitiser sees it
struct Pair { int first, second; };
int value(void);
__attribute__((overloadable)) void set(int *number) { *number = 1; }

int main(void) {
  const struct Pair fixed = {value(), 0};
  set((int *)&fixed.first);
}
