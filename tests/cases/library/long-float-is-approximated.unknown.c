// flags: --engine bmc:bits
// mentions: a float read from text
#include <assert.h>
#include <stdlib.h>

int main(void) { assert(strtod("9007199254740993e1", 0) == 9007199254740993e1); }
