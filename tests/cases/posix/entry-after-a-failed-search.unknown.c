// Unknown: glibc reads each line of the file into the same entry, so the assertion fails there.
// flags: --engine bmc:integers
#include <assert.h>
#include <pwd.h>

int main(void) {
  struct passwd *root = getpwuid(0);
  if (root && !getpwuid(54321)) assert(root->pw_uid == 0);
}
