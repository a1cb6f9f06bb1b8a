// Unknown code may write through the pointers that it is shown, so there is no proof.
// flags: --engine spacer
// mentions: what an unknown function writes through a stored or computed pointer
#include <ipsmp.h>

struct request { int *reply; };
extern void serve(struct request *);

int main(void) {
  int reply = 0;
  struct request request = {&reply};
  serve(&request);
  assert(reply == 0);
}
