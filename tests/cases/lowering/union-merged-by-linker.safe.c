// A union that is returned by value keeps all its bytes, though the linker gives it the type of a struct.
// flags: union-of-a-struct.c
#include <assert.h>
struct item { char tag; int value; };
struct box { struct item item; };
int unbox(struct box b) { return b.item.value; }
int second_byte(void);
int main(void) { struct box b = {{1, 2}}; assert(unbox(b) == 2); assert(second_byte() == 22); }
