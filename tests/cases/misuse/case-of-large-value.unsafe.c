// Unsafe: the value is neither an `unsigned char` nor EOF (C17 7.4p1).
// mentions: <ctype.h>
// no harness: glibc returns the value
#include <ctype.h>
int main(void) { return toupper(0x20ac) == 0; }
