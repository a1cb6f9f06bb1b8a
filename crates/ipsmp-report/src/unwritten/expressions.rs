//! Leads from a temporary back to the variables, the parts of objects and the calls that it is computed from.

use std::collections::BTreeSet;
use std::rc::Rc;

use cranelift_entity::SecondaryMap;
use ipsmp_ir::{
    Callee, Expression, Function, Instruction, ObjectSource, Operand, Program, Role, SourceName, SourceType, Symbol,
    VariableId,
};

use super::read_by;

/// How many assignments are followed for one name.
const DEEPEST: usize = 24;

pub(super) struct Definitions<'p> {
    program: &'p Program,
    function: &'p Function,
    /// Each with whether it also gives a shadow. Without one, what a load or a call gives has been written.
    assignments: SecondaryMap<VariableId, Vec<(&'p Instruction, bool)>>,
}

/// An expression, with its type if that is known.
type Typed = (String, Option<Rc<SourceType>>);

/// An object, or a pointer that is taken for an array, and a distance into that.
struct Address {
    root: Typed,
    is_pointer: bool,
    bytes: i64,
    indices: Vec<(String, i64)>,
}

impl<'p> Definitions<'p> {
    pub fn of(program: &'p Program, function: &'p Function) -> Self {
        let mut assignments = SecondaryMap::<_, Vec<_>>::new();
        let gives_shadow =
            |it: &Instruction| it.targets().iter().any(|it| function.variables[*it].role == Role::Shadow);
        for statements in function.blocks.values().map(|block| &block.statements) {
            for (index, instruction) in statements.iter().map(|it| &it.instruction).enumerate() {
                let next = statements.get(index + 1).map(|it| &it.instruction);
                let has_shadow = gives_shadow(instruction)
                    || next.is_some_and(|next| matches!(next, Instruction::Load { .. }) && gives_shadow(next));
                instruction.targets().iter().for_each(|target| assignments[*target].push((instruction, has_shadow)));
            }
        }
        Self { program, function, assignments }
    }

    /// Nouns for all that may leave this value unwritten, from left to right.
    pub fn sources(&self, value: Operand) -> Vec<String> {
        let (mut nouns, mut seen, mut pending) = (Vec::new(), BTreeSet::new(), vec![value]);
        while let Some(operand) = pending.pop() {
            let Some(variable) = operand.as_variable().filter(|it| seen.insert(*it)) else { continue };
            if let Some(name) = self.name(variable) {
                nouns.push(noun(name));
                continue;
            }
            let first = pending.len();
            for &(instruction, has_shadow) in &self.assignments[variable] {
                match *instruction {
                    Instruction::Assign { .. } => instruction.for_each_operand(|operand| pending.push(operand)),
                    Instruction::Load { address, .. } if has_shadow => {
                        nouns.push(self.contents(address, DEEPEST).map_or("a value in memory".into(), |it| noun(&it.0)))
                    }
                    Instruction::Call { callee: Callee::Direct(callee), .. } if has_shadow => {
                        let callee = &self.program.functions[callee];
                        nouns.push(match self.program.is_runtime(callee.location) {
                            true => read_by(callee.name.trim_start_matches("__ipsmp_")),
                            false => format!("the result of `{}`", callee.name),
                        });
                    }
                    Instruction::Call { .. } if has_shadow => nouns.push("the result of a call".to_owned()),
                    _ => {}
                }
            }
            pending[first..].reverse();
        }
        nouns
    }

    pub fn bytes_at(&self, start: Operand) -> String {
        match self.address(start, DEEPEST) {
            Some(Address { root, is_pointer: true, bytes: 0, indices }) if indices.is_empty() => {
                format!("`{}[...]`", postfix_operand(&root.0))
            }
            Some(address) => format!("the bytes from `{}` on", address.scalar().0),
            None => "the bytes that it puts out".to_owned(),
        }
    }

