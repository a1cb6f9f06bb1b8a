// Unsafe: a name may have any length.
// no harness: the library decides the path
#include <grp.h>
#include <string.h>

int main(void) {
  char name[4];
  struct group *group = getgrgid(0);
  if (group) strcpy(name, group->gr_name);
}
