//! The text of a driver while it is written.

use std::collections::BTreeSet;

use ipsmp_llvm::api::CType;

use crate::c_text::{Types, scalar_name};
use crate::driver::{Driver, Mark, Meaning};
use crate::library::Library;
use crate::limits::Limits;

const PRELUDE: &str = "\
typedef __typeof__(sizeof 0) size_t;
void *malloc(size_t size);
void exit(int status);
void __VERIFIER_assume(int condition);
void __VERIFIER_nondet_memory(void *start, size_t size);";
const GIVEN: &str = "\
static void *given(void *block) {
  if (!block) exit(0);
  return block;
}";
/// What a caller still holds is no leak.
const GIVEN_AND_KEPT: &str = "\
static struct kept { void *block; struct kept *next; } *kept;
static void keep(void *block) {
  struct kept *entry = malloc(sizeof *entry);
  __VERIFIER_assume(entry != 0);
  entry->block = block;
  entry->next = kept;
  kept = entry;
}
static void *given(void *block) {
  __VERIFIER_assume(block != 0);
  keep(block);
  return block;
}";
const RESERVED: [&str; 12] =
    ["size_t", "malloc", "calloc", "realloc", "free", "exit", "given", "keep", "kept", "main", "stdin", "stdout"];

pub type Line = (String, Option<Mark>);

pub struct Writer<'a> {
    pub library: &'a Library,
    pub limits: &'a Limits,
    pub checks_leaks: bool,
    pub types: Types<'a>,
    pub prototypes: BTreeSet<String>,
    pub callbacks: Vec<Line>,
    pub lines: Vec<Line>,
    /// The one whose call is being written.
    pub function: usize,
    pub called: Vec<usize>,
    /// The variables that are in scope.
    pub names: Vec<String>,
    depth: usize,
}

impl<'a> Writer<'a> {
    pub fn new(library: &'a Library, limits: &'a Limits, checks_leaks: bool) -> Self {
        let (prototypes, callbacks, lines, function, called, names) = Default::default();
        let types = Types::new(&library.api);
        Self { library, limits, checks_leaks, types, prototypes, callbacks, lines, function, called, names, depth: 1 }
    }

    pub fn function_name(&self) -> &'a str {
        &self.library.api.functions[self.function].name
    }

    pub fn line(&mut self, text: impl AsRef<str>) {
        let text = text.as_ref();
        self.depth -= usize::from(text.starts_with('}'));
        self.lines.push((format!("{}{text}", "  ".repeat(self.depth)), None));
        self.depth += usize::from(text.ends_with('{'));
    }

    pub fn marked(&mut self, text: impl AsRef<str>, path: &str, meaning: Meaning) {
        self.line(text);
        self.lines.last_mut().expect("it was just added").1 = Some(self.mark(path, meaning));
    }

    pub fn mark(&self, path: &str, meaning: Meaning) -> Mark {
        Mark { function: self.function, path: path.to_owned(), meaning }
    }

    /// A name for a variable that no other has, and that is like the path.
    pub fn name_like(&mut self, path: &str) -> String {
        let words = path.split(|it: char| !it.is_alphanumeric() && it != '_').filter(|it| !it.is_empty());
        let mut name = Vec::from_iter(words).join("_") + if path.starts_with('*') { "_value" } else { "" };
        let functions = &self.library.api.functions;
        while name.is_empty()
            || self.names.contains(&name)
            || RESERVED.contains(&name.as_str())
            || functions.iter().any(|it| it.name == name)
        {
            name.push('_');
        }
        self.names.push_mut(name).clone()
    }

    /// A call that gives any value of a scalar type.
    pub fn any(&mut self, ty: &CType) -> String {
        let name = scalar_name(ty, self.library.api.pointer_size);
        let ending = match name {
            "_Bool" => "bool".to_owned(),
            "unsigned" => "uint".to_owned(),
            _ => name.replace("unsigned ", "u").replace("signed ", "s").replace(' ', ""),
        };
        self.prototypes.insert(format!("{name} __VERIFIER_nondet_{ending}(void);"));
        format!("__VERIFIER_nondet_{ending}()")
    }

    pub fn any_size(&mut self) -> String {
        self.prototypes.insert("size_t __VERIFIER_nondet_size_t(void);".to_owned());
        "__VERIFIER_nondet_size_t()".to_owned()
    }

    pub fn finish(self, comment: &[String], is_exact: bool) -> Driver {
        let plain = |text: &str| Vec::from_iter(text.lines().chain([""]).map(|it| (it.to_owned(), None)));
        // A backslash at the end would take the next line into the comment.
        let comment = comment.iter().map(|it| format!("// {}", it.replace(['\n', '\r'], " ").trim_end_matches('\\')));
        let parts = [
            plain(&Vec::from_iter(comment).join("\n")),
            plain(
                &[PRELUDE.to_owned()]
                    .into_iter()
                    .chain(self.types.lines())
                    .chain(self.prototypes)
                    .collect::<Vec<_>>()
                    .join("\n"),
            ),
            plain(if self.checks_leaks { GIVEN_AND_KEPT } else { GIVEN }),
            self.callbacks,
            vec![("int main(void) {".to_owned(), None)],
            self.lines,
            vec![("  return 0;\n}".to_owned(), None)],
        ];
        let (mut text, mut marks) = (String::new(), std::collections::BTreeMap::new());
        for ((line, mark), number) in parts.into_iter().flatten().zip(1..) {
            text += &(line + "\n");
            marks.extend(mark.map(|it| (number, it)));
        }
        Driver { text, marks, called: self.called, is_exact, frees_globals: false }
    }
}

/// Whether a driver may use this symbol, apart from the functions that it checks.
pub fn is_used_by_drivers(symbol: &str) -> bool {
    RESERVED.contains(&symbol) && symbol != "main" || symbol.starts_with("__VERIFIER_") || symbol.starts_with("mem")
}
