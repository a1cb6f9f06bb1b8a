//! Internal to ipsmp, with no stable API: child processes and their limits.
