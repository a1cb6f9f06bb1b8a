//! Random Boolean programs with procedures, recursion and predicates.

use std::fmt;

use fastrand::Rng;

/// A state has one bit for each. The first three are a procedure's own, and the others global.
pub const VARIABLES: [&str; 5] = ["a", "b", "c", "g", "h"];
pub const LOCALS: usize = 3;
pub const PREDICATES: usize = 2;
const PROCEDURES: usize = 3;

pub struct Program {
    /// Where each predicate holds whatever fills its hole.
    pub base_cases: [Expression; PREDICATES],
    /// Each takes `a` and `b`, and returns `c`, which starts as false. `main` calls the first.
    pub procedures: [Vec<Statement>; PROCEDURES],
}

pub enum Statement {
    Assign(usize, Expression),
    Input(usize),
    If(Expression, Vec<Self>, Vec<Self>),
    While(Expression, Vec<Self>),
    Call(usize, usize, [Expression; 2]),
    Assume(Expression),
    Assert(Expression),
    AssumePredicate(usize, [Expression; LOCALS]),
    AssertPredicate(usize, [Expression; LOCALS]),
}

pub enum Expression {
    Constant(bool),
    Variable(usize),
    Not(Box<Self>),
    Binary(&'static str, Box<Self>, Box<Self>),
}

impl Program {
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let base_cases = [Expression::Constant(false), Expression::random(random, LOCALS, 2)];
        let mut procedures: [_; PROCEDURES] = std::array::from_fn(|_| Statement::block(random, 2));
        // Every template is used, or the problem would not be one of synthesis.
        let variables = || std::array::from_fn(Expression::Variable);
        procedures[0].extend((0..PREDICATES).map(|predicate| Statement::AssertPredicate(predicate, variables())));
        let [one, other] = [(); 2].map(|()| Expression::random(random, LOCALS, 1).into());
        let mut client: Vec<_> = (0..LOCALS).map(Statement::Input).collect();
        client.push(Statement::AssumePredicate(random.usize(..PREDICATES), variables()));
        client.push(Statement::Assert(Expression::Binary("||", one, other)));
        procedures[0].push(Statement::If(Expression::random(random, VARIABLES.len(), 1), client, Vec::new()));
        Self { base_cases, procedures }
    }
}

impl Statement {
    fn block(random: &mut Rng, depth: u32) -> Vec<Self> {
        (0..random.u32(1..3 + depth)).flat_map(|_| Self::random(random, depth)).collect()
    }

    fn random(random: &mut Rng, depth: u32) -> Vec<Self> {
        let (variable, predicate) = (random.usize(..VARIABLES.len()), random.usize(..PREDICATES));
        let value = |random: &mut Rng| Expression::random(random, VARIABLES.len(), 1);
        let condition = value(random);
        vec![match random.u32(..if depth == 0 { 14 } else { 19 }) {
            0..3 => Self::Assign(variable, condition),
            3..5 => Self::Input(variable),
            5..8 => {
                // Otherwise most recursions would never end.
                let call =
                    Self::Call(random.usize(..VARIABLES.len()), random.usize(..PROCEDURES), [condition, value(random)]);
                return vec![Self::Input(variable), Self::If(Expression::Variable(variable), vec![call], Vec::new())];
            }
            8 => Self::Assume(Expression::Binary("||", condition.into(), value(random).into())),
            9 => Self::Assert(Expression::Binary("||", condition.into(), value(random).into())),
            10..12 => Self::AssertPredicate(predicate, [condition, value(random), value(random)]),
            12..14 => {
                let assumption = Self::AssumePredicate(predicate, std::array::from_fn(Expression::Variable));
                return (0..LOCALS).map(Self::Input).chain([assumption]).collect();
            }
            14..18 => Self::If(condition, Self::block(random, depth - 1), Self::block(random, depth - 1)),
            _ => Self::While(condition, Self::block(random, depth - 1)),
        }]
    }
}

impl Expression {
    pub fn holds(&self, state: u8) -> bool {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(variable) => state >> variable & 1 == 1,
            Self::Not(inner) => !inner.holds(state),
            Self::Binary("&&" | "&", left, right) => left.holds(state) && right.holds(state),
            Self::Binary("||" | "|", left, right) => left.holds(state) || right.holds(state),
            Self::Binary(operator, left, right) => (left.holds(state) == right.holds(state)) == (*operator == "=="),
        }
    }

    fn random(random: &mut Rng, variables: usize, depth: u32) -> Self {
        match random.u32(..if depth == 0 { 8 } else { 16 }) {
            0 => Self::Constant(random.bool()),
            1..5 => Self::Variable(random.usize(..variables)),
            5..8 => Self::Not(Self::Variable(random.usize(..variables)).into()),
            _ => {
                let operator = ["&&", "&", "||", "|", "==", "!=", "^"][random.usize(..7)];
                let [left, right] = [(); 2].map(|()| Self::random(random, variables, depth - 1).into());
                Self::Binary(operator, left, right)
            }
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "#include <ipsmp.h>\nbool g, h;")?;
        for (index, base) in self.base_cases.iter().enumerate() {
            writeln!(f, "bool PRED_TEMPLATE P{index}(bool a, bool b, bool c) {{ return {base} || synth(a, b, c); }}")?;
        }
        (0..PROCEDURES).try_for_each(|index| writeln!(f, "bool f{index}(bool a, bool b);"))?;
        for (index, body) in self.procedures.iter().enumerate() {
            writeln!(f, "bool f{index}(bool a, bool b) {{\nbool c = false;\n{}return c;\n}}", joined(body, ""))?;
        }
        writeln!(f, "int main(void) {{ f0(false, __VERIFIER_nondet_bool()); }}")
    }
}

impl fmt::Display for Statement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Assign(variable, value) => writeln!(f, "{} = {value};", VARIABLES[*variable]),
            Self::Input(variable) => writeln!(f, "{} = __VERIFIER_nondet_bool();", VARIABLES[*variable]),
            Self::If(condition, then, otherwise) => {
                writeln!(f, "if ({condition}) {{\n{}}} else {{\n{}}}", joined(then, ""), joined(otherwise, ""))
            }
            Self::While(condition, body) => writeln!(f, "while ({condition}) {{\n{}}}", joined(body, "")),
            Self::Call(variable, callee, arguments) => {
                writeln!(f, "{} = f{callee}({});", VARIABLES[*variable], joined(arguments, ", "))
            }
            Self::Assume(condition) => writeln!(f, "assume({condition});"),
            Self::Assert(condition) => writeln!(f, "assert({condition});"),
            Self::AssumePredicate(index, arguments) => writeln!(f, "assume(P{index}({}));", joined(arguments, ", ")),
            Self::AssertPredicate(index, arguments) => writeln!(f, "assert(P{index}({}));", joined(arguments, ", ")),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Constant(value) => write!(f, "{value}"),
            Self::Variable(variable) => f.write_str(VARIABLES[*variable]),
            Self::Not(inner) => write!(f, "(!{inner})"),
            Self::Binary(operator, left, right) => write!(f, "({left} {operator} {right})"),
        }
    }
}

fn joined(items: &[impl fmt::Display], separator: &str) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(separator)
}
