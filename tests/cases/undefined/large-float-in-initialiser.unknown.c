// clang folds it, and only warns.
// mentions: out of range in a constant expression
int limit = 1e20;

int main(void) { return limit == 7; }
