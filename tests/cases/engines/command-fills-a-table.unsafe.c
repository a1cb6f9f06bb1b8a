// It takes a command, and then more different names than the table has room for.
// flags: --engine fuzz
// no harness: the library chooses what is read
#include <stdio.h>
#include <string.h>
static char names[12][16];
int main(void) {
  char line[64], verb[8], name[16];
  for (int count = 0; fgets(line, sizeof line, stdin);) {
    if (sscanf(line, "%7s %15s", verb, name) != 2 || strcmp(verb, "enrol") != 0) continue;
    int at = 0;
    while (at < count && strcmp(names[at], name) != 0) at++;
    if (at == count) strcpy(names[count++], name);
  }
}
