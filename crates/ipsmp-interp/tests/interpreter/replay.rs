use ipsmp_interp::{Code, ReplayError, replay};
use ipsmp_ir::{
    Choice, Counterexample, Ending, Event, HolePoint, InputKind, IntegerModel, Patch, Program, Replay, Shown,
    TestVector,
};

use crate::compile;

/// One value for each call of a bodiless function in the source, in the order of the calls.
fn vector(program: &Program, values: &[i128]) -> TestVector {
    let mut sites: Vec<_> =
        program.inputs.iter().filter(|(_, site)| matches!(site.kind, InputKind::Result(_))).collect();
    sites.sort_by_key(|(_, site)| site.location);
    TestVector {
        values: sites.iter().zip(values).map(|((id, _), value)| (*id, vec![*value])).collect(),
        ..TestVector::default()
    }
}

fn run_in(integers: IntegerModel, source: &str, values: &[i128]) -> Result<Replay, ReplayError> {
    let program = compile(source, integers);
    replay(
        &Code::new(&program),
        &Counterexample { forcing: Vec::new(), violating: vector(&program, values) },
        Default::default(),
    )
}

fn run(source: &str, values: &[i128]) -> Result<Replay, ReplayError> {
    run_in(IntegerModel::Machine, source, values)
}

fn assignments(replay: &Replay) -> Vec<String> {
    let shown = |event: &Event| match event {
        Event::Assign { target, value: Shown::Number { value, .. } } => Some(format!("{target} = {value}")),
        Event::Assign { target, value: Shown::Pointer(value) } => Some(format!("{target} = {value}")),
        _ => None,
    };
    replay.executions.last().unwrap().steps.iter().filter_map(|step| shown(&step.event)).collect()
}

#[test]
fn a_corrupted_counterexample_is_refused() {
    let source = "int main() { int x = input(); assume(x > 0);\n assert(x != 7); }";
    assert_eq!(run(source, &[7]).unwrap().executions[0].stack[0].location.line, 2);
    assert!(matches!(run(source, &[8]), Err(ReplayError::Refuted(why)) if why.contains("end of the program")));
    assert!(matches!(run(source, &[-7]), Err(ReplayError::Refuted(why)) if why.contains("false assumption")));
}

#[test]
fn inputs_are_brought_into_their_types() {
    let replay = run("int main() { assert(__VERIFIER_nondet_uchar() != 200); }", &[-56 + 512]).unwrap();
    assert!(matches!(
        replay.executions[0].choices[..],
        [Choice::Value { value: Shown::Number { value: 200, .. }, .. }]
    ));
}

#[test]
fn undefined_behaviour_is_no_counterexample() {
    let program = compile(
        "int *escape() { int local = 1; return &local; }
         int main() { int which = input(), cells[2] = {0}, *heap = malloc(4), result = 0;
           if (which == 1) result = which + 2147483647;
           if (which == 2) result = 1 / (which - 2);
           if (which == 3) result = cells[which - 1];
           if (which == 4) { free(heap); result = *heap; }
           if (which == 5) result = *escape();
           if (which == 6) *(char *)\"constant\" = 0;
           if (which == 7) result = 1 << (which + 25);
           assert(0); return result; }",
        IntegerModel::Machine,
    );
    let faults = ["overflow", "by zero", "outside", "has ended", "has ended", "constant", "shift"];
    for (which, fault) in (1..).zip(faults) {
        let outcome = replay(
            &Code::new(&program),
            &Counterexample { forcing: Vec::new(), violating: vector(&program, &[which]) },
            Default::default(),
        );
        let Err(ReplayError::Undefined(why)) = outcome else { panic!("{fault}: {outcome:?}") };
        assert!(why.contains(fault) && why.ends_with(&format!("test.c:{}", which + 2)), "{why}");
    }
}

#[test]
fn a_pointers_number_follows_its_alignment() {
    let source = "int x; int main() { long low = (long)&x & 3;\n if (input()) assert(!low); else assert(low); }";
    assert!(run(source, &[0]).is_ok());
    assert!(matches!(run(source, &[1]), Err(ReplayError::Refuted(_))));
}

#[test]
fn an_unsupported_construct_is_told_apart() {
    let outcome = run("int main() { __asm__(\"call abort\"); assert(0); }", &[]);
    assert!(matches!(outcome, Err(ReplayError::Unsupported(why)) if why.contains("assembly")));
}

