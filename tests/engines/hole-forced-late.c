// refuted by: explore explore:tables pdr-bits
// not proved by: explore:tables houdini:bits bmc:k-induction
#include <ipsmp/rules.h>

unsigned char round;
bool PRED_TEMPLATE Valid(void) { return synth(round); }

int main(void) { IPSMP_CLASS_RULE(Valid(), (round), round += 3, assert(round != 150)); }
