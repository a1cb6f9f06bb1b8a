// mentions: "invalid-access"
// no harness: clang gives such a local no end
int choice(void);

int main(void) {
  int other = 0, *chosen = &other;
  switch (choice()) {
    int own;
  case 1:
    own = 1;
    chosen = &own;
  }
  return *chosen;
}
