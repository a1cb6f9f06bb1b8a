// Unknown: the struct is passed by value, though the code shows a pointer.
// flags: --engine bmc:integers
// mentions: cannot be checked
#include <stdio.h>

int main(void) {
  struct { char text[32]; } name = {"Ada"};
  printf("%s\n", name);
}
