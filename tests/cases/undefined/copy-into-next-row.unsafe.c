// safe with: -DNAME="ada"
// no harness: the sanitisers know only whole objects
#include <string.h>
#ifndef NAME
#define NAME "augusta"
#endif
char names[3][4];

int main(void) { strcpy(names[0], NAME); }
