//! One table of what a program may do with addresses. The portfolio must decide each row, and no engine the opposite.

use std::time::Duration;

use libtest_mimic::Trial;

use crate::background::run_with_work_limit;
use crate::support::Scratch;

/// For each engine that neither answers nor gives up.
const WORK: Duration = Duration::from_millis(500);
/// Some rows have undefined behaviour, and each is to be decided by its assertion.
const FLAGS: &str = "--no-check all";
const PRELUDE: &str = "#include <ipsmp.h>
    #include <stdint.h>
    #include <stdlib.h>
    #include <string.h>
    #define BITS(pointer) ((uintptr_t)(pointer))
    static _Alignas(16) char pool[64];
    static char loose[3];
    static int first, second;";

/// Each with whether it holds in every layout.
const CASES: &[(&str, bool, &str)] = &[
    ("declared alignment", true, "assert(BITS(pool + 32) % 16 == 0 && (BITS(&first) & 3) == 0);"),
    ("more than the declared alignment", false, "assert(BITS(loose) % 8 == 0);"),
    ("less than the declared alignment", false, "assert(BITS(pool) % 32 != 0);"),
    (
        "alignment of the heap",
        true,
        "assert((unsigned)BITS(malloc(1)) % 16 == 0 && BITS(aligned_alloc(64, 64)) % 64 == 0);",
    ),
    (
        "aligning up",
        true,
        "char *p = (char *)((BITS(pool + 1) + 31) & ~(uintptr_t)31); *p = 1; assert(p > pool && p <= pool + 32);",
    ),
    (
        "a tag",
        true,
        "int tag = __VERIFIER_nondet_bool(); uintptr_t n = BITS(&first) | tag; *(int *)(n & ~1UL) = 5; assert(first == 5 && (n & 1) == tag);",
    ),
    ("a tag that stays", false, "assert((int *)(BITS(&first) | 1) == &first);"),
    ("one hash", true, "int *p = &first; assert((BITS(p) >> 4) % 7 == (BITS(&first) >> 4) % 7);"),
    ("two hashes", false, "assert((BITS(&first) >> 2) % 7 != (BITS(&second) >> 2) % 7);"),
    ("a total order", true, "int *p = &first, *q = &second; assert((p < q) != (q < p));"),
    ("a particular order", false, "int *p = &first, *q = &second; assert(p < q);"),
    ("objects are apart", true, "char *p = malloc(8), *q = malloc(8); assert(p + 8 <= q || q + 8 <= p);"),
    ("sentinels", true, "int *p = &first; assert(p != (int *)-1 && p != (int *)1 && BITS(p) < -4095UL);"),
    (
        "the distance to another object",
        false,
        "*(int *)(BITS(&first) + (BITS(&second) - BITS(&first))) = 1; assert(!second);",
    ),
    ("an address in 32 bits", false, "assert((int *)(uintptr_t)(unsigned)BITS(&first) == &first);"),
    (
        "a copy byte by byte",
        true,
        "int *p = &first, *q; for (int i = 0; i < 8; i++) ((char *)&q)[i] = ((char *)&p)[i]; *q = 5; assert(first == 5);",
    ),
    (
        "a swap byte by byte",
        true,
        "int *p = &first, *q = &second; char *a = (char *)&p, *b = (char *)&q;
         for (int i = 0; i < 8; i++) { char kept = a[i]; a[i] = b[i]; b[i] = kept; }
         assert(p == &second && q == &first);",
    ),
    (
        "bytes in another order",
        false,
        "int *p = &first, *q; for (int i = 0; i < 8; i++) memcpy((char *)&q + i, (char *)&p + 7 - i, 1); assert(p == q);",
    ),
    (
        "a scan of a struct",
        true,
        "struct { int *p; long n; } s = {&first, __VERIFIER_nondet_long()}, old = s; char any = 0;
         for (int i = 0; i < 16; i++) any |= ((char *)&s)[i];
         assert((any || !s.n) && old.p == s.p);",
    ),
];

pub fn trials() -> Vec<Trial> {
    let trial = |&(name, holds, body): &(&str, bool, &'static str)| {
        Trial::test(format!("pointers::{name}"), move || {
            let scratch = Scratch::with(&[("a.c", &format!("{PRELUDE}\nint main(void) {{ {body} }}"))]);
            let right = if holds { 0 } else { 10 };
            scratch.ipsmp(&format!("verify a.c {FLAGS} --timeout 120")).exits(right);
            for engine in crate::engines::settings().into_iter().filter(|name| *name != "bdd") {
                let result = run_with_work_limit(
                    &mut scratch.ipsmp_command(&format!("verify a.c {FLAGS} --engine {engine}")),
                    WORK,
                );
                assert!([right, 5].contains(&result.status), "{engine}: {result}");
            }
            Ok(())
        })
    };
    CASES.iter().map(trial).collect()
}
