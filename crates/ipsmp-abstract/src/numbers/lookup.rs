//! Entries of constant tables. A test of one, as `isdigit` makes, tells which indices are possible.

use std::rc::Rc;

use super::{Definition, Facts, Form, Range};

impl Facts {
    /// The index is one of those listed, each with its entry.
    pub fn look_up(&mut self, index: &Form, table: Rc<[(i128, i128)]>) -> Form {
        let entries = table.iter().map(|it| Range::only(it.1)).reduce(Range::hull).expect("the index has a value");
        self.defined(Definition::Entry(index.clone(), table), entries)
    }

    /// If the form is an entry, and so not negative.
    pub fn masked_entry(&mut self, form: &Form, mask: i128) -> Option<Form> {
        let symbol = form.newest().filter(|symbol| *form == Form::of(*symbol))?;
        let Definition::Entry(index, table) = &*self.definition(symbol)?.clone() else { return None };
        Some(self.look_up(index, table.iter().map(|&(at, entry)| (at, entry & mask)).collect()))
    }
}
