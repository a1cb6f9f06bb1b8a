// Unknown: the function is glibc's, so it is not assumed to be harmless.
// mentions: `getxattr`
#include <sys/xattr.h>

int main(void) {
  char value[4];
  getxattr("data", "user.name", value, 64);
}
