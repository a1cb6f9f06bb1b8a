// Unsafe: the name of the folder may fill its buffer.
// no harness: the library decides the path
// safe with: -DROOM=8
#include <string.h>
#include <unistd.h>

#ifndef ROOM
#define ROOM 7
#endif

int main(void) {
  char folder[8], copy[ROOM];
  if (getcwd(folder, sizeof folder)) strcpy(copy, folder);
}
