// Unsafe: `ioctl` fails and writes nothing.
// flags: --check uninitialised
// mentions: never written
#include <stdio.h>
#include <sys/ioctl.h>

int main(void) {
  struct winsize size;
  ioctl(1, TIOCGWINSZ, &size);
  if (size.ws_col > 80) puts("wide");
}
