// Each call writes its own values: into the middle of an object, and through a variadic argument.
// flags: --data-model ilp32
#include <ipsmp.h>

struct reading { short unit; long long value; };
extern int sample(struct reading *into);
extern void scan(const char *format, ...);

int main(void) {
  struct reading readings[2] = {{1, 1}, {1, 1}};
  int first = 9, second = 9;
  assume(sample(&readings[1]) == 3 && readings[1].value == -4 && readings[0].unit == 0);
  assume(sample(&readings[0]) == 5 && readings[0].value == 6);
  scan("%d %d", &first, &second);
  assert(first != 0 || second != 8);
}
