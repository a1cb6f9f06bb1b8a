// The result depends on the optimiser. At -O0 it is the size of the array, and the assertion fails.
// mentions: `__builtin_object_size`
#include <assert.h>
#include <stdlib.h>
int n = 5;
int main(void) { char v[n]; assert(__builtin_dynamic_object_size(v, 0) == (size_t)-1); }
