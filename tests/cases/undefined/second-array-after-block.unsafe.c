// no harness: the stack that it used is still there
unsigned char size(void);

int main(void) {
  int length = size() + 1, *kept;
  {
    int first[length], second[length];
    first[0] = second[0] = 0;
    kept = second;
  }
  return *kept;
}
