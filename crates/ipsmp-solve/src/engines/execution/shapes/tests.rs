//! Random programs over lists: whatever a concrete run reaches, the abstract states must reach too.

use fastrand::Rng;
use ipsmp_interp::{Address, Code, Environment, Machine, Stop, Turn, Value};
use ipsmp_ir::InputId;

use super::{Direction, Numbers, Precision, cover};
use crate::engines::execution::compile;

const PRELUDE: &str = "
     int seen;
    typedef struct node { struct node *next, *prev; int data; } Node;
    Node *make(int data) { Node *node = calloc(1, sizeof(Node)); node->data = data; return node; }";

/// An expression, and the condition under which it is defined.
fn path(random: &mut Rng, longest: usize) -> (String, String) {
    let (mut text, mut guard) = (["a", "b", "c"][random.usize(..3)].to_owned(), "1".to_owned());
    for _ in 0..random.usize(..=longest) {
        guard += &format!(" && {text}");
        text += ["->next", "->next", "->prev"][random.usize(..3)];
    }
    (text, guard)
}

fn probe(random: &mut Rng) -> String {
    let ((left, first), (right, second)) = (path(random, 5), path(random, 2));
    let test = match random.u8(..3) {
        0 => format!("{second} && {left} == {right}"),
        1 => format!("{left} && {left}->data == {}", random.u8(..4)),
        _ => format!("{left} && {left}->data < n"),
    };
    format!("if ({first} && {test}) seen = 0;\n")
}

/// A statement of its own for each way in which a path may begin.
fn census(path: &str, field: &str, depth: usize) -> String {
    let Some(depth) = depth.checked_sub(1) else { return "seen = 0;".to_owned() };
    let rest = census(&format!("{path}->{field}"), field, depth);
    format!(
        "if (!{path}) seen = 0; else if ({path} == c) seen = 0;
         else if ({path}->data == 0) {{ {rest} }} else if ({path}->data == 1) {{ {rest} }} else {{ {rest} }}\n"
    )
}

fn building(random: &mut Rng) -> String {
    let data = ["0", "1", "2", "n < 2 ? n++ : n", "n = !n", "input() ? 1 : 2"][random.usize(..6)];
    let step = [
        "c->next = a; a = c;",
        "b->next = c; b = c;",
        "b->next = c; c->prev = b; b = c;",
        "c->next = a; a->prev = c; a = c;",
        "c->next = a; b->next = c; c->prev = b; a->prev = c; b = c;",
        "b->next = c; c->prev = a; b = c;",
        "b->next = c; c->prev = input() ? c : make(3); b = c;",
        "b->prev = c; c->next = b; b = c;",
    ];
    format!("while (input()) {{ c = make({data}); {} }}\n", step[random.usize(..step.len())])
}

fn change(random: &mut Rng) -> String {
    let ((target, first), (source, second)) = (path(random, 1), path(random, 2));
    let walker = ["a", "b", "c"][random.usize(..3)];
    match random.u8(..8) {
        0 | 1 => format!("if ({first} && {second}) {target} = {source};\n"),
        2 => format!("if ({first} && {target}) {target}->data = {};\n", random.u8(..4)),
        4 => "for (c = 0; a && a != b && input(); ) { Node *old = a; a = a->next; if (a) a->prev = 0; free(old); }\n"
            .to_owned(),
        5 => "for (c = 0; b && a != b && input(); ) { Node *old = b; b = b->prev; if (b) b->next = 0; free(old); }\n"
            .to_owned(),
        3 => "for (c = 0; a && input(); ) { b = a->next; a->next = c; c = a; a = b; }\n".to_owned(),
        _ => {
            let field = ["next", "prev"][random.usize(..2)];
            format!("while ({walker} && input()) {{ {walker} = {walker}->{field}; {} }}\n", probe(random))
        }
    }
}

fn program(random: &mut Rng) -> String {
    let mut body = building(random);
    for _ in 0..random.usize(..3) {
        body += &change(random);
        body += "while (input());\n";
    }
    for (start, field) in [("a", "next"), ("a", "prev"), ("b", "next"), ("b", "prev")] {
        body += &format!("if (!input()) {{ {} return 0; }}\n", census(start, field, 3));
    }
    body.extend((0..4).map(|_| format!("if (input()) {{ {} return 0; }}\n", probe(random))));
    format!("{PRELUDE} int main() {{ int n = 0; Node *a = make(0), *b = a, *c = 0;\n{body} }}")
}

struct Zeroes;

impl Environment for Zeroes {
    fn open(&mut self, _: InputId, _: u64) -> u32 {
        0
    }

    fn choose(&mut self, _: Turn, _: u64, _: u64) -> Value {
        Value::Number(0)
    }
}

fn run(code: &Code, random: &mut Rng, mut visit: impl FnMut(Address)) {
    let mut machine = Machine::new(code, 1 << 24);
    machine.restart(&mut Zeroes);
    let eagerness = random.u8(2..7);
    for _ in 0..3000 {
        visit(machine.address());
        match machine.step(&mut Zeroes) {
            Ok(()) => {}
            Err(Stop::Input { .. }) => machine.supply(Value::Number(random.u8(..eagerness).into())),
            Err(stop) => return assert_eq!(stop, Stop::Finished),
        }
    }
}

#[test]
fn concrete_runs_stay_within_the_covered_statements() {
    let count = std::env::var("IPSMP_SHAPE_PROGRAMS").map_or(40, |count| count.parse().unwrap());
    let mut informative = 0;
    for seed in 0..count {
        let mut random = Rng::with_seed(seed);
        let source = program(&mut random);
        let program = compile(&source);
        let code = Code::new(&program);
        let direction = if random.u8(..4) > 0 { Direction::Lower } else { Direction::Higher };
        let numbers = if random.bool() { Numbers::ByOwnConstants } else { Numbers::ByAllConstants(1) };
        let Ok(reached) = cover(
            &code,
            Precision { direction, numbers, widening_delay: random.u32(..4), most_unnamed: 6, most_steps: 200_000 },
        ) else {
            continue;
        };
        informative += u64::from(reached.contains(&false));
        for _ in 0..200 {
            run(&code, &mut random, |at| {
                assert!(reached[at as usize], "{:?} was missed in {source}", code.statements[at as usize].location)
            });
        }
    }
    assert!(informative > count / 3, "only {informative} of {count} programs have a statement that was ruled out");
}
