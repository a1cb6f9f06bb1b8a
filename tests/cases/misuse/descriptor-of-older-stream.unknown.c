// Unknown: the stream was opened while the descriptor was, but a proof cannot show that two differ.
// flags: --engine explore
#include <assert.h>
#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

int main(void) {
  int file = open("/dev/null", O_RDWR);
  if (file < 0) return 0;
  FILE *stream = tmpfile();
  close(file);
  if (stream) assert(fileno(stream) != file);
}
