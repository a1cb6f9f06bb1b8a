// No flag gives this value, so the warning names it.
// mentions: code = 1234
#include <ipsmp.h>

int main(void) {
  int code;
  assert(code != 1234);
}
