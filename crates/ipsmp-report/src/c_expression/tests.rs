use std::fmt::Write;
use std::process::Command;

use ipsmp_ir::{BinaryOperator, IntegerModel, Scalar, View};
use ipsmp_term::{Interval, Sort, Term};

use super::formula::Translator;
use super::names::{Tree, leaf};
use super::{integers, redundancy};
use crate::c::type_name;

const VARIABLES: [(&str, Scalar); 6] = [
    ("x", Scalar::INT),
    ("y", Scalar::INT),
    ("u", Scalar::new(32, View::Unsigned)),
    ("c", Scalar::new(8, View::Unsigned)),
    ("s", Scalar::new(16, View::Signed)),
    ("w", Scalar::new(64, View::Unsigned)),
];

fn translate(model: IntegerModel, term: Term) -> Tree {
    let parameters = VARIABLES.iter().map(|(name, scalar)| Some(leaf(name, *scalar))).collect();
    Translator::new(model, parameters).exactly(term).expect("C can say it")
}

fn number(value: i32) -> Term {
    Term::integer(value)
}

fn integer_variables() -> [Term; 6] {
    std::array::from_fn(|index| Term::parameter(index, Sort::Int))
}

#[track_caller]
fn check(term: Term, expected: &str) {
    assert_eq!(translate(IntegerModel::Machine, term).to_string(), expected);
}

#[test]
fn comparisons_read_as_people_write_them() {
    let [x, y, u, c, ..] = integer_variables();
    check(!(x - y).at_least(number(1)), "x <= y");
    check((x - y).at_least(number(1)), "y < x");
    check(x.at_least(number(1)).and(x.at_most(number(99))), "x > 0 && x < 100");
    check(x.at_most(y).and(y.at_most(x)), "x == y");
    check(x.less_than(y).or(y.less_than(x)), "x != y");
    check(!(x.equals(number(1)).and(y.equals(number(2))).or(c.equals(number(3)))), "c != 3 && (x != 1 || y != 2)");
    check(u.at_least(number(0)).and(u.at_most(number(7))), "u <= 7");
    check(x.modulo(number(2)).equals(number(1)), "x % 2 != 0");
    check(Term::any((1..5).map(|value| x.equals(number(value)))), "x > 0 && x <= 4");
    check(
        x.equals(y).or(c.at_most(number(3))).and(x.equals(y).or(u.at_most(number(4)))),
        "x == y || (u <= 4 && c <= 3)",
    );
    check(x.less_than(y).ite(x + number(1), number(0)).at_most(y), "x < y || y >= 0");
    check(u.modulo(number(5)).equals(number(3)), "u % 5 == 3");
}

#[test]
fn a_part_that_is_also_a_shared_disjunct_absorbs_the_others() {
    let [x, y, u, ..] = integer_variables();
    let shared = x.equals(y);
    check(Term::all([shared, shared.or(u.equals(number(1))), shared.or(u.equals(number(7)))]), "x == y");
}

#[test]
fn only_what_could_overflow_is_widened() {
    let [x, y, u, c, s, w] = integer_variables();
    check((c + s).equals(x), "x == c + s");
    check((x * number(2)).equals(y), "y == 2LL * x");
    check((x + y).equals(number(5)), "(long long)x + y == 5");
    check(x.at_most(u), "x <= (long long)u");
    check(u.at_most(w), "u <= w");
    check((w + number(1)).equals(u), "u == (__int128)w + 1");
}

#[test]
fn an_unsigned_variable_may_be_negative_with_mathematical_integers() {
    let u = integer_variables()[2];
    assert_eq!(translate(IntegerModel::Math, u.at_least(Term::integer(0))).to_string(), "(long long)u >= 0");
}

#[test]
fn a_base_case_goes_only_if_the_solution_covers_it() {
    let [x, y, ..] = integer_variables();
    let simplified = |base, solution| {
        let [base, solution] = [base, solution].map(|term| translate(IntegerModel::Machine, term));
        redundancy::remove(&crate::c::CExpression::or(base, solution), IntegerModel::Machine).to_string()
    };
    assert_eq!(simplified(x.equals(number(0)).and(y.at_least(number(1))), x.at_most(y)), "x <= y");
    assert_eq!(simplified(x.equals(number(0)), x.at_most(y)), "x == 0 || x <= y");
}

#[test]
fn an_invariant_loses_only_what_cannot_be_named() {
    let [x, y, ..] = integer_variables();
    let translator = Translator::new(IntegerModel::Machine, vec![Some(leaf("x", Scalar::INT)), None]);
    let term = x.at_least(Term::integer(0)).and(x.at_most(y).or(x.equals(Term::integer(3))));
    assert_eq!(translator.weakened(term, true).to_string(), "x >= 0");
}

/// Random terms over [`VARIABLES`], either all integers or all bit-vectors.
struct Generator {
    random: fastrand::Rng,
    uses_bits: bool,
}

