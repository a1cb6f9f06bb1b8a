//! The text itself. What real solvers make of it is tested in `ipsmp-solve`.

use ipsmp_term::{Integer, Rewriter, Sort, Term};

use super::*;
use crate::{Clause, Model, System};

const COUNTER: &str = "
    (declare-fun Inv (Int Bool) Bool)
    (assert (forall ((b Bool)) (Inv 0 b)))
    (assert (forall ((x Int) (b Bool)) (=> (and (=> b (Inv x b)) (< x 5)) (Inv (+ x 1) b))))
    (assert (forall ((x Int)) (=> (and (Inv x true) (> x 5)) false)))
    (assert (forall ((x Int)) (not (and (Inv x false) (> x 9)))))";

fn counter() -> System {
    parse_system(COUNTER).unwrap()
}

fn definition(text: &str) -> Result<Term, String> {
    let model = parse_model(&counter(), text).map_err(|error| error.to_string())?;
    Ok(*model.definitions.values().next().unwrap())
}

fn query(constraint: Term) -> System {
    System { clauses: vec![Clause { premises: Vec::new(), constraint, head: None }], ..System::default() }
}

#[test]
fn a_system_is_read_with_its_guards() {
    let system = counter();
    let guards = |clause: &Clause| clause.premises.iter().map(|premise| premise.guard.variable_name()).collect();
    let outlines: Vec<(Vec<_>, bool)> = system.clauses.iter().map(|it| (guards(it), it.head.is_some())).collect();
    assert_eq!(outlines, [(vec![], true), (vec![Some("b".into())], true), (vec![None], false), (vec![None], false)]);
}

#[test]
fn what_is_not_horn_is_refused() {
    let error = parse_system("(declare-fun P (Int) Bool) (assert (or (P 0) (P 1)))").unwrap_err();
    assert_eq!(error.to_string(), "`(or …)` is not a Horn clause");
}

#[test]
fn exported_clauses_keep_to_the_strict_format() {
    let exported = parse_system(&horn_clauses(&counter())).unwrap();
    let names: Vec<_> = exported.relations.values().map(|relation| relation.name.as_str()).collect();
    assert_eq!(names, ["Inv.0", "Inv_if.0", "failure.0"]);
    let queries: Vec<usize> = exported.clauses_for(None).map(|(index, _)| index).collect();
    assert_eq!(queries, [exported.clauses.len() - 1]);
    for clause in &exported.clauses {
        assert!(clause.premises.iter().all(|premise| premise.guard.is_true()));
        for atom in clause.premises.iter().map(|premise| &premise.atom).chain(&clause.head) {
            assert!(atom.arguments.iter().all(|argument| argument.is_variable()));
            assert_eq!(Term::variables(atom.arguments.clone()).len(), atom.arguments.len());
        }
    }
}

#[test]
fn text_grows_linearly_with_deep_shared_terms() {
    let length = |depth| {
        let step = |term: Term, _| Term::fresh("c", Sort::Bool).ite(term, term.divide(Term::integer(3)));
        let system = query((0..depth).fold(Term::fresh("x", Sort::Int), step).at_most(Term::integer(0)));
        certificate(&system, &Model::uniform(&system, true)).len() + horn_clauses(&system).len() + sygus(&system).len()
    };
    assert!(length(20_000) < 12 * length(2_000));
}

#[test]
fn names_stay_apart_and_stay_symbols() {
    let names = ["x", "x", "x.0", "assert", "a b)|;\n", "été", "9", "", "failure"];
    let system = query(Term::all(names.map(|name| Term::fresh(name, Sort::Bool))));
    let expected = "(and x.0 x.1 x.0.0 assert.0 a_b____.0 _t_.0 _9.0 _.0 failure.1)";
    assert!(horn_clauses(&system).contains(expected), "{}", horn_clauses(&system));
}

