struct Scale { int steps[2]; };
void show(const struct Scale *);
int value(void);

int main(void) {
  const struct Scale scale = {{2, value()}};
  show(&scale);
  return 10 / scale.steps[0];
}
