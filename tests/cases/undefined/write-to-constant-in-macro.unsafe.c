// no harness: the stack can be written
#define SET(cell) (*(int *)&(cell) = 3)
struct Point { int x, y; };

int main(void) {
  const struct Point origin = {1, 2};
  SET(origin.y);
  return origin.x;
}
