// In C++ the result need only fit the unsigned type.
unsigned char byte();

int main() { return (byte() << 24) == 1; }
