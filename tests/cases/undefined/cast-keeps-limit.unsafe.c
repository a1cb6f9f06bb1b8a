// no harness: the sanitisers know only whole objects
#include <string.h>
struct Header { char kind, rest[7]; };
struct User { char name[4]; int is_admin; };

int main(void) {
  struct User user;
  char *name = user.name;
  ((struct Header *)name)->kind = 1;
  strcpy(name, "augusta");
}
