// Unsafe: there may be no such user.
// no harness: the library decides the path
// safe with: -DTESTS
#include <pwd.h>

int main(void) {
  struct passwd *user = getpwnam("nobody");
#ifdef TESTS
  if (!user) return 1;
#endif
  return *user->pw_dir;
}
