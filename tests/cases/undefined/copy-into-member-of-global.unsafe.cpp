// no harness: the sanitisers know only whole objects
#include <cstring>
struct User { char name[4]; int is_admin; } user;

int main() { std::strcpy(user.name, "ada l"); }
