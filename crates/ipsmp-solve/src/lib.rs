//! Internal to ipsmp, with no stable API: engines, the portfolio and the checker.
