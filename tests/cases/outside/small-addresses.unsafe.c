// Some Linux tasks take every address above 2012 for an error code. Their driver starts only if an object lies below.
// flags: --property unreach-call.prp
// never the opposite with: --engine values
// never the opposite with: --engine shapes
// never the opposite with: --engine explore
// never the opposite with: --engine bmc:bits
// no harness: no system puts an object there
#include <stdlib.h>
void reach_error(void);
struct device { int state; } fixed;
static long is_error(const void *pointer) { return (unsigned long)pointer > 2012; }
int main(void) {
  if (is_error(&fixed)) return 1;
  struct device *device = malloc(sizeof *device);
  if (is_error(device)) return 1;
  reach_error();
}
