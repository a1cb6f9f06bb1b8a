//! Terms as Z3's nodes.

use std::cell::RefCell;

use ipsmp_ir::{BinaryOperator, Cast, FloatOperator};
use ipsmp_term::{Operator, Sort, Term, TermMap};
use z3::ast::Dynamic;
use z3_sys::*;

use crate::ffi::{self, binary, nullary, ternary, unary, variadic};

thread_local! {
    // Never dropped, like the terms themselves.
    static NODES: &'static RefCell<TermMap<Dynamic>> = Box::leak(Box::default());
}

pub(crate) fn translate(root: Term) -> Dynamic {
    NODES.with(|nodes| {
        let mut nodes = nodes.borrow_mut();
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            let waiting = pending.len();
            if !nodes.contains_key(&term) {
                pending.extend(term.operands().iter().rev().filter(|operand| !nodes.contains_key(operand)));
                if pending.len() > waiting {
                    continue;
                }
                let operands: Vec<Dynamic> = term.operands().iter().map(|operand| nodes[operand].clone()).collect();
                nodes.insert(term, node(term, &operands));
            }
            pending.pop();
        }
        nodes[&root].clone()
    })
}

pub(crate) fn sort(sort: Sort) -> z3::Sort {
    match sort {
        Sort::Bool => z3::Sort::bool(),
        Sort::Int => z3::Sort::int(),
        Sort::Bits(width) => z3::Sort::bitvector(width),
        Sort::Float(32) => z3::Sort::float32(),
        Sort::Float(_) => z3::Sort::double(),
        Sort::Array(index, element) => z3::Sort::array(&self::sort(index.into()), &self::sort(element.into())),
    }
}

fn node(term: Term, operands: &[Dynamic]) -> Dynamic {
    let own_sort = || sort(term.sort());
    let pair = |make: ffi::MakeBinary| binary(make, &operands[0], &operands[1]);
    let integer = |value: &ipsmp_term::Integer| ffi::numeral(value.to_string(), &own_sort());
    match term.operator() {
        Operator::Variable(_) | Operator::Parameter(_) | Operator::Bound(_) => {
            Dynamic::new_const(format!("t{}", term.id()), &own_sort())
        }
        Operator::Forall => ffi::for_all(&operands[..operands.len() - 1], &operands[operands.len() - 1]),
        Operator::Boolean(value) => nullary(if *value { Z3_mk_true } else { Z3_mk_false }),
        Operator::Not => unary(Z3_mk_not, &operands[0]),
        Operator::And => variadic(Z3_mk_and, operands),
        Operator::Or => variadic(Z3_mk_or, operands),
        Operator::Ite => ternary(Z3_mk_ite, [&operands[0], &operands[1], &operands[2]]),
        Operator::Equal => pair(Z3_mk_eq),
        Operator::Marked(_) => operands[0].clone(),
        Operator::Integer(value) => integer(value),
        Operator::Sum { coefficients, constant } => {
            let scaled = coefficients.iter().zip(operands).map(|(coefficient, operand)| match coefficient.is_one() {
                true => operand.clone(),
                false => variadic(Z3_mk_mul, &[integer(coefficient), operand.clone()]),
            });
            let addends: Vec<Dynamic> = scaled.chain((!constant.is_zero()).then(|| integer(constant))).collect();
            if let [only] = &addends[..] { only.clone() } else { variadic(Z3_mk_add, &addends) }
        }
        Operator::Product => variadic(Z3_mk_mul, operands),
        Operator::Divide => pair(Z3_mk_div),
        Operator::Modulo => pair(Z3_mk_mod),
        Operator::AtMost => pair(Z3_mk_le),
        Operator::Bits(value) => ffi::numeral(value.to_string(), &own_sort()),
        Operator::BitsBinary(operator) => pair(bits_operator(*operator)),
        Operator::BitsLess { signed } => pair(if *signed { Z3_mk_bvslt } else { Z3_mk_bvult }),
        Operator::Extract { low } => ffi::extract(low + term.sort().width() - 1, *low, &operands[0]),
        Operator::Extend { signed } => {
            ffi::extend(*signed, term.sort().width() - term.operands()[0].sort().width(), &operands[0])
        }
        Operator::Float(bits) => ffi::float_from_bits(
            &ffi::numeral(bits.to_string(), &z3::Sort::bitvector(term.sort().width())),
            &own_sort(),
        ),
        Operator::FloatArithmetic(operator) => float_arithmetic(*operator, operands),
        Operator::FloatLess => pair(Z3_mk_fpa_lt),
        Operator::FloatEqual => pair(Z3_mk_fpa_eq),
        Operator::IsNan => unary(Z3_mk_fpa_is_nan, &operands[0]),
        Operator::FloatFromBits => ffi::float_from_bits(&operands[0], &own_sort()),
        Operator::Convert(cast @ (Cast::FloatToSigned | Cast::FloatToUnsigned)) => {
            ffi::float_to_bits(*cast == Cast::FloatToSigned, &operands[0], term.sort().width())
        }
        Operator::Convert(Cast::SignedToFloat) => ffi::to_float(Z3_mk_fpa_to_fp_signed, &operands[0], &own_sort()),
        Operator::Convert(Cast::UnsignedToFloat) => ffi::to_float(Z3_mk_fpa_to_fp_unsigned, &operands[0], &own_sort()),
        Operator::Convert(_) => ffi::to_float(Z3_mk_fpa_to_fp_float, &operands[0], &own_sort()),
        Operator::Select => pair(Z3_mk_select),
        Operator::Store => ternary(Z3_mk_store, [&operands[0], &operands[1], &operands[2]]),
        Operator::Uniform => ffi::uniform(&own_sort().array_domain().expect("it is an array"), &operands[0]),
    }
}

