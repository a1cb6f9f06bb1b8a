// Unsafe: nothing calls the function, but it can be the entry.
// flags: --entry share
// no harness: the entry is static
static int share(int parts) { return 100 / parts; }
