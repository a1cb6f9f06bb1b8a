// As compiled, the upper half of the parameter is not that of -1.
// mentions: types differ from its definition's
#include <assert.h>
int is_negative();

int main(void) { assert(is_negative(-1)); }

int is_negative(long number) { return number < 0; }