#[test]
fn models_are_read_as_each_solver_prints_them() {
    let (x, b) = (Term::parameter(0, Sort::Int), Term::parameter(1, Sort::Bool));
    let expected = b.implies(x.at_most(Term::integer(5)));
    let z3 = "(\n(define-fun failure.0 () Bool false)\n(define-fun Inv.0 ((x!0 Int) (x!1 Bool)) Bool
        (let ((a!1 (not (>= x!0 6)))) (! (or a!1 (not x!1)) :weight 0))))";
    let old_z3 = "(model (define-fun Inv.0 ((x Int) (b Bool)) Bool (=> b (small x))) ; any order
        (define-fun small ((x Int)) Bool (< x 6)))";
    let eldarica = "(define-fun Inv.0 ((A Int) (B Bool)) Bool (or (not (= B true)) (>= (- 5 A) 0)))";
    let golem = "  (define-fun Inv.0 ((|x#5| Int) (|x#6| Bool)) Bool
        (let ((l40 (<= -5 (* -1 |x#5| ) )))(let ((root (or l40 (not |x#6|)))) root)))";
    for text in [z3, old_z3, eldarica, golem] {
        assert_eq!(definition(text), Ok(expected), "{text}");
    }
}

#[test]
fn faulty_models_are_refused() {
    let with_body = |body| format!("(define-fun Inv.0 ((x Int) (b Bool)) Bool {body})");
    for (text, complaint) in [
        (String::new(), "Inv.0 is not defined"),
        ("(define-fun Inv.0 (".to_owned(), "not balanced"),
        ("(define-fun Inv.0 ((x Int)) Bool true)".to_owned(), "sorts of its parameters"),
        (with_body("x"), "Inv.0 is not defined"),
        (with_body("(Inv.0 x b)"), "without recursion"),
        (with_body("(and x b)"), "`(and …)` is not a well-sorted term"),
        (with_body("(< x y)"), "`y` is not"),
        (with_body("(= ((_ extract 8 0) #xff) (concat))"), "is not a well-sorted term"),
        (with_body("()"), "is not a well-sorted term"),
    ] {
        let error = definition(&text).unwrap_err();
        assert!(error.contains(complaint), "{text}: {error}");
    }
}

#[test]
fn theory_functions_mean_what_the_standard_says() {
    for fact in [
        "(= (div (- 7) 2) (- 4) (- 0 1 3))",
        "(= (mod (- 7) 2) (abs -1))",
        "(and (< 1 2 3) (not (> 3 2 2)) (distinct 1 2 3) (not (distinct 1 2 1)) ((_ divisible 3) 6))",
        "(and (=> false false false) (xor true true true) (not (or)))",
        "(= (concat #b1 #b01 #x3) ((_ zero_extend 0) (_ bv83 7)))",
        "(= ((_ sign_extend 4) ((_ extract 7 4) #x80)) (bvneg #x08) (bvnot #x07) (bvadd #xf0 #x04 #x04))",
        "(and (bvslt #xff #x00) (bvugt #xff #x00) (bvsge #x00 #xff) (bvule #x01 #x01))",
        "(= (select (store ((as const (Array Int Int)) 7) 1 2) 0) (let ((x 1)) (let ((x 6) (y x)) (+ x y))))",
    ] {
        let text = format!("(define-fun Inv ((x Int) (b Bool)) Bool {fact})");
        assert_eq!(definition(&text), Ok(Term::boolean(true)), "{fact}");
    }
}

#[test]
fn printed_sums_keep_their_value() {
    let (x, y) = (Term::parameter(0, Sort::Int), Term::parameter(0, Sort::Int).divide(Term::integer(2)));
    let system = counter();
    for coefficients in (0..125).map(|code| [code % 5 - 2, code / 5 % 5 - 2, code / 25 - 2]) {
        let [a, b, c] = coefficients.map(|value: i32| Term::integer(Integer::from(value)));
        let sum = Term::parameter(1, Sort::Bool).ite(a * x + b * y + c, x);
        let expected = 101 * coefficients[0] + 50 * coefficients[1] + coefficients[2];
        let model = Model { definitions: [sum.equals(Term::integer(expected))].into_iter().collect() };
        let read = definition(&certificate(&system, &model)).unwrap();
        assert!(Rewriter::for_arguments(&[Term::integer(101), Term::boolean(true)]).apply(read).is_true());
    }
}
