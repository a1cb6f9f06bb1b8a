// no harness: no sanitiser sees it
struct Pair { int first, second; };
int value(void);

int main(void) {
  const struct Pair fixed = {value(), 0};
  struct Pair other = {1, 2};
  *(struct Pair *)&fixed = other;
}
