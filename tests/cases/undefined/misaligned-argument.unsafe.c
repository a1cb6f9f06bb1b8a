// The callee copies it as aligned.
// no harness: no sanitiser sees it
struct Triple { long first, second, third; };
static long first_of(struct Triple triple) { return triple.first; }

int main(void) {
  _Alignas(8) char bytes[40] = {0};
  return first_of(*(struct Triple *)(bytes + 1));
}
