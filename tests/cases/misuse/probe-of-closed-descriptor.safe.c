// Safe: POSIX has a call on a closed descriptor fail, and the program looks at that.
#include <fcntl.h>
#include <unistd.h>
int main(void) {
  int file = open("/dev/null", O_RDONLY);
  close(file);
  return fcntl(file, F_GETFD) != -1;
}
