// The survey must not prove it: the block is lost with the parameter, which nothing points to during the call.
// flags: --check leak --engine abstract
#include <stdlib.h>
struct box { char *text; long size; };
static void use(char *text) { if (text) *text = 0; }
static void pass(struct box box) { use(box.text); }
int main(void) { pass((struct box){malloc(4)}); }
