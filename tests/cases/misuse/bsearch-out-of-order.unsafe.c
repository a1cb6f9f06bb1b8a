// Unsafe: the table is not sorted (C17 7.22.5.1p2).
// mentions: out of order
// no harness: a native run does not notice
// safe with: -DFIRST="add"
#include <stdlib.h>
#include <string.h>

#ifndef FIRST
#define FIRST "stop"
#endif

static int by_name(const void *key, const void *entry) { return strcmp(key, *(const char *const *)entry); }
int main(void) {
  static const char *const commands[] = {FIRST, "list", "run"};
  return !bsearch("stop", commands, 3, sizeof *commands, by_name);
}
