// mentions: ends without `return`
// no harness: C has no sanitiser for it
static int nothing(void) {}
int (*handler)(void) = nothing;
static int forward(void) { return handler(); }

int main(void) { int result = forward(); }
