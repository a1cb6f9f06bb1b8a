//! The programs of the tutorial, and solutions written into files as people save them.

use std::fs;

use crate::support::{Scratch, repository};

trials![
    every_program_of_the_tutorial_has_its_verdict,
    a_solution_changes_nothing_but_the_holes,
    a_hole_that_cannot_be_filled_is_named
];

/// A program is a block of C whose first comment starts with its verdict.
fn every_program_of_the_tutorial_has_its_verdict() {
    let tutorial = fs::read_to_string(repository("docs/proof-rules.md")).unwrap();
    let programs: Vec<_> = tutorial.split("```c\n").skip(1).map(|rest| rest.split("```").next().unwrap()).collect();
    assert!(programs.len() > 3);
    for program in programs {
        let verdict = program.strip_prefix("// ").and_then(|comment| comment.split(':').next()).expect(program);
        let result = Scratch::with(&[("a.c", program)]).ipsmp("verify a.c --format json --timeout 120");
        assert_eq!(result.json()["verdict"], verdict, "{program}");
    }
}

fn a_solution_changes_nothing_but_the_holes() {
    let file = |first: &[u8], second: &[u8]| {
        let pieces: [&[u8]; 5] = [
            b"\xEF\xBB\xBF#include <ipsmp.h>\r\n/* synth(caf\xE9) */\r\nbool PRED_TEMPLATE P(bool a) { /* \xE9 */ return ",
            first,
            b"; }\r\n#define LIKELY(c) __builtin_expect(c, 1)\r\nbool PRED_TEMPLATE Q(bool b) { return LIKELY(",
            second,
            b"); }\r\nint main(void) { assert(P(true) && Q(false)); } // synth(",
        ];
        pieces.concat()
    };
    let scratch = Scratch::with(&[]);
    scratch.write("a.c", file(b"synth( // (\xE9, \r\n  a)", b"synth(b /* , */)"));
    scratch.ipsmp("verify a.c --engine bdd --emit-solution b.c").exits(0);
    assert_eq!(fs::read(scratch.path("b.c")).unwrap(), file(b"a", b"(!b)"));
}

fn a_hole_that_cannot_be_filled_is_named() {
    let source = "#include <ipsmp.h>
#define TEMPLATE(name) bool PRED_TEMPLATE name(int x) { return synth(x); }
TEMPLATE(P)
TEMPLATE(Q)
int main(void) { assert(P(1) && Q(2)); }
";
    let scratch = Scratch::with(&[("a.c", source)]);
    let result = scratch.ipsmp("verify a.c --emit-solution b.c");
    assert!(result.to_string().contains("a.c:4: this call stands for several holes"), "{result}");
    assert_eq!(scratch.list(""), ["a.c"]);
}
