// no harness: the stack can be written
struct Point { int x, y; };

int main(void) {
  const struct Point origin = {1, 2};
  ++((struct Point *)&origin)->y;
  return origin.x;
}
