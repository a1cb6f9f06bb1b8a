//! CaDiCaL on the bits of one circuit. A gate's clauses are added when the gate is first needed.
//! The encoding is Tseitin's, of 1968.

use cadical_sys::{CaDiCal, Status};

use crate::circuit::{Bit, Circuit, Gate};

pub struct Cnf {
    solver: CaDiCal,
    /// By node; 0 until its clauses are added.
    variables: Vec<i32>,
    last_variable: i32,
}

impl Cnf {
    /// With values for CaDiCaL's options.
    pub fn new(options: &[(&str, i32)]) -> Self {
        let mut solver = CaDiCal::new();
        for (name, value) in options {
            assert!(solver.set(name, *value), "CaDiCaL has no option {name}");
        }
        Self { solver, variables: Vec::new(), last_variable: 0 }
    }

    /// Asserts that one of the bits is true.
    pub fn add_clause(&mut self, circuit: &Circuit, bits: &[Bit]) {
        let literals = self.literals(circuit, bits);
        self.add(literals);
    }

    /// Whether the assumptions can all hold, together with one bit of `clause` if that is given.
    pub fn solve(&mut self, circuit: &Circuit, assumptions: &[Bit], clause: Option<&[Bit]>) -> bool {
        let clause = clause.map(|bits| self.literals(circuit, bits));
        for literal in self.literals(circuit, assumptions) {
            self.solver.assume(literal);
        }
        if let Some(literals) = clause {
            for literal in literals.into_iter().chain([0]) {
                self.solver.constrain(literal);
            }
        }
        match self.solver.solve() {
            Status::SATISFIABLE => true,
            Status::UNSATISFIABLE => false,
            Status::UNKNOWN => unreachable!("CaDiCaL was given no limit"),
        }
    }

    /// `None` if that many conflicts do not settle it.
    pub fn solve_within(&mut self, circuit: &Circuit, assumptions: &[Bit], conflicts: i32) -> Option<bool> {
        for literal in self.literals(circuit, assumptions) {
            self.solver.assume(literal);
        }
        self.solver.limit("conflicts", conflicts);
        Some(self.solver.solve())
            .filter(|status| *status != Status::UNKNOWN)
            .map(|status| status == Status::SATISFIABLE)
    }

    /// After a satisfiable check: the value of a bit, unless no clause knows of it.
    pub fn value(&mut self, bit: Bit) -> Option<bool> {
        let variable = *self.variables.get(bit.node()).filter(|variable| **variable != 0)?;
        Some((self.solver.val(variable) > 0) != bit.is_negated())
    }

    /// After an unsatisfiable check: whether the proof used this assumption.
    pub fn was_needed(&mut self, assumption: Bit) -> bool {
        self.solver.failed(self.literal(assumption))
    }

    fn literals(&mut self, circuit: &Circuit, bits: &[Bit]) -> Vec<i32> {
        let gates = circuit.gates();
        self.variables.resize(gates.len(), 0);
        let mut pending: Vec<Bit> = bits.to_vec();
        while let Some(node) = pending.last().map(|bit| bit.node()) {
            let waiting = pending.len();
            if self.variables[node] == 0 {
                pending.extend(gates[node].operands().iter().filter(|operand| self.variables[operand.node()] == 0));
                if pending.len() > waiting {
                    continue;
                }
                self.last_variable += 1;
                self.variables[node] = self.last_variable;
                self.define(self.last_variable, &gates[node]);
            }
            pending.pop();
        }
        bits.iter().map(|bit| self.literal(*bit)).collect()
    }

    fn define(&mut self, output: i32, gate: &Gate) {
        match gate {
            Gate::Input => {}
            Gate::All(operands) => {
                let operands: Vec<i32> = operands.iter().map(|operand| self.literal(*operand)).collect();
                for operand in &operands {
                    self.add([-output, *operand]);
                }
                self.add(operands.iter().map(|operand| -operand).chain([output]));
            }
            Gate::Xor([left, right]) => self.define_choice(output, [*left, !*right, *right]),
            Gate::Choose(operands) => self.define_choice(output, *operands),
        }
    }

    fn define_choice(&mut self, output: i32, operands: [Bit; 3]) {
        let [condition, then, otherwise] = operands.map(|operand| self.literal(operand));
        for (unless, value) in [(-condition, then), (condition, otherwise)] {
            self.add([unless, -value, output]);
            self.add([unless, value, -output]);
        }
    }

    fn literal(&self, bit: Bit) -> i32 {
        if bit.is_negated() { -self.variables[bit.node()] } else { self.variables[bit.node()] }
    }

    fn add(&mut self, literals: impl IntoIterator<Item = i32>) {
        for literal in literals.into_iter().chain([0]) {
            self.solver.add(literal);
        }
    }
}
