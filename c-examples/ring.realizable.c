// Any number of robots in a ring share a tool with each neighbour. One that works holds both of its tools.
#include <ipsmp/rules.h>

enum Tool { ON_BENCH, WITH_LEFT_ROBOT, WITH_RIGHT_ROBOT };

static bool at_rest(enum Tool left, bool works, enum Tool right) {
  return left == ON_BENCH && !works && right == ON_BENCH;
}

static bool holds_both(enum Tool left, enum Tool right) { return left == WITH_RIGHT_ROBOT && right == WITH_LEFT_ROBOT; }

static void step(enum Tool *left, bool *works, enum Tool *right) {
  if (*works) {
    *works = false;
    *left = *right = ON_BENCH;
  } else if (holds_both(*left, *right)) {
    *works = true;
  } else if (*left == ON_BENCH) {
    *left = WITH_RIGHT_ROBOT;
  } else if (*right == ON_BENCH) {
    *right = WITH_LEFT_ROBOT;
  }
}

static bool is_equipped(enum Tool left, bool works, enum Tool right) { return !works || holds_both(left, right); }

bool PRED_TEMPLATE Inv(enum Tool left, bool works, enum Tool right) { return synth(left, works, right); }

int main(void) { IPSMP_RING_RULE(enum Tool, bool, Inv, at_rest, step, is_equipped); }
