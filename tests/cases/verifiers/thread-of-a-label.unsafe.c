// Unsafe: the thread may not have run yet. It gets the value that the local had at the label.
// flags: --no-check race
// no harness: no other compiler starts the thread
// safe with: -DWAITS
int total;
_Bool is_done;

void add(int amount) { total += amount; }

int main(void) {
  int amount = 2;
__CPROVER_ASYNC_1:
  add(amount), __CPROVER_fence("WWfence"), is_done = 1;
  amount = 5;
#ifdef WAITS
  __CPROVER_assume(is_done);
#endif
  __CPROVER_assert(total == 2, "it has added");
}
