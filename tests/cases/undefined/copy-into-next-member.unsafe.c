// mentions: "invalid-access"
// safe with: -DNAME="ada"
// no harness: the sanitisers know only whole objects
#include <string.h>
#ifndef NAME
#define NAME "augusta"
#endif
struct User { char name[4]; int is_admin; };

int main(void) {
  struct User user = {0};
  strcpy(user.name, NAME);
  return user.is_admin;
}
