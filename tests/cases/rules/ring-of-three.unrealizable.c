// Each process flips both of its resources, which keeps them equal in a ring of two, and only there.
#include <ipsmp/rules.h>

static bool is_clear(bool left, bool state, bool right) { return !left && !state && !right; }
static bool agree(bool left, bool state, bool right) { return left == right; }

static void flip(bool *left, bool *state, bool *right) {
  *left = !*left;
  *right = !*right;
}

bool PRED_TEMPLATE Inv(bool left, bool state, bool right) { return synth(left, state, right); }

int main(void) { IPSMP_RING_RULE(bool, bool, Inv, is_clear, flip, agree); }
