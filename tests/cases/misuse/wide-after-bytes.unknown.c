// Unknown: a stream takes either bytes or wide characters (C17 7.21.2p5).
// flags: --engine bmc:integers
// mentions: wide output
#include <stdio.h>
#include <wchar.h>

int main(void) {
  puts("start");
  putwchar(L'x');
}
