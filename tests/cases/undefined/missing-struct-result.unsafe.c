// safe with: -DNUMBER=1
// safe with: -DNUMBER=1 -DSIZE=3
// safe with: -DNUMBER=1 -DSIZE=8
// no harness: C has no sanitiser for it
#ifndef NUMBER
#define NUMBER 0
#endif
#ifndef SIZE
#define SIZE 40
#endif
struct Text { char bytes[SIZE]; };

static struct Text make(int number) {
  struct Text text = {"a"};
  if (number) return text;
}

int main(void) { return make(NUMBER).bytes[0]; }