fn bits_operator(operator: BinaryOperator) -> ffi::MakeBinary {
    match operator {
        BinaryOperator::Add => Z3_mk_bvadd,
        BinaryOperator::Subtract => Z3_mk_bvsub,
        BinaryOperator::Multiply => Z3_mk_bvmul,
        BinaryOperator::SignedDivide => Z3_mk_bvsdiv,
        BinaryOperator::SignedRemainder => Z3_mk_bvsrem,
        BinaryOperator::UnsignedDivide => Z3_mk_bvudiv,
        BinaryOperator::UnsignedRemainder => Z3_mk_bvurem,
        BinaryOperator::ShiftLeft => Z3_mk_bvshl,
        BinaryOperator::SignedShiftRight => Z3_mk_bvashr,
        BinaryOperator::UnsignedShiftRight => Z3_mk_bvlshr,
        BinaryOperator::And => Z3_mk_bvand,
        BinaryOperator::Or => Z3_mk_bvor,
        BinaryOperator::Xor => Z3_mk_bvxor,
    }
}

fn float_arithmetic(operator: FloatOperator, operands: &[Dynamic]) -> Dynamic {
    let rounded = |make| ternary(make, [&nullary(Z3_mk_fpa_rne), &operands[0], &operands[1]]);
    let whole = |mode| binary(Z3_mk_fpa_round_to_integral, &nullary(mode), &operands[0]);
    match operator {
        FloatOperator::Add => rounded(Z3_mk_fpa_add),
        FloatOperator::Subtract => rounded(Z3_mk_fpa_sub),
        FloatOperator::Multiply => rounded(Z3_mk_fpa_mul),
        FloatOperator::Divide => rounded(Z3_mk_fpa_div),
        FloatOperator::Negate => unary(Z3_mk_fpa_neg, &operands[0]),
        FloatOperator::Absolute => unary(Z3_mk_fpa_abs, &operands[0]),
        FloatOperator::SquareRoot => binary(Z3_mk_fpa_sqrt, &nullary(Z3_mk_fpa_rne), &operands[0]),
        FloatOperator::Floor => whole(Z3_mk_fpa_rtn),
        FloatOperator::Ceiling => whole(Z3_mk_fpa_rtp),
        FloatOperator::Truncate => whole(Z3_mk_fpa_rtz),
        FloatOperator::Round => whole(Z3_mk_fpa_rna),
        FloatOperator::RoundEven => whole(Z3_mk_fpa_rne),
    }
}
