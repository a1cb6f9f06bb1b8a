// proved by: houdini:bits pdr-bits
#include <ipsmp/rules.h>

unsigned at, mask = 7;
bool PRED_TEMPLATE Valid(void) { return synth(at, mask); }

int main(void) { IPSMP_CLASS_RULE(Valid(), (at, mask), at = (at + 5) & mask, assert(at < 8)); }
