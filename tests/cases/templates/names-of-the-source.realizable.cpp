// A solution speaks of references and enumerators as the source does, and still compiles.
// mentions: lamp.level == 3 && colour
#include <ipsmp.h>

enum Colour { RED, GREEN };
enum class Mode { off, on };

struct Lamp {
  int level;
  Mode mode;
};

bool PRED_TEMPLATE Lit(const Lamp &lamp, Colour colour) { return synth(lamp.level, colour); }
bool PRED_TEMPLATE Running(const Lamp &lamp, Mode next) { return synth(lamp.mode, next); }

int main() {
  assert(Lit({3, Mode::on}, GREEN) && Running({3, Mode::on}, Mode::off));
  Lamp lamp{__VERIFIER_nondet_int(), Mode(__VERIFIER_nondet_int())};
  Colour colour = __VERIFIER_nondet_bool() ? GREEN : RED;
  Mode next = Mode(__VERIFIER_nondet_int());
  assume(Lit(lamp, colour) && Running(lamp, next));
  assert(lamp.level == 3 && colour != RED && lamp.mode == Mode::on && next == Mode::off);
}
