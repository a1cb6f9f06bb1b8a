// mentions: `close`, which must not throw
// no harness: the library aborts natively, or does not check
static void flush() { throw 1; }
static void close() noexcept { flush(); }
int main() {
  try { flush(); } catch (int) { close(); }
}
