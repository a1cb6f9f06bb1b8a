// mentions: nothing catches `std::bad_alloc`
// no harness: the library aborts natively, or does not check
int length();
int main() { delete[] new int[length()]; }
