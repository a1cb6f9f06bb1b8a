// No file has an external definition, so a compiler that does not optimise would drop the body.
#include <ipsmp.h>

inline int twice(int x) { return 2 * x; }

int main(void) { assert(twice(4) == 8); }
