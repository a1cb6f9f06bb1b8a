//! Internal to ipsmp, with no stable API: terms, Horn clauses and the encoder.
