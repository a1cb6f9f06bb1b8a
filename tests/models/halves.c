#include "digest.h"

union half {
  unsigned short bits;
  _Float16 value;
};

static void note_half(_Float16 value) { note(value == value ? (union half){.value = value}.bits : 1); }

int main(void) {
  for (int i = 0; i < 2000; i++) {
    _Float16 one = (union half){draw()}.value, other = (union half){draw()}.value;
    note_half(one + other), note_half(one * other), note_half(-one / other), note(one < other);
    note_half((double)one * 1.0001), note_half((int)below(140000) - 70000);
    if (one > -30000 && one < 30000) note((int)one);
  }
  return finish();
}
