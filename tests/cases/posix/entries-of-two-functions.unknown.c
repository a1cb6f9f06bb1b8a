// Unknown: in glibc the two functions do not share their entry, so the assertion fails there.
// flags: --engine bmc:integers
#include <assert.h>
#include <pwd.h>

int main(void) {
  struct passwd *one = getpwuid(0), *other = getpwnam("daemon");
  if (one && other) assert(one->pw_uid == other->pw_uid);
}
