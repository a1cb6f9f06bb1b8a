// A small struct is passed as its scalars.
struct pair { int low, high; };
static int high(struct pair pair) { return pair.high; }
int main(void) { return high((struct pair){1, 2}); }
