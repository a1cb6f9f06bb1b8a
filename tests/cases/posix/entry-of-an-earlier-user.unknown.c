// Unknown: the second call may overwrite the strings of the first.
// flags: --engine bmc:integers
#include <assert.h>
#include <pwd.h>

int main(void) {
  struct passwd *user = getpwnam("root");
  if (!user) return 1;
  char *name = user->pw_name;
  if (getpwuid(1)) assert(*name == 'r');
}
