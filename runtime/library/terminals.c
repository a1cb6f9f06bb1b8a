/* The settings of a terminal, as Linux lays them out. */
#include "texts.h"

struct termios {
  unsigned input, output, control, local;
  unsigned char discipline, characters[32];
  unsigned input_speed, output_speed;
};

enum { SPEED_BITS = 010017 };

static unsigned speed_of(const struct termios *settings) {
  __ipsmp_reads(settings, sizeof *settings), __ipsmp_escapes(0, settings->control);
  return settings->control & SPEED_BITS;
}

MODEL unsigned cfgetospeed(const struct termios *settings) { return speed_of(settings); }

/* glibc marks an input speed of 0, which stands for that of the output. */
#define FOLLOWS_OUTPUT_SPEED 020000000000U

MODEL unsigned cfgetispeed(const struct termios *settings) { return settings->input & FOLLOWS_OUTPUT_SPEED ? 0 : speed_of(settings); }

MODEL int cfsetospeed(struct termios *settings, unsigned speed) {
  __ipsmp_writes(settings, sizeof *settings);
  if (speed & ~SPEED_BITS) return -fail_with(INVALID);
  settings->output_speed = speed, settings->control = (settings->control & ~SPEED_BITS) | speed;
  return 0;
}

MODEL int cfsetispeed(struct termios *settings, unsigned speed) {
  __ipsmp_writes(settings, sizeof *settings);
  if (speed & ~SPEED_BITS) return -fail_with(INVALID);
  settings->input_speed = speed;
  if (speed) settings->input &= ~FOLLOWS_OUTPUT_SPEED, settings->control = (settings->control & ~SPEED_BITS) | speed;
  else settings->input |= FOLLOWS_OUTPUT_SPEED;
  return 0;
}

MODEL void cfmakeraw(struct termios *settings) {
  enum { INPUT_PROCESSING = 02753, OUTPUT_PROCESSING = 1, LINE_EDITING = 0100113, SIZE_AND_PARITY = 0460, EIGHT_BITS = 060 };
  enum { TIME_TO_WAIT = 5, LEAST_TO_READ = 6 };
  __ipsmp_writes(settings, sizeof *settings);
  settings->input &= ~INPUT_PROCESSING, settings->output &= ~OUTPUT_PROCESSING, settings->local &= ~LINE_EDITING;
  settings->control = (settings->control & ~SIZE_AND_PARITY) | EIGHT_BITS;
  settings->characters[LEAST_TO_READ] = 1, settings->characters[TIME_TO_WAIT] = 0;
}

MODEL char *ttyname(int descriptor) {
  static char name[4096];
  if (descriptor < 0 ? fail_with(BAD_DESCRIPTOR) : may_fail()) return 0;
  choose_text(name, choose_between(1, sizeof name - 1));
  *name = '/';
  return name;
}
