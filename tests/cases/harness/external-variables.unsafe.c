// The harness defines the variables that the program only declares, and leaves the C library's alone.
#include <ipsmp.h>
#include <stdio.h>

extern const int limit;
extern struct { char tag; long cells[3]; } table;
extern int unused;

int never_called(void) { return unused; }

int main(void) {
  fprintf(stderr, "checking\n");
  assert(limit != -5 || table.tag != 'x' || table.cells[2] != 1L << 40);
}
