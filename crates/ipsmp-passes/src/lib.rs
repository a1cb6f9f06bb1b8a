//! Internal to ipsmp, with no stable API: transformations of the IR.
