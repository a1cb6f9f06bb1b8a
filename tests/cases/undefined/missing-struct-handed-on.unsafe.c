// mentions: ends without `return`
// no harness: C has no sanitiser for it
struct Triple { long first, second, third; };

static struct Triple make(int is_made) { if (is_made) return (struct Triple){0}; }
static struct Triple forward(void) { return make(0); }

int main(void) { struct Triple triple = forward(); }
