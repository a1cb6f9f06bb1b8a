// Every execution starts from freshly constructed globals, and mangled functions are defined too.
#include <ipsmp.h>

int read_sensor(int channel);
bool PRED_TEMPLATE Seen(int value) { return synth(value); }

struct Counter {
  int value;
  Counter() : value(read_sensor(0)) { assume(value == 3); }
} counter;

int main(int mode, char **) {
  counter.value++;
  if (mode == 2) {
    assert(Seen(counter.value));
  } else {
    assume(Seen(4));
    assert(counter.value != 4);
  }
}
