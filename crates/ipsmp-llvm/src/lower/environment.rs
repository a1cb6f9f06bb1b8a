//! The uses of the environment that its model cannot see, and `getenv` with a literal name.

use ipsmp_ir::{Expression, Global, Initial, ObjectSource, Symbol, Usage, View};

use super::body::Body;
use super::builder::{Lowered, unsupported};
use crate::catalogue::changed_variables;
use crate::llvm::{Opcode, Value};

const FUNCTIONS: [&str; 2] = ["getenv", "secure_getenv"];

impl Body<'_, '_> {
    pub fn use_environment(&mut self, function: &str) -> Lowered<()> {
        let changes = ["setenv", "unsetenv"].contains(&function);
        if changes || FUNCTIONS.contains(&function) {
            let variables = ["environ", "__environ"].iter().filter_map(|name| self.unit.module.global(name));
            if variables.flat_map(Value::users).any(|user| !user.is(Opcode::LLVMLoad)) {
                return Err(unsupported(format!("`{function}` in a program that may assign to `environ`")));
            }
        }
        // The functions for dates look up the time zone.
        if (changes || changed_variables(function).contains(&"timezone"))
            && self.unit.is_strict()
            && (self.unit.is_called("setenv") || self.unit.is_called("unsetenv"))
        {
            self.use_hidden_state("_IO_environment_state", if changes { Usage::Write } else { Usage::Read })?;
        }
        Ok(())
    }

    /// Whether it asks for a variable, in a program that gives each name as a literal.
    pub fn is_literal_look_up(&self, callee: Value) -> bool {
        let has_literal = |user: Value| {
            user.called_function().is_some_and(|called| FUNCTIONS.contains(&&*called.name()))
                && user.arguments().next().is_some_and(|name| name.string().is_some())
        };
        FUNCTIONS.contains(&&*callee.name())
            && self.unit.calls_of_model(&callee.name()).next().is_some()
            && FUNCTIONS.iter().all(|name| self.unit.calls_of_model(name).all(has_literal))
    }

    /// Gives the summary a place for each name, so that it need not compare names or keep a table.
    pub fn look_up_literal(&mut self, call: Value) -> Lowered<()> {
        let (name, width) = (call.operand(0), self.pointer_width());
        let same_name = |it: &Value| it.string() == name.string();
        let names = FUNCTIONS.iter().flat_map(|function| self.unit.calls_of_model(function)).map(|it| it.operand(0));
        let first = names.into_iter().find(same_name).unwrap_or(name);
        // LLVM has one constant for equal contents, and that is no global itself.
        let place = *self.unit.global_ids.entry(first.initialiser().unwrap_or(first)).or_insert_with(|| {
            self.unit.globals.push(Global {
                keeper: ipsmp_ir::Keeper::Library,
                source: ObjectSource::default(),
                // A `struct result`.
                size: (2 * width / 8).into(),
                is_constant: false,
                is_thread_local: false,
                initial: Initial::Scalars(Vec::new()),
            })
        });
        let place = self.builder.compute(Expression::Address(Symbol::Global(place)), width, View::Pointer);
        let name = self.address(name)?;
        let value = self.call_model("__ipsmp_getenv", &[name, place])?;
        self.define(call, &[value])
    }
}
