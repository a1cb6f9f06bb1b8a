// Unknown: CBMC shares the local, since its address is taken.
// mentions: a thread of CBMC
int main(void) {
  int level = 0, *pointer = &level;
__CPROVER_ASYNC_1:
  __CPROVER_assert(level == 0, "it is unchanged");
  *pointer = 1;
}
