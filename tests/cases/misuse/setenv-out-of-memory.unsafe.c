// Unsafe: `setenv` allocates.
// flags: --allocation may-fail
#include <assert.h>
#include <stdlib.h>

int main(void) { assert(setenv("MODE", "fast", 1) == 0); }
