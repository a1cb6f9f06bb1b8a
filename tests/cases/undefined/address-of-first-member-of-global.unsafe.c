// It is the same constant as the address of the whole.
// no harness: the sanitisers know only whole objects
struct Pair { char first[4], second[4]; } pair;

int main(void) {
  char *bytes = (char *)&pair.first;
  return bytes[4];
}
