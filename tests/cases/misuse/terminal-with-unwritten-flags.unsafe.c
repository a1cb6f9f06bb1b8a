// Unsafe: the settings were never fetched.
// flags: --check uninitialised
// no harness: the sanitizers do not see into the call
#include <termios.h>

int main(void) {
  struct termios settings;
  settings.c_lflag &= ~ECHO;
  tcsetattr(0, TCSANOW, &settings);
}
