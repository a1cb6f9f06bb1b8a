// Unknown: output may follow input only at the end of the file (C17 7.21.5.3p7).
// flags: --engine bmc:integers
// mentions: between reading and writing
// safe with: -DBETWEEN=fseek(file,0,SEEK_SET)
#include <stdio.h>

#ifndef BETWEEN
#define BETWEEN
#endif

int main(void) {
  int record;
  FILE *file = fopen("data", "r+b");
  if (!file || fread(&record, sizeof record, 1, file) != 1) return 1;
  BETWEEN;
  fwrite(&record, sizeof record, 1, file);
}
