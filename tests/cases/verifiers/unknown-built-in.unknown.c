// A verifier's own function is never taken for one that does nothing.
// mentions: `__CPROVER_set_must`
void __CPROVER_set_must(const char *);
int main(void) { __CPROVER_set_must("locked"); }
