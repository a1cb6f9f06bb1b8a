// Unsafe: the settings are unwritten if the input is no terminal.
// flags: --check uninitialised
// no harness: the library decides the path
// safe with: -DTESTS
#include <termios.h>

int main(void) {
  struct termios settings;
  int status = tcgetattr(0, &settings);
#ifdef TESTS
  if (status) return 1;
#endif
  cfmakeraw(&settings);
  tcsetattr(0, TCSANOW, &settings);
}
