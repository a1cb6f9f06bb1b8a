/* Moving bytes through a descriptor. Any call may fail, or move only a part. */
#ifndef IPSMP_TRANSFERS_H
#define IPSMP_TRANSFERS_H

#include "descriptors.h"

typedef __PTRDIFF_TYPE__ ssize_t;

/* `struct iovec`. */
struct piece {
  void *start;
  size_t size;
};

static ssize_t part_of(size_t count) {
  ssize_t part = __ipsmp_choose_length();
  return part >= 0 && part <= count ? part : 0;
}

static int status_of(int descriptor) { return fails_on(descriptor) ? -1 : 0; }
static ssize_t give(int descriptor, size_t count) { return fails_on(descriptor) ? -1 : part_of(count); }

static ssize_t fill_start(void *buffer, size_t count) {
  ssize_t got = part_of(count);
  __ipsmp_choose_bytes(buffer, got);
  return got;
}

static ssize_t get(int descriptor, void *buffer, size_t count) { return fails_on(descriptor) ? -1 : fill_start(buffer, count); }

static ssize_t give_pieces(int descriptor, const struct piece *pieces, ssize_t count) {
  size_t total = 0;
  for (ssize_t i = 0; i < count; i++) {
    __ipsmp_outputs(pieces[i].start, pieces[i].size);
    total += pieces[i].size;
  }
  return give(descriptor, total);
}

static ssize_t get_pieces(int descriptor, const struct piece *pieces, ssize_t count) {
  for (ssize_t i = 0; i < count; i++) __ipsmp_writes(pieces[i].start, pieces[i].size);
  if (fails_on(descriptor)) return -1;
  size_t total = 0;
  for (ssize_t i = 0; i < count; i++) {
    size_t got = part_of(pieces[i].size);
    __ipsmp_choose_bytes(pieces[i].start, got);
    total += got;
    if (got < pieces[i].size) break;
  }
  return total;
}

static int new_pair(int ends[2]) {
  if (may_fail()) return -1;
  ends[0] = issue_descriptor(OPEN), ends[1] = issue_descriptor(OPEN);
  return 0;
}

#endif
