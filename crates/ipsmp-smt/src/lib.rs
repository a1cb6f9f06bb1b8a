//! Internal to ipsmp, with no stable API: the bridge from terms to Z3.
