// To lose a fraction is defined, though clang's warning has the same name.
int limit = 1.5;

int main(void) { return limit == 7; }
