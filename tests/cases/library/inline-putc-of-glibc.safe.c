// A preprocessed file has the bodies of glibc's headers, which reach into a `FILE`.
#include <stdio.h>
extern inline int fputc_unlocked(int byte, FILE *stream) {
  return stream->_IO_write_ptr >= stream->_IO_write_end ? __overflow(stream, (unsigned char)byte)
                                                        : (unsigned char)(*stream->_IO_write_ptr++ = byte);
}
int main(void) { fputc_unlocked('\n', stderr); }
