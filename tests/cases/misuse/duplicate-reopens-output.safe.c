// Safe: F_DUPFD takes the lowest free number from its argument on.
#include <fcntl.h>
#include <unistd.h>

int main(void) {
  int file = open("/dev/null", O_RDWR);
  if (file < 0) return 0;
  close(1);
  if (fcntl(file, F_DUPFD, 1) >= 0) write(1, "x", 1);
}
