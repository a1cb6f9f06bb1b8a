// safe with: -DSIZE=4
// no harness: the sanitisers know only whole objects
#include <string.h>
#ifndef SIZE
#define SIZE 8
#endif
struct User { char name[4]; int is_admin; } user;

int main(void) { memset(&user.name, 0, SIZE); }
