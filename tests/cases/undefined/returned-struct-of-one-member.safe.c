// clang reads the result at its member, and writes it at the struct.
struct Count { int value; };

static struct Count make(int is_made) {
  struct Count count = {0};
  if (is_made) return count;
}

int main(void) { return make(1).value; }
