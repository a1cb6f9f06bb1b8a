#define SLICE(text) {(char *)(text), 1}
struct Slice { char *start; int length; };
struct Value { int kind; union { char *text; long number; } as; };
struct Large { struct Slice slice; long rest[32]; };
int any(void);

int main(void) {
  const char *name = "a";
  const struct Value values[2] = {{1, {(char *)name}}, {1, {(char *)name}}};
  char *const rows[2][2] = {{(char *)name, 0}, {(char *)name, 0}};
  const struct Slice one = SLICE(name), two[2] = {SLICE(name), SLICE(name)};
  const struct Slice either = any() ? (struct Slice){(char *)name, 1} : (struct Slice){name[0] ? 0 : "", 0};
  const struct Large large = {SLICE(name)};
  return values[1].kind + rows[1][0][0] + one.length + two[1].length + either.length + large.slice.length;
}
