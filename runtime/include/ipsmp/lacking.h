/* ipsmp includes this in C++ that calls a verifier's functions undeclared, and lists their declarations in the macro. */
extern "C" {
IPSMP_LACKING
}
