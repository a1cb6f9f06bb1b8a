// It looks like the clearing of a struct.
// no harness: the sanitisers know only whole objects
int main(void) {
  struct { int first[2], second[2]; } pair;
  int *first = pair.first;
  __builtin_memset(first, 0, sizeof pair);
}
