// proved by: values
// flags: --no-check all
#include <ipsmp.h>

static int depth;
static int try_lock(int status) { return status < 0 ? status : (depth++, 0); }

int main(void) {
  for (;;) {
    long status = try_lock(__VERIFIER_nondet_int());
    if (status == 0) depth--;
    assert(depth == 0);
  }
}