    fn name(&self, variable: VariableId) -> Option<&'p str> {
        Some(&*self.function.variables[variable].name.as_ref()?.text).filter(|it| !it.starts_with(SourceName::OURS))
    }

    fn only_assignment(&self, variable: VariableId) -> Option<&'p Instruction> {
        if let [(only, _)] = self.assignments[variable][..] { Some(only) } else { None }
    }

    /// With the type that it points to.
    fn value(&self, operand: Operand, depth: usize) -> Option<Typed> {
        let (variable, depth) = (operand.as_variable()?, depth.checked_sub(1)?);
        let own = self.function.variables[variable].pointee.clone();
        if let Some(name) = self.name(variable) {
            return Some((name.to_owned(), own));
        }
        let (text, pointee) = match *self.only_assignment(variable)? {
            Instruction::Assign { value: Expression::Copy(value) | Expression::Cast { value, .. }, .. } => {
                self.value(value, depth)?
            }
            Instruction::Load { address, .. } => {
                let (text, layout) = self.contents(address, depth)?;
                (
                    text,
                    if let Some(SourceType::Pointer { target, .. }) = layout.as_deref() {
                        target.clone()
                    } else {
                        None
                    },
                )
            }
            _ => return None,
        };
        Some((text, pointee.or(own)))
    }

    fn contents(&self, address: Operand, depth: usize) -> Option<Typed> {
        Some(self.address(address, depth)?.scalar())
    }

    fn address(&self, operand: Operand, depth: usize) -> Option<Address> {
        let (variable, depth) = (operand.as_variable()?, depth.checked_sub(1)?);
        let at = |root, is_pointer| Address { root, is_pointer, bytes: 0, indices: Vec::new() };
        let object =
            |source: &ObjectSource| Some(at((source.name.as_ref()?.text.clone(), source.layout.clone()), false));
        match self.only_assignment(variable).filter(|_| self.name(variable).is_none()) {
            Some(Instruction::Allocate { source, .. }) => object(source),
            Some(Instruction::Assign { value: Expression::Address(Symbol::Global(global)), .. }) => {
                object(&self.program.globals[*global].source)
            }
            Some(Instruction::Assign { value: Expression::Copy(value), .. }) => self.address(*value, depth),
            Some(Instruction::Assign { value: Expression::Offset { base, bytes, indices }, .. }) => {
                let mut address = self.address(*base, depth)?;
                let text = |index| self.value(index, depth).map_or("...".to_owned(), |it| it.0);
                address.bytes = address.bytes.checked_add(*bytes)?;
                address.indices.extend(indices.iter().map(|(index, scale)| (text(*index), *scale)));
                Some(address)
            }
            _ => {
                let (text, pointee) = self.value(operand, depth)?;
                let array = pointee.map(|element| Rc::new(SourceType::Array { element, length: None }));
                Some(at((text, array), true))
            }
        }
    }
}

impl Address {
    /// The innermost part that holds the first byte.
    fn scalar(mut self) -> Typed {
        let ((root, mut layout), mut path) = (self.root, String::new());
        loop {
            layout = match layout.as_deref() {
                Some(SourceType::Array { element, .. })
                    if let Some(stride @ 1..) = element.size().map(|it| it as i64) =>
                {
                    let mut terms = self.indices.extract_if(.., |index| index.1 == stride).map(|index| index.0);
                    let (first, has_more) = (terms.next(), terms.count() > 0);
                    path += &match (first, self.bytes.div_euclid(stride)) {
                        (None, constant) => format!("[{constant}]"),
                        (Some(index), 0) if !has_more => format!("[{index}]"),
                        _ => "[...]".to_owned(),
                    };
                    self.bytes = self.bytes.rem_euclid(stride);
                    Some(element.clone())
                }
                Some(SourceType::Record { fields, .. }) => {
                    let holds = |field: &&ipsmp_ir::Field| {
                        let inner = self.bytes.checked_sub_unsigned(field.offset).and_then(|it| u64::try_from(it).ok());
                        inner.is_some_and(|inner| field.layout.size().is_none_or(|size| inner < size))
                    };
                    let Some(field) = fields.iter().find(holds) else { break };
                    path += &if field.name.is_empty() { String::new() } else { format!(".{}", field.name) };
                    self.bytes -= field.offset as i64;
                    Some(field.layout.clone())
                }
                _ => break,
            };
        }
        if path.is_empty() && self.is_pointer {
            path = if self.bytes == 0 && self.indices.is_empty() { "[0]" } else { "[...]" }.to_owned();
        }
        let prefix = if path.is_empty() { root.clone() } else { postfix_operand(&root) };
        let text = match path.strip_prefix("[0]").filter(|_| self.is_pointer) {
            Some("") => format!("*{root}"),
            Some(member) if member.starts_with('.') => format!("{prefix}->{}", &member[1..]),
            _ => prefix + &path,
        };
        (text, layout)
    }
}

/// The front end keeps some state of the library in globals, and tests that in the user's functions.
fn noun(expression: &str) -> String {
    match expression.strip_prefix("__ipsmp_") {
        None => format!("`{expression}`"),
        Some("errno") => "`errno`".to_owned(),
        Some(own) if own.starts_with("jump_") => read_by("longjmp"),
        Some(_) => "the library's state".to_owned(),
    }
}

fn postfix_operand(text: &str) -> String {
    if text.starts_with('*') { format!("({text})") } else { text.to_owned() }
}
