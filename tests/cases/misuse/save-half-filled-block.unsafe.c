// Unsafe: fwrite saves twelve bytes that were never written.
// flags: --check uninitialised
#include <stdio.h>
#include <string.h>
int main(void) {
  char record[16];
  strcpy(record, "abc");
  fwrite(record, 1, sizeof record, stdout);
}