impl Generator {
    fn formula(&mut self, depth: u32) -> Term {
        let width = [8, 16, 32, 64][self.random.usize(..4)];
        let [left, right] =
            [(); 2].map(|()| if self.uses_bits { self.bits(depth, width) } else { self.integer(depth) });
        let atom = match (self.random.u8(..3), self.uses_bits) {
            (0, _) => left.equals(right),
            (_, true) => left.bits_less(self.random.bool(), right),
            (_, false) => left.at_most(right),
        };
        match self.random.u8(..if depth == 0 { 2 } else { 5 }) {
            0 => atom,
            1 => !atom,
            2 => atom.and(self.formula(depth - 1)),
            3 => !atom.or(self.formula(depth - 1)),
            _ => atom.equals(self.formula(depth - 1)),
        }
    }

    fn integer(&mut self, depth: u32) -> Term {
        let divisor = Term::integer([2, 3, 10, 256, 1_i64 << 32][self.random.usize(..5)]);
        match self.random.u8(..if depth == 0 { 3 } else { 9 }) {
            0 => Term::integer(self.random.i32(-3..4)),
            1 | 2 => integer_variables()[self.random.usize(..6)],
            3 => self.integer(depth - 1) + self.integer(depth - 1),
            4 => self.integer(depth - 1) - self.integer(depth - 1),
            5 => self.integer(depth - 1) * self.integer(0),
            6 => self.integer(depth - 1).divide(divisor),
            7 => self.integer(depth - 1).modulo(divisor),
            _ => self.formula(depth - 1).ite(self.integer(depth - 1), self.integer(depth - 1)),
        }
    }

    fn bits(&mut self, depth: u32, width: u32) -> Term {
        match self.random.u8(..if depth == 0 { 3 } else { 8 }) {
            0 => Term::bits(self.random.i128(-3..9) as u128, width),
            1 | 2 => {
                let index = self.random.usize(..6);
                let own = VARIABLES[index].1.width;
                let variable = Term::parameter(index, Sort::Bits(own));
                match own.checked_sub(width) {
                    Some(spare) => variable.extract(self.random.u32(..=spare), width),
                    None => variable.extend(self.random.bool(), width),
                }
            }
            3 => self.formula(depth - 1).ite(self.bits(depth - 1, width), self.bits(depth - 1, width)),
            4 => self.bits(depth - 1, width).extract(1, self.random.u32(1..7)).extend(self.random.bool(), width),
            _ => self
                .bits(depth - 1, width)
                .bits_binary(BinaryOperator::ALL[self.random.usize(..13)], self.bits(depth - 1, width)),
        }
    }

    /// Near zero or near an end of the type.
    fn value(&mut self, scalar: Scalar) -> i128 {
        let Interval { low, high } = Interval::of_scalar(scalar);
        let [low, high] = [low, high].map(|end| i128::try_from(end).expect("at most 64 bits"));
        ([low, 0, 0, high][self.random.usize(..4)] + self.random.i128(-3..4)).clamp(low, high)
    }
}

#[test]
fn printed_c_computes_what_the_term_means() {
    let mut generator = Generator { random: fastrand::Rng::with_seed(1), uses_bits: false };
    let parameters = VARIABLES.map(|(name, scalar)| format!("{} {name}", type_name(scalar))).join(", ");
    let (mut functions, mut calls, mut texts) = (String::new(), String::new(), Vec::new());
    for index in 0..600 {
        generator.uses_bits = index % 2 == 1;
        let term = generator.formula(2);
        let tree = redundancy::remove(&translate(IntegerModel::Machine, term), IntegerModel::Machine);
        writeln!(functions, "static int f{index}({parameters}) {{ return {tree}; }}").unwrap();
        texts.push(format!("{term} printed as {tree}"));
        for _ in 0..12 {
            let values = VARIABLES.map(|(_, scalar)| (generator.value(scalar), scalar.width));
            let constant = |(value, width)| {
                if generator.uses_bits { Term::bits(value as u128, width) } else { Term::integer(value) }
            };
            let expected = term.instantiate(&values.map(constant)).as_boolean().expect("a closed formula");
            let arguments = values.map(|(value, _)| integers::literal(&value.into()).to_string()).join(", ");
            writeln!(calls, "if (f{index}({arguments}) != {expected}) return !!printf(\"{index}\");").unwrap();
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let source = format!("#include <stdbool.h>\n#include <stdio.h>\n{functions}int main(void) {{\n{calls}}}\n");
    std::fs::write(folder.path().join("check.c"), source).unwrap();
    let flags = ["-w", "-fsanitize=undefined", "-fsanitize-trap=undefined", "check.c", "-o", "check"];
    assert!(Command::new("clang-19").args(flags).current_dir(&folder).status().unwrap().success());
    let run = Command::new(folder.path().join("check")).output().unwrap();
    let wrong = String::from_utf8_lossy(&run.stdout).parse::<usize>().map(|index| &texts[index]);
    assert!(run.status.success(), "{}: {wrong:?}", run.status);
}
