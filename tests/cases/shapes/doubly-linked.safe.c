// The list is built forward and read backward, so the node before the last must be found again.
// flags: --engine shapes
#include <ipsmp.h>
#include <stdlib.h>

struct job {
  struct job *next, *previous;
  int is_urgent;
};

int main(void) {
  struct job *first = calloc(1, sizeof *first), *last = first;
  while (__VERIFIER_nondet_bool()) {
    struct job *job = calloc(1, sizeof *job);
    job->is_urgent = !last->is_urgent;
    job->previous = last;
    last = last->next = job;
  }
  for (; last != first; last = last->previous) {
    assert(last->previous->next == last);
    assert(last->previous->is_urgent != last->is_urgent);
  }
}
