// flags: --check uninitialised
// safe with: -DSTART==0
#ifndef START
#define START
#endif
int fails(void);

int main(void) {
  int status START;
  if (fails()) status = 1;
  return status;
}
