//! The two kinds of driver: for one function, and for all that share some state.

use ipsmp_llvm::api::{CType, Integer};

use crate::assumptions::assumptions;
use crate::calls::Slots;
use crate::driver::Driver;
use crate::groups::Group;
use crate::library::Library;
use crate::limits::Limits;
use crate::writer::Writer;

/// Stands for `->` in the name of a copy.
pub const ARROW: &str = "__to__";
const MOST_COPIES: usize = 12;

#[derive(Clone, Copy)]
pub struct Settings<'a> {
    pub library: &'a Library,
    pub limits: &'a Limits,
    pub checks_leaks: bool,
}

/// `helpers` are the [`Library::helpers`] of the function.
pub fn single(settings: Settings, function: usize, helpers: Option<&[usize]>) -> Driver {
    let Settings { library, limits, checks_leaks } = settings;
    let (frees_globals, helpers) = (helpers.is_none(), helpers.unwrap_or_default());
    let mut writer = Writer::new(library, limits, checks_leaks);
    if !helpers.is_empty() {
        writer.line("for (_Bool goes_on = 1; goes_on;) {");
        writer.choose(helpers, None, &[], "goes_on = 0;");
        writer.line("}");
    }
    writer.call(function, None, "return 0");
    let mut comment =
        vec![format!("Calls {} in every way that these conditions allow.", library.api.functions[function].name)];
    comment.extend(
        assumptions(settings.library, limits, function, None).into_iter().map(|it| format!("  {}", it.condition)),
    );
    comment.extend(
        frees_globals
            .then(|| "Its proof lets the library's globals start with any values, which C cannot say.".to_owned()),
    );
    let is_exact = !frees_globals && !helpers.iter().chain([&function]).any(|it| library.takes_state(*it));
    Driver { frees_globals, ..writer.finish(&comment, is_exact) }
}

/// The invariant of its loop is that of the state, as in the paper's rule for classes. An invariant cannot name what lies
/// on the heap, so `with_copies` keeps the numbers of the struct in variables between calls.
pub fn session(settings: Settings, group: &Group, with_copies: bool) -> Driver {
    let Settings { library, limits, checks_leaks } = settings;
    let (mut writer, mut slots, mut called) =
        (Writer::new(library, limits, checks_leaks), Slots::new(), library.called_in(group));
    for &record in &group.records {
        let count = |it: &usize| library.inputs(*it).chain(library.outputs(*it)).filter(|it| *it == record).count();
        let (name, most) = (&library.api.records[record].name, called.iter().map(count).max().unwrap_or(0).max(1));
        let names = Vec::from_iter(
            (1..=most).map(|it| writer.name_like(&if it == 1 { name.clone() } else { format!("{name}_{it}") })),
        );
        let ty = CType::Pointer { target: Box::new(CType::Record(record)), is_to_constant: false };
        writer.types.define(record);
        for name in &names {
            let declaration = writer.types.declaration(&ty, name);
            writer.line(format!("{declaration} = 0;"));
        }
        slots.insert(record, names);
    }
    let swaps = slots.values().flat_map(|names| names[1..].iter().map(|it| (&names[0], it)));
    let swaps = Vec::from_iter(
        swaps.map(|(first, other)| format!("void *other = {other}; {other} = {first}; {first} = other;")),
    );
    // Then the loop's invariant need not say whether there is an object.
    let only =
        slots.values().flatten().next().filter(|_| slots.len() == 1 && swaps.is_empty() && group.globals.is_empty());
    if let Some(slot) = only {
        let makers = Vec::from_iter(called.extract_if(.., |it| !library.takes_state(*it)));
        writer.choose(&makers, Some(&slots), &[], "return 0;");
        writer.line(format!("if (!{slot}) return 0;"));
    }
    let members = group.records.iter().flat_map(|it| &library.api.records[*it].members);
    let numbers = members.filter(|it| with_copies && matches!(it.ty, CType::Integer(_))).take(MOST_COPIES);
    let copies = Vec::from_iter(numbers.filter_map(|it| Some((it, format!("{}->{}", only?, it.name)))));
    let variable = |member: &str| member.replace("->", ARROW);
    for (own, member) in &copies {
        let declaration = writer.types.declaration(&own.ty, &variable(member));
        writer.line(format!("{declaration} = {member};"));
    }
    writer.line("for (;;) {");
    copies.iter().for_each(|(_, member)| writer.line(format!("{member} = {};", variable(member))));
    writer.choose(&called, Some(&slots), &swaps, "return 0;");
    only.into_iter().for_each(|slot| writer.line(format!("if (!{slot}) return 0;")));
    copies.iter().for_each(|(_, member)| writer.line(format!("{} = {member};", variable(member))));
    writer.line("}");
    writer
        .finish(&["Calls the functions that share some state, in any order and as often as it likes.".to_owned()], true)
}

impl Writer<'_> {
    /// One of the calls or of the `others`, or else `otherwise`. One number makes the choice, so one edit adds a call.
    fn choose(&mut self, functions: &[usize], slots: Option<&Slots>, others: &[String], otherwise: &str) {
        let int = Integer { size: 4, is_signed: true, is_character: false, is_size: false, enumerators: Vec::new() };
        let line = format!("switch ({}) {{", self.any(&CType::Integer(int)));
        self.line(line);
        for (function, number) in functions.iter().zip(1..) {
            self.line(format!("case {number}: {{"));
            self.call(*function, slots, "break");
            self.line("break;");
            self.line("}");
        }
        for (other, number) in others.iter().zip(functions.len() + 1..) {
            self.line(format!("case {number}: {{ {other} break; }}"));
        }
        self.line(format!("default: {otherwise}"));
        self.line("}");
    }
}
