// Nothing forces the first state, so Pair = false is a solution.
// mentions: the proof may be vacuous
#include <ipsmp/rules.h>

enum Place { IDLE, WRITING, PAUSING, CRITICAL };
struct Process { int id; enum Place at; int clock; };
int lock, write_limit, pause;

bool PRED_TEMPLATE Pair(const struct Process *p, const struct Process *q) {
  return synth(lock, write_limit, pause, p->id, p->at, p->clock, q->id, q->at, q->clock);
}

static void step(struct Process *p) {
  switch (p->at) {
  case IDLE: if (lock == 0) p->at = WRITING, p->clock = 0; break;
  case WRITING: lock = p->id, p->at = PAUSING, p->clock = 0; break;
  case PAUSING: if (p->clock >= pause) p->at = lock == p->id ? CRITICAL : IDLE; break;
  case CRITICAL: lock = 0, p->at = IDLE; break;
  }
}

static void wait(struct Process *p, int delay) {
  p->clock += delay;
  assume(delay > 0 && (p->at != WRITING || p->clock <= write_limit));
}

int main(void) {
  struct Process p = {0}, q = {0}, other;
  IPSMP_HAVOC(write_limit, pause, p.id, q.id, other.id);
  assume(0 < write_limit && write_limit <= pause);
  assume(p.id > 0 && q.id > 0 && other.id > 0 && p.id != q.id && p.id != other.id && q.id != other.id);
  IPSMP_HAVOC(lock, p.at, p.clock, q.at, q.clock, other.at, other.clock);
  assume(Pair(&p, &q));
  assert(p.at != CRITICAL || q.at != CRITICAL);
  if (__VERIFIER_nondet_bool()) {
    int delay = __VERIFIER_nondet_int();
    IPSMP_ONE_OF(step(&p), step(&q), (wait(&p, delay), wait(&q, delay)));
  } else {
    assume(Pair(&p, &other) && Pair(&q, &other));
    step(&other);
  }
  assert(Pair(&p, &q));
}
