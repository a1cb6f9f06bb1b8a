//! Internal to ipsmp, with no stable API: answers in source terms.
