//! The checks of arithmetic, against exact arithmetic on the values at the edges of each type.

use dashu_int::IBig;
use ipsmp_ir::eval::integers::{unsigned, wrap};
use ipsmp_ir::{Instruction, IntegerModel, Operand, Program};

use crate::fold::fold;
use crate::instrument;

/// Whether a check fails before the operation. Each operand is a constant or a variable, as `forms` says.
fn fails(operation: &str, mark: &str, width: u32, values: [i128; 2], forms: [bool; 2]) -> bool {
    let [first, second] = values.map(|value| format!("{value}i{width}"));
    let (left, right) = (if forms[0] { &first } else { "v0" }, if forms[1] { &second } else { "v1" });
    let text = format!(
        "program entry function0 pointers 64 check0: \"overflow\" check1: \"unsigned-overflow\"
         function0: \"f\" () from block0 {{ v0: i{width} signed v1: i{width} signed
           block0: {{ v0 = {first} v1 = {second} v0 = {operation} {left}, {right} overflow {mark} exit }} }}"
    );
    let mut program: Program = text.parse().unwrap();
    instrument(&mut program).unwrap();
    let function = &program.functions[program.entry];
    let mut known = rustc_hash::FxHashMap::default();
    for mut instruction in function.instructions().cloned() {
        instruction.for_each_operand_mut(|operand| *operand = known.get(operand).copied().unwrap_or(*operand));
        match instruction {
            Instruction::Assert(condition, _) if condition == Operand::boolean(false) => return true,
            Instruction::Assign { target, value } => {
                // What does not fold is undefined, and ends the execution.
                let Some(value) = fold(&value, function.variables[target].ty.width(), IntegerModel::Machine) else {
                    break;
                };
                known.insert(Operand::from(target), value);
            }
            _ => {}
        }
    }
    false
}

fn for_each_case(mut test: impl FnMut(u32, [i128; 2], [bool; 2])) {
    for width in [32, 64, 128] {
        let (most, root) = (i128::MAX >> (128 - width), 1 << (width / 2));
        let values =
            [0, 1, -1, 2, -2, i128::from(width) - 1, width.into(), root, -root / 2, root - 1, most, -most, -most - 1];
        for (left, right) in values.into_iter().flat_map(|left| values.map(|right| (left, right))) {
            for forms in [[false, false], [false, true], [true, false]] {
                test(width, [left, right], forms);
            }
        }
    }
}

#[test]
fn a_signed_operation_fails_where_its_result_does_not_fit() {
    for_each_case(|width, values, forms| {
        let [left, right] = values.map(IBig::from);
        let quotient = (values[1] != 0).then(|| &left / &right);
        let shifted = (0..width.into()).contains(&values[1]).then(|| &left << values[1] as usize);
        let results =
            [Some(&left + &right), Some(&left - &right), Some(&left * &right), quotient.clone(), quotient, shifted];
        for (operation, exact) in ["add", "sub", "mul", "sdiv", "srem", "shl"].into_iter().zip(results) {
            let overflows = exact.is_some_and(|exact| !i128::try_from(exact).is_ok_and(|it| wrap(it, width) == it));
            assert_eq!(
                fails(operation, "undefined", width, values, forms),
                overflows,
                "{operation} i{width} {values:?}"
            );
        }
    });
}

#[test]
fn an_unsigned_operation_fails_where_it_wraps() {
    for_each_case(|width, values, forms| {
        let [left, right] = values.map(|value| IBig::from(unsigned(value, width)));
        for (operation, exact) in [("add", &left + &right), ("sub", &left - &right), ("mul", &left * &right)] {
            let wraps = exact < IBig::ZERO || exact >= IBig::ONE << width as usize;
            assert_eq!(
                fails(operation, "wraps_in_source", width, values, forms),
                wraps,
                "{operation} i{width} {values:?}"
            );
        }
    });
}
