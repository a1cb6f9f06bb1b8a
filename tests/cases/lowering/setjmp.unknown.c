// mentions: a non-local jump
#include <ipsmp.h>
#include <setjmp.h>

int main(void) {
  jmp_buf place;
  if (setjmp(place)) reach_error();
}
