//! Random programs with faults: every concrete run must lie inside the states of the survey.

use std::fs;

use cranelift_entity::EntityRef;
use fastrand::Rng;
use ipsmp_abstract::{Effort, Survey, Values, survey_with};
use ipsmp_interp::random::{Chooser, Constants, Distribution, Plan};
use ipsmp_interp::{Action, Code, Machine, Stop, Value};
use ipsmp_ir::{Instruction, Obligation, Program, VariableId};
use ipsmp_llvm::{InputFile, LoadOptions};
use ipsmp_passes::{CHECKS, instrument, specified_checks};

use crate::support::Scratch;

trials![concrete_runs_lie_inside_the_abstract_states];

const USUAL_PROGRAMS: u64 = 12;
const RUNS: usize = 150;
const STEPS_OF_RUN: usize = 20_000;
const CHECKED: [&str; 2] = ["memory", "undefined"];

const PRELUDE: &str = "
#include <stdlib.h>
#include <string.h>
int input(void);
struct node { struct node *next; int key; unsigned char name[6]; };
struct node *list;
int table[8];
unsigned char text[12] = \"abc\";
unsigned total;
";
const NUMBERS: [&str; 6] = ["a", "b", "small", "byte", "wide", "total"];
const CONSTANTS: [&str; 9] = ["0", "1", "2", "3", "7", "8", "-1", "255", "1000"];

struct Writer {
    random: Rng,
    /// The number of the function that is being written. It may call itself and the earlier ones.
    function: usize,
    loops: usize,
}

impl Writer {
    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    /// Most are in range, so that runs get far.
    fn index(&mut self, length: usize) -> String {
        let value = self.expression(1);
        format!("(unsigned)({value}) % {}", length + usize::from(self.random.u8(..16) == 0))
    }

    fn place(&mut self) -> String {
        match self.random.u8(..9) {
            0 => format!("table[{}]", self.index(8)),
            1 => format!("text[{}]", self.index(12)),
            2 => format!("own[{}]", self.index(4)),
            3 => "*p".to_owned(),
            _ => self.pick(&NUMBERS).to_owned(),
        }
    }

    fn expression(&mut self, depth: u32) -> String {
        let Some(depth) = depth.checked_sub(1) else {
            return self.pick(if self.random.clone().bool() { &NUMBERS } else { &CONSTANTS }).to_owned();
        };
        let (left, right) = (self.expression(depth), self.expression(depth));
        match self.random.u8(..9) {
            0 if depth > 0 => self.place(),
            1 => format!("({}){left}", self.pick(&["signed char", "unsigned short", "unsigned", "long"])),
            2 => format!("({left} {} {})", self.pick(&["/", "%", ">>", "&"]), self.pick(&["1", "3", "4", "7"])),
            3 => format!("({left} < {right} ? {left} : {right})"),
            4 => format!("((unsigned){left} {} {right})", self.pick(&["+", "-", "*", "^", "|", "&"])),
            5 => format!("({left} {} {right})", self.pick(&["<", "<=", "==", "!="])),
            6 => left,
            _ => format!("((long){left} {} (short){right})", self.pick(&["+", "-"])),
        }
    }

    fn block(&mut self, depth: u32) -> String {
        (0..self.random.u8(1..4)).map(|_| self.statement(depth) + "\n").collect()
    }

    fn statement(&mut self, depth: u32) -> String {
        let (value, inner) = (self.expression(2), depth.saturating_sub(1));
        match self.random.u8(if depth == 0 { 3..16 } else { 0..16 }) {
            0 => format!("if ({value}) {{\n{}}} else {{\n{}}}", self.block(inner), self.block(inner)),
            1 => {
                self.loops += 1;
                let (counter, limit) = (format!("i{}", self.loops), self.index(9));
                let body = self.block(inner);
                format!("for (unsigned {counter} = 0; {counter} < {limit}; {counter}++) {{\nb = {counter};\n{body}}}")
            }
            2 => format!("while (input() & 1) {{\n{}}}", self.block(inner)),
            3 => format!("{} = input() % 300;", self.place()),
            4 => format!("p = {};", self.pick(&["&table[2]", "own + 1", "list ? &list->key : p", "&table[b & 7]"])),
            5 => format!(
                "{{ struct node *new = calloc(1, sizeof *new);\nnew->key = {value}; new->next = list; list = new; }}"
            ),
            6 => "for (struct node *at = list; at; at = at->next) {\na = at->key;\nbyte = at->name[1]++; }".to_owned(),
            7 => "if (list) { struct node *old = list; list = old->next; p = own; free(old); }".to_owned(),
            8 => format!(
                "memmove({}, text + {}, {});",
                self.pick(&["text + 2", "table", "own"]),
                self.index(4),
                self.index(7)
            ),
            9 => format!("memset(text + {}, {}, {});", self.index(5), self.pick(&["0", "7"]), self.index(7)),
            10 => "wide = strlen((char *)text);".to_owned(),
            11 => {
                let callee = self.random.usize(..=self.function);
                format!("if (depth > 0) a = f{callee}(depth - 1, {value}, {});", self.pick(&["p", "own", "table"]))
            }
            _ => format!("{} = {value};", self.place()),
        }
    }

