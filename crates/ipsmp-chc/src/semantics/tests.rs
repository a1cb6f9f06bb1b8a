//! The two theories are written apart, so each tests the other, on random programs over narrow types.

use cranelift_entity::EntityRef;
use fastrand::Rng;
use ipsmp_ir::BinaryOperator::*;
use ipsmp_ir::{Overflow, VariableId};
use ipsmp_term::Rewriter;

use super::*;

const WIDTHS: [u32; 3] = [1, 4, 7];
const INPUTS: [(u32, View); 4] = [(4, View::Signed), (4, View::Unsigned), (7, View::Signed), (7, View::Unsigned)];

#[test]
fn integers_agree_with_bit_vectors() {
    let mut compared = 0;
    for seed in 0..3000 {
        let mut random = Rng::with_seed(seed);
        let program = random_program(&mut random);
        let (Some(integers), Some(bits)) = (Run::of(&program, Theory::Integers), Run::of(&program, Theory::BitVectors))
        else {
            continue;
        };
        for _ in 0..12 {
            let inputs = INPUTS.map(|(width, _)| Constant { value: random.i128(-64..64), width });
            let expected = bits.results(&inputs);
            assert_eq!(integers.results(&inputs), expected, "seed {seed}: {program:#?} on {inputs:?}");
            compared += expected.len();
        }
    }
    assert!(compared > 50_000, "only {compared} values were compared");
}

struct Run {
    semantics: Semantics,
    inputs: Vec<Term>,
    /// Whether each step is defined, and its value as unsigned.
    steps: Vec<(Term, Term)>,
}

impl Run {
    /// `None` if the theory only approximates the program.
    fn of(program: &[(Expression, u32)], theory: Theory) -> Option<Self> {
        let semantics = Semantics { theory, integers: IntegerModel::Machine };
        let input = |(width, view)| semantics.input("x", Type::Bits(width), view, &mut Effects::default());
        let (mut values, inputs): (Vec<Value>, Vec<Term>) = INPUTS.map(input).into_iter().unzip();
        let mut steps = Vec::new();
        for (expression, width) in program {
            let mut effects = Effects::default();
            let mut read = |operand| match operand {
                Operand::Variable(variable) => values[VariableId::index(variable)].clone(),
                Operand::Constant(constant) => semantics.constant(constant),
            };
            let value = semantics.evaluate(expression, (Type::Bits(*width), View::Signed), &mut read, &mut effects);
            let term = semantics.canonical(&value, View::Unsigned, &mut effects);
            steps.push((effects.approximated.is_none().then(|| Term::all(effects.assumed))?, term));
            values.push(value);
        }
        Some(Self { semantics, inputs, steps })
    }

    fn results(&self, inputs: &[Constant]) -> Vec<Option<i128>> {
        let term = |(constant, (_, view)): (&Constant, (u32, View))| {
            self.semantics.canonical(&self.semantics.constant(*constant), view, &mut Effects::default())
        };
        let mut values = Rewriter::substituting(self.inputs.iter().copied().zip(inputs.iter().zip(INPUTS).map(term)));
        let unsigned = Scalar { width: 7, view: View::Unsigned };
        let result = |(defined, value): &(Term, Term)| {
            values.evaluate(*defined).is_true().then(|| Semantics::number(values.evaluate(*value), unsigned))
        };
        self.steps.iter().map_while(result).collect()
    }
}

fn random_program(random: &mut Rng) -> Vec<(Expression, u32)> {
    let mut widths: Vec<u32> = INPUTS.map(|input| input.0).to_vec();
    let mut program = Vec::new();
    for _ in 0..6 {
        let width = WIDTHS[random.usize(..3).max(random.usize(..2))];
        let operand = |random: &mut Rng, width: u32| {
            let latest = (0..widths.len()).rev().filter(|index| widths[*index] == width).nth(random.usize(..3));
            match latest.filter(|_| random.u8(..3) > 0) {
                Some(index) => Operand::Variable(VariableId::new(index)),
                None if width == 1 => Operand::boolean(random.bool()),
                None => Operand::constant(if random.bool() { random.i128(0..5) } else { random.i128(-64..64) }, width),
            }
        };
        let (left, right) = (operand(random, width), operand(random, width));
        let step = match random.u8(..8) {
            0 => {
                use Comparison::*;
                let all = [Equal, NotEqual, SignedLess, SignedLessOrEqual, UnsignedLess, UnsignedLessOrEqual];
                (Expression::Compare { comparison: all[random.usize(..6)], left, right }, 1)
            }
            1 => {
                let target = WIDTHS[random.usize(..3)];
                let extension = if random.bool() { Cast::SignExtend } else { Cast::ZeroExtend };
                (
                    Expression::Cast { cast: if target < width { Cast::Truncate } else { extension }, value: left },
                    target,
                )
            }
            2 => (Expression::Choose { condition: operand(random, 1), then: left, otherwise: right }, width),
            _ => {
                let arithmetic =
                    [Add, Subtract, Multiply, SignedDivide, SignedRemainder, UnsignedDivide, UnsignedRemainder];
                let bitwise = [ShiftLeft, SignedShiftRight, UnsignedShiftRight, And, Or, Xor];
                let operator = random.choice([&arithmetic[..], &bitwise].concat()).unwrap();
                let overflow = if random.u8(..3) == 0 { Overflow::Undefined } else { Overflow::Wraps };
                (Expression::Binary { operator, overflow, left, right }, width)
            }
        };
        widths.push(step.1);
        program.push(step);
    }
    program
}
