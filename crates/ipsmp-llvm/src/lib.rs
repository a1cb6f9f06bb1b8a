//! Internal to ipsmp, with no stable API: compiles, links and lowers to the IR.