    fn program(&mut self) -> String {
        let mut text = PRELUDE.to_owned();
        for function in 0..3 {
            self.function = function;
            text += &format!("int f{function}(int depth, int a, int *p) {{\n");
            text += "int b = 1, own[4] = {1, 2}; short small = 0; unsigned char byte = 9; long wide = -4;\n";
            text += &format!("{}{}return {};\n}}\n", self.block(2), self.block(2), self.expression(2));
        }
        text + "int main(void) {\nint cell = 0;\nf0(1, 2, &cell);\ndo f2(2, f1(1, input() % 20, &cell), &cell); while (input() & 1);\n}\n"
    }
}

fn executable(source: &str) -> Program {
    let scratch = Scratch::with(&[]);
    fs::write(scratch.path("a.c"), source).unwrap();
    let mut options = LoadOptions { files: vec![InputFile::new(scratch.path("a.c"))], ..LoadOptions::default() };
    let passes = CHECKS.iter().filter(|check| CHECKED.contains(&check.name)).flat_map(|check| check.passes);
    options.specification.checks = specified_checks(&passes.map(|pass| pass.name).collect());
    let mut program = ipsmp_llvm::load(&options).unwrap().program;
    instrument(&mut program).unwrap();
    program
}

/// Of the statement that the machine has just run. Returns whether there was a value to compare.
fn compare_value(machine: &Machine, statement: &ipsmp_interp::Statement, values: &Values) -> Result<bool, String> {
    let Action::Do(Instruction::Assign { target, .. } | Instruction::Load { target, .. }) = statement.action else {
        return Ok(false);
    };
    let (code, function) = (machine.code(), &machine.code().program.functions[statement.function]);
    let own = target.index().checked_sub(code.routines[statement.function].locals.start as usize).map(VariableId::new);
    let Some((own, name)) = own.and_then(|own| Some((own, function.variables.get(own)?.name.as_ref()?))) else {
        return Ok(false);
    };
    let value = match machine.read(target.into()) {
        Value::Number(number) => number,
        Value::Pointer { offset, .. } => offset.into(),
        _ => return Ok(false),
    };
    let size = 1_i128 << function.variables[own].ty.width();
    let has = |range: &ipsmp_abstract::Range| {
        range.high.abs_diff(range.low) >= size as u128 || range.low + (value - range.low).rem_euclid(size) <= range.high
    };
    match values.get(&(statement.function, own)).is_some_and(|ranges| ranges.iter().any(has)) {
        true => Ok(true),
        false => Err(format!("`{}` is {value} at line {}", name.text, statement.location.line)),
    }
}

/// Returns how many values it has compared.
fn run_inside(code: &Code, (survey, values): (&Survey, &Values), random: &mut Rng) -> Result<usize, String> {
    let (mut machine, mut compared) = (Machine::new(code, 1 << 24), 0);
    let mut chooser = Chooser::new(code.program, Constants::of(code).into());
    for _ in 0..RUNS {
        chooser.begin(Plan::new(Distribution::random(random), Some(random.u64(..))));
        machine.restart(&mut chooser);
        machine.fuel = i64::MAX;
        for _ in 0..STEPS_OF_RUN {
            let statement = machine.statement();
            // The survey takes the summaries of the library's models.
            let is_users = !code.program.is_runtime(code.program.functions[statement.function].location);
            match machine.step(&mut chooser) {
                Ok(()) if is_users => compared += usize::from(compare_value(&machine, statement, values)?),
                Ok(()) => {}
                Err(Stop::Input { target, site }) => machine.supply(chooser.draw(site, code.scalar(target), None)),
                Err(Stop::Violation(failure))
                    if !survey.open.contains_key(&Obligation::Failure(statement.location, failure)) =>
                {
                    return Err(format!("a check that was proved fails at line {}", statement.location.line));
                }
                Err(_) => break,
            }
        }
    }
    Ok(compared)
}

fn concrete_runs_lie_inside_the_abstract_states() {
    let count = std::env::var("IPSMP_SURVEY_PROGRAMS").map_or(USUAL_PROGRAMS, |count| count.parse().unwrap());
    let mut compared = 0;
    for seed in 0..count {
        let source = Writer { random: Rng::with_seed(seed), function: 0, loops: 0 }.program();
        let (program, mut values) = (executable(&source), Values::new());
        let effort = if seed % 4 == 0 { Effort::THOROUGH } else { Effort::QUICK };
        let survey = survey_with(&program, effort, None, Some(&mut values))
            .unwrap_or_else(|refusal| panic!("{refusal:?} with the seed {seed}:\n{source}"));
        if survey.spots.is_empty() {
            compared += run_inside(&Code::new(&program), (&survey, &values), &mut Rng::with_seed(seed))
                .unwrap_or_else(|fault| panic!("with the seed {seed}, {fault}:\n{source}"));
        }
    }
    assert!(compared as u64 > 1000 * count, "only {compared} values were compared");
}
