// A step back to a `char *` is no `container_of`.
// no harness: the sanitisers know only whole objects
static void set(char *byte) { *byte = 1; }

int main(void) {
  struct { char first[4], second[4]; } pair;
  char *second = pair.second;
  set(second - 2);
}
