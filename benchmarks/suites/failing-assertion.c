// Replaces SmartACE's assertion with one that always fails. The problem is then unrealizable if an assertion can be
// reached, which shows that the proof of the original is not vacuous.
#include <ipsmp.h>
#include <stdint.h>

void sol_assert(uint8_t condition, const char *message) { assert(false); }
