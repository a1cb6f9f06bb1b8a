//! Making and inspecting Z3's nodes, whatever their sorts.

use std::ffi::{CString, c_uint};

use z3::Sort;
use z3::ast::{Ast, Dynamic};
use z3_sys::*;

use super::text;

type Made = Option<Z3_ast>;

pub(super) fn own(node: Made) -> Dynamic {
    // SAFETY: the node was just returned by this thread's context, and `wrap` counts a reference.
    unsafe { Dynamic::wrap(&z3::Context::thread_local(), node.expect("Z3 returns a node or an error")) }
}

pub(super) fn handles(nodes: &[Dynamic]) -> Vec<Z3_ast> {
    nodes.iter().map(Ast::get_z3_ast).collect()
}

pub(crate) fn nullary(make: unsafe extern "C" fn(Z3_context) -> Made) -> Dynamic {
    own(call!(make))
}

pub(crate) fn unary(make: unsafe extern "C" fn(Z3_context, Z3_ast) -> Made, only: &Dynamic) -> Dynamic {
    own(call!(make, only.get_z3_ast()))
}

pub(crate) type MakeBinary = unsafe extern "C" fn(Z3_context, Z3_ast, Z3_ast) -> Made;

pub(crate) fn binary(make: MakeBinary, first: &Dynamic, second: &Dynamic) -> Dynamic {
    own(call!(make, first.get_z3_ast(), second.get_z3_ast()))
}

pub(crate) fn ternary(
    make: unsafe extern "C" fn(Z3_context, Z3_ast, Z3_ast, Z3_ast) -> Made,
    nodes: [&Dynamic; 3],
) -> Dynamic {
    own(call!(make, nodes[0].get_z3_ast(), nodes[1].get_z3_ast(), nodes[2].get_z3_ast()))
}

pub(crate) fn variadic(
    make: unsafe extern "C" fn(Z3_context, c_uint, *const Z3_ast) -> Made,
    nodes: &[Dynamic],
) -> Dynamic {
    let handles = handles(nodes);
    own(call!(make, handles.len() as c_uint, handles.as_ptr()))
}

pub(crate) fn numeral(digits: String, sort: &Sort) -> Dynamic {
    let digits = CString::new(digits).expect("digits hold no zero byte");
    own(call!(Z3_mk_numeral, digits.as_ptr(), sort.get_z3_sort()))
}

pub(crate) fn extract(high: u32, low: u32, bits: &Dynamic) -> Dynamic {
    own(call!(Z3_mk_extract, high, low, bits.get_z3_ast()))
}

pub(crate) fn extend(is_signed: bool, by: u32, bits: &Dynamic) -> Dynamic {
    let make = if is_signed { Z3_mk_sign_ext } else { Z3_mk_zero_ext };
    own(call!(make, by, bits.get_z3_ast()))
}

pub(crate) fn uniform(index: &Sort, value: &Dynamic) -> Dynamic {
    own(call!(Z3_mk_const_array, index.get_z3_sort(), value.get_z3_ast()))
}

pub(crate) fn float_from_bits(bits: &Dynamic, sort: &Sort) -> Dynamic {
    own(call!(Z3_mk_fpa_to_fp_bv, bits.get_z3_ast(), sort.get_z3_sort()))
}

pub(crate) fn to_float(
    make: unsafe extern "C" fn(Z3_context, Z3_ast, Z3_ast, Z3_sort) -> Made,
    value: &Dynamic,
    sort: &Sort,
) -> Dynamic {
    let nearest = nullary(Z3_mk_fpa_rne);
    own(call!(make, nearest.get_z3_ast(), value.get_z3_ast(), sort.get_z3_sort()))
}

pub(crate) fn float_to_bits(is_signed: bool, value: &Dynamic, width: u32) -> Dynamic {
    let (make, toward_zero) = (if is_signed { Z3_mk_fpa_to_sbv } else { Z3_mk_fpa_to_ubv }, nullary(Z3_mk_fpa_rtz));
    own(call!(make, toward_zero.get_z3_ast(), value.get_z3_ast(), width))
}

pub(crate) fn for_all(variables: &[Dynamic], body: &Dynamic) -> Dynamic {
    let variables: Vec<&dyn Ast> = variables.iter().map(|variable| variable as &dyn Ast).collect();
    z3::ast::forall_const(&variables, &[], &body.as_bool().expect("a quantified body is Boolean")).into()
}

/// In decimal.
pub(crate) fn numeral_digits(node: &Dynamic) -> String {
    text(call!(Z3_get_numeral_string, node.get_z3_ast()))
}

pub(crate) fn is_nan(node: &Dynamic) -> bool {
    call!(Z3_fpa_is_numeral_nan, node.get_z3_ast())
}

pub(crate) fn bit_width(sort: &Sort) -> u32 {
    call!(Z3_get_bv_sort_size, sort.get_z3_sort())
}

/// An index of an indexed operator, such as the high bit of `extract`.
pub(crate) fn operator_index(node: &Dynamic, which: u32) -> Option<u32> {
    let application = call!(Z3_to_app, node.get_z3_ast())?;
    let declaration = call!(Z3_get_app_decl, application)?;
    call!(Z3_get_decl_int_parameter, declaration, which).try_into().ok()
}

/// The de Bruijn index of a bound variable.
pub(crate) fn bound_index(node: &Dynamic) -> usize {
    call!(Z3_get_index_value, node.get_z3_ast()) as usize
}

pub(crate) struct Binder {
    pub is_universal: bool,
    pub is_lambda: bool,
    pub variables: usize,
    pub body: Dynamic,
}

pub(crate) fn binder(node: &Dynamic) -> Option<Binder> {
    (node.kind() == z3::AstKind::Quantifier).then(|| Binder {
        is_universal: call!(Z3_is_quantifier_forall, node.get_z3_ast()),
        is_lambda: call!(Z3_is_lambda, node.get_z3_ast()),
        variables: call!(Z3_get_quantifier_num_bound, node.get_z3_ast()) as usize,
        body: own(call!(Z3_get_quantifier_body, node.get_z3_ast())),
    })
}
