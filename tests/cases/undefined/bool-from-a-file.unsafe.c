// no harness: it cannot steer what `read` gives
#include <unistd.h>
struct Record { int key; _Bool is_used; };

int main(void) {
  struct Record record, copy;
  if (read(0, &record, sizeof record) != sizeof record) return 0;
  copy = record;
  return copy.is_used;
}
