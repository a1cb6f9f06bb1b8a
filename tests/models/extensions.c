#define _GNU_SOURCE
#include <libgen.h>
#include <string.h>
#include <termios.h>

#include "digest.h"

static void any_text(char *text, unsigned most) {
  unsigned length = below(most + 1);
  for (unsigned i = 0; i < length; i++) text[i] = "//aA."[below(5)];
  text[length] = 0;
}

static void note_text(const char *text) { text ? note_bytes(text, strlen(text) + 1) : note(0); }

static void use_strings(void) {
  char text[8] = "", other[4] = "", copy[8] = "", *rest = text;
  any_text(text, 7), any_text(other, 2);
  note_text(strchrnul(text, 'a')), note_text(index(text, '.')), note_text(rindex(text, '/'));
  note_text(memrchr(text, 'A', below(8))), note_text(strcasestr(text, other));
  note_text(memmem(text, strlen(text), other, strlen(other)));
  note(stpncpy(copy, text, below(8)) - copy), note(!memccpy(copy, text, '.', below(8))), note_bytes(copy, sizeof copy);
  note_text(basename(strcpy(copy, text))), note_text(dirname(strcpy(copy, text)));
  while (rest) note_text(strsep(&rest, other));
}

static void use_settings(void) {
  struct termios settings = {draw(), draw(), draw(), draw()};
  speed_t speeds[] = {B0, B9600, B115200, 12345};
  note(cfsetispeed(&settings, ONE_OF(speeds))), note(cfsetospeed(&settings, ONE_OF(speeds)));
  note(cfgetispeed(&settings)), note(cfgetospeed(&settings));
  cfmakeraw(&settings);
  note(settings.c_iflag), note(settings.c_oflag), note(settings.c_cflag), note(settings.c_lflag);
  note_bytes(settings.c_cc, sizeof settings.c_cc);
}

int main(void) {
  for (int i = 0; i < 300; i++) use_strings(), use_settings();
  return finish();
}
