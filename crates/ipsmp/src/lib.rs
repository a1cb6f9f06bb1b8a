//! A verifier and predicate synthesiser for C.
