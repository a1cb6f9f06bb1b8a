// Every value of each type is among those that a variable can get.
#include <ipsmp/rules.h>

enum class Mode : unsigned char { off, on = 200 };

int main() {
  Mode mode = Mode::off;
  signed char small = 0;
  unsigned long large = 0;
  bool flag = false;
  IPSMP_HAVOC(mode, small, large, flag);
  assert(!(mode == Mode::on && small == -128 && large == ~0ul && flag));
}
