// Unknown: how much the request writes is not known.
// flags: --engine bmc:integers
// mentions: cannot be checked
#include <sys/ioctl.h>

int main(void) {
  char settings;
  ioctl(0, TCGETS, (unsigned long)&settings);
}
