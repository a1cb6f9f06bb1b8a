// One seat too many can be booked, so no class invariant keeps the client correct.
#include <ipsmp/rules.h>

struct Coach {
  int seats, booked;

  explicit Coach(int size) : seats(size), booked(0) { assume(size > 0); }
  int vacant() const { return seats - booked; }
  bool book() {
    if (booked > seats) return false;
    booked++;
    return true;
  }
  void cancel() {
    if (booked > 0) booked--;
  }
};

static void fill(Coach &coach) {
  while (coach.vacant() > 0) assert(coach.book());
  coach.cancel();
  assert(coach.vacant() == 1);
}

bool PRED_TEMPLATE Valid(const Coach &coach) { return synth(coach.seats, coach.booked); }

int main() {
  Coach coach(__VERIFIER_nondet_int());
  IPSMP_CLASS_RULE(Valid(coach), (coach.seats, coach.booked), coach.book(), coach.cancel(), fill(coach));
}
