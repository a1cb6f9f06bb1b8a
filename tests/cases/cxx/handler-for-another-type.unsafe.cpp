// mentions: throws `overheated`
// no harness: the library aborts natively, or does not check
struct overheated {};
int main() {
  try { throw overheated(); } catch (int) {}
}
