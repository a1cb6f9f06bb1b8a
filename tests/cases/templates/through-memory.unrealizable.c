// The witness is written over the template's own names, however it reaches its values.
// mentions: gauge->level == 1 && gauge->next->marks[1] == 2 && limits.low == 3 && limits.high == 4 && scale == 5
#include <ipsmp.h>

struct Gauge {
  int level;
  struct Marks *next;
};
struct Marks {
  int marks[2];
};
struct Limits {
  short low, high;
};

int scale = 5;

static int upper(struct Limits limits) { return limits.high; }

bool PRED_TEMPLATE P(const struct Gauge *gauge, struct Limits limits) {
  struct Limits copy = limits;
  return synth(gauge->level, gauge->next->marks[1], copy.low, upper(copy), scale);
}

int main(void) {
  struct Marks marks = {{0, 2}};
  struct Gauge gauge = {.level = 1, .next = &marks};
  struct Limits limits = {3, 4};
  assert(P(&gauge, limits));
  assume(P(&gauge, limits));
  assert(false);
}
