// mentions: an execution ends at undefined behaviour
// mentions: `--check undefined`
// flags: --no-check all
#include <assert.h>
unsigned char parts(void);

int main(void) { assert(100 / parts() <= 100); }
