// flags: --check overflow
// mentions: "kind": "assertion"
#include <ipsmp.h>

int main(void) { assert(__VERIFIER_nondet_uchar() + 1 != 256); }
