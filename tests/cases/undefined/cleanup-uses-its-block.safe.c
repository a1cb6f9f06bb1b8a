static void clear(int **cell) { **cell = 0; }

int main(void) {
  int length = 2;
  {
    __attribute__((cleanup(clear))) int *cell = &(int){1};
    int fixed[2], variable[length];
    fixed[0] = variable[0] = *cell;
  }
  {
  again:;
    int lock = 1;
    __attribute__((cleanup(clear))) int *guard = &lock;
    if (length--) goto again;
  }
}