#[test]
fn pointers_keep_their_objects_through_memory() {
    let source = "struct __attribute__((packed)) odd { char pad; int *pointer; };
        int main() { int x = 1, *pair[2] = {0, &x}, *copy[2]; struct odd first = {0, &x}, second;
          memcpy(copy, pair, sizeof pair); second = first;
          *copy[1] += 1; *second.pointer *= 5; *(int *)((unsigned long)&x + 4 - 4) += 1; assert(x != 11); }";
    assert!(run(source, &[]).is_ok());
}

#[test]
fn uninitialised_memory_follows_the_patches() {
    let source = "int main() { int *cells = malloc(1L << 40);
        assert(cells[1] != 7 || cells[2] != 0x0901 || cells[1L << 37] != 7); }";
    let program = compile(source, IntegerModel::Machine);
    let patches = vec![
        Patch { offset: 0, width: 32, value: 7, stride: Some(4) },
        Patch { offset: 8, width: 16, value: 0x0901, stride: None },
    ];
    let mut claim = Counterexample::default();
    assert!(matches!(replay(&Code::new(&program), &claim, Default::default()), Err(ReplayError::Refuted(_))));
    claim.violating.contents = program.inputs.keys().map(|site| (site, vec![patches.clone()])).collect();
    assert!(replay(&Code::new(&program), &claim, Default::default()).is_ok());
}

#[test]
fn mathematical_integers_stay_whole_in_memory() {
    let source = "int main() { int cells[2], *cell = &cells[1], which = input(); *cell = 2000000000; *cell *= *cell;
        if (which == 1) assert(*(char *)cell == 1);
        while (which == 2) *cell *= *cell;
        assert(*cell / 2000000000 != 2000000000); }";
    let run = |which| run_in(IntegerModel::Math, source, &[which]);
    assert!(run(0).is_ok());
    assert!(matches!(run(1), Err(ReplayError::Inexact(why)) if why.contains("part of")));
    assert!(matches!(run(2), Err(ReplayError::Inexact(why)) if why.contains("too large")));
}

#[test]
fn traces_name_variables_and_parts_of_objects() {
    let source = "struct { int level; unsigned cells[3]; } gauge; int total;
        int main() { unsigned *cell = &gauge.cells[input()]; *cell = -1; total = -2; assert(!*cell); }";
    let expected = ["cell = &gauge.cells[2]", "gauge.cells[2] = 4294967295", "total = -2"];
    assert_eq!(assignments(&run(source, &[2]).unwrap()), expected);
}

#[test]
fn a_long_trace_keeps_its_head_and_tail() {
    let source = "int depth(int n) { return n ? 1 + depth(n - 1) : 0; }
        int main() { int first = 1, deep = depth(1000000), last = deep + first; assert(last != 1000001); }";
    let replay = run(source, &[]).unwrap();
    let steps = &replay.executions[0].steps;
    assert!(steps.len() < 5000);
    assert_eq!(steps.iter().filter(|step| matches!(step.event, Event::Omitted { .. })).count(), 1);
    let assignments = assignments(&replay);
    assert_eq!((&assignments[0][..], &assignments[assignments.len() - 1][..]), ("first = 1", "last = 1000001"));
}

#[test]
fn holes_hold_only_where_they_were_forced() {
    let source = "bool PRED_TEMPLATE Seen(int x) { return synth(x); }
        int main() { int mode = input(), x = input();
          if (mode == 0) { assume(x < 10); assert(Seen(x)); return 0; }
          assume(Seen(x));
          if (mode == 1) assert(Seen(x + 10)); else assert(x != 13); }";
    let program = compile(source, IntegerModel::Machine);
    let hole = program.holes.keys().next().unwrap();
    let force = |mode, x, forced| (vector(&program, &[mode, x]), HolePoint { hole, arguments: vec![forced] });
    let check = |forcing| {
        replay(
            &Code::new(&program),
            &Counterexample { forcing, violating: vector(&program, &[2, 13]) },
            Default::default(),
        )
    };

    let replay = check(vec![force(0, 5, 5), force(0, 3, 3), force(1, 3, 13)]).unwrap();
    let sources = |index: usize| replay.executions[index].relies_on.iter().map(|it| it.1).collect::<Vec<_>>();
    assert_eq!([sources(0), sources(1), sources(2)], [vec![], vec![0], vec![1]]);
    assert!(matches!(replay.executions[2].ending, Ending::Violates(_)));

    assert!(check(vec![]).is_err(), "nothing is forced");
    assert!(check(vec![force(0, 13, 13)]).is_err(), "an assumption fails");
    assert!(check(vec![force(0, 3, 13)]).is_err(), "another point is forced");
    assert!(check(vec![force(1, 3, 13), force(0, 3, 3)]).is_err(), "the order is wrong");
}
