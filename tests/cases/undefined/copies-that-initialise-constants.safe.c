// Each of these copies is an initialiser, and the last runs twice on one object.
struct Pair { int first, second; };
int value(void);
static int first_of(const struct Pair *pair) { return pair->first; }

int main(void) {
  struct Pair one = {1, 2}, other = {3, 4};
  const struct Pair chosen = value() ? one : other, cast = *(struct Pair *)&chosen;
  const struct Pair both[2] = {one, other}, only[1] = {one};
  const struct { struct Pair inner; } wrapped = {other};
  int round = 0;
again:;
  const struct Pair repeated = one;
  if (first_of(&repeated) && round++ < 1) goto again;
  return first_of(&cast) + first_of(both) + first_of(only) + first_of(&wrapped.inner);
}
