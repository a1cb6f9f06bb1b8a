//! Writes the C that makes each value that a role allows. It must cover all that [`crate::assumptions`] prints.

use ipsmp_llvm::api::CType;

use crate::driver::Meaning;
use crate::limits::{Limit, Limits};
use crate::roles::{Item, Null, Role, path_behind, path_of_member};
use crate::states::target_of;
use crate::writer::Writer;

/// The values of some siblings, as far as they are written.
struct Row<'r> {
    items: &'r [Item],
    paths: Vec<String>,
    values: Vec<Option<String>>,
    is_in_struct: bool,
}

pub fn is_length(items: &[Item], index: usize) -> bool {
    items.iter().any(|it| matches!(it.role, Role::Buffer(Some(length)) if length.sibling == index))
}

pub fn may_be_null(item: &Item, limits: &Limits, function: &str, path: &str) -> bool {
    item.null != Null::Never && !limits.has(function, path, &Limit::NotNull)
}

pub fn is_null_only_if_empty(buffer: &Item, limits: &Limits, function: &str, path: &str) -> bool {
    buffer.null == Null::Passed || limits.has(function, path, &Limit::NullOnlyIfEmpty)
}

/// How the number is named that a length holds, or points to.
pub fn number_in(length: &Item, name: &str) -> String {
    if let Role::Object(_) = length.role { path_behind(name) } else { name.to_owned() }
}

/// That it has one of the values of its enumeration, unless those look like flags.
pub fn within_enumeration(ty: &CType, value: &str) -> Option<String> {
    let CType::Integer(integer) = ty else { return None };
    let (low, high) = (*integer.enumerators.first()?, *integer.enumerators.last()?);
    let lower = if integer.is_signed || low > 0 { format!("{value} >= {low} && ") } else { String::new() };
    (high - low < 2 * integer.enumerators.len() as i128 - 1 && high - low > 0)
        .then(|| format!("{lower}{value} <= {high}"))
}

impl Writer<'_> {
    /// The C for each. `given` has that of the parameters which need no making.
    pub fn values(
        &mut self,
        items: &[Item],
        paths: Vec<String>,
        given: Vec<Option<String>>,
        is_in_struct: bool,
    ) -> Vec<String> {
        let mut row = Row { items, paths, values: given, is_in_struct };
        // A search takes the latest number of the right size for a buffer's length, so other numbers come last.
        for is_last in [false, true] {
            for index in (0..items.len())
                .filter(|it| matches!(items[*it].role, Role::Buffer(_) | Role::Start | Role::Text { .. }) != is_last)
            {
                self.value_in(&mut row, index);
            }
        }
        for index in 0..items.len() {
            let value = self.value_in(&mut row, index);
            let spell = |other: &str| {
                let at = row.paths.iter().position(|it| it == other.trim_start_matches('*'));
                at.and_then(|at| Some(number_in(&items[at], row.values[at].as_ref()?))).unwrap_or_default()
            };
            let limits = self.limits.of(self.function_name(), &row.paths[index]);
            for condition in Vec::from_iter(limits.filter_map(|it| it.condition(&value, spell))) {
                self.line(format!("__VERIFIER_assume({condition});"));
            }
        }
        row.values.into_iter().flatten().collect()
    }

    fn value_in(&mut self, row: &mut Row, index: usize) -> String {
        if let Some(value) = &row.values[index] {
            return value.clone();
        }
        let (item, path) = (&row.items[index], row.paths[index].clone());
        let (name, mut null_only_if, mut length_path) = (self.name_like(&path), String::new(), None);
        let declaration = self.types.declaration(&item.ty, &name);
        match &item.role {
            Role::Buffer(Some(length)) => {
                let (own, is_guess) = (&row.items[length.sibling], length.is_guess || item.is_moved_back);
                let count = number_in(own, &self.value_in(row, length.sibling));
                if matches!(target_of(&own.ty), CType::Integer(it) if it.is_signed) {
                    self.line(format!("__VERIFIER_assume({count} >= 0);"));
                }
                if is_null_only_if_empty(item, self.limits, self.function_name(), &path) {
                    null_only_if = format!("{count} == 0 && ");
                }
                length_path = Some(number_in(own, &row.paths[length.sibling]));
                self.buffer(
                    item,
                    (&declaration, &name, &path),
                    &count,
                    Meaning::Block { is_guess, length: length_path.clone() },
                );
            }
            Role::Start => {
                let (count, end) = (self.name_like(&format!("{name}_count")), self.name_like(&row.paths[index + 1]));
                let line = format!("size_t {count} = {};", self.any_size());
                self.line(line);
                self.buffer(
                    item,
                    (&declaration, &name, &path),
                    &count,
                    Meaning::Block { is_guess: item.is_moved_back, length: None },
                );
                let line = format!("{} = {name} + {count};", self.types.declaration(&item.ty, &end));
                self.line(line);
                row.values[index + 1] = Some(end);
            }
            Role::Number => {
                let is_vouched_for = is_length(row.items, index)
                    || !row.is_in_struct && (item.is_tested || !matches!(item.ty, CType::Integer(_)));
                let line = format!("{declaration} = {};", self.any(&item.ty));
                self.marked(line, &path, Meaning::Number { is_vouched_for, is_in_struct: row.is_in_struct });
                within_enumeration(&item.ty, &name)
                    .into_iter()
                    .for_each(|it| self.line(format!("__VERIFIER_assume({it});")));
            }
            Role::Object(inner) if is_length(row.items, index) => {
                let line = format!("{declaration} = given(malloc(sizeof *{name}));");
                self.marked(line, &path, Meaning::Block { is_guess: true, length: None });
                let line = format!("*{name} = {};", self.any(&inner.ty));
                self.marked(line, &path_behind(&path), Meaning::Number { is_vouched_for: true, is_in_struct: false });
            }
            _ => self.make(item, (&declaration, &name, &path), row.is_in_struct),
        }
        if may_be_null(item, self.limits, self.function_name(), &path) {
            let line = format!("if ({null_only_if}{}) {name} = 0;", self.any(&CType::Bool));
            self.marked(
                line,
                &path,
                Meaning::Null { why: item.null, is_in_struct: row.is_in_struct, length: length_path },
            );
        }
        row.values[index].insert(name).clone()
    }

    /// Of the roles that depend on no sibling.
    fn make(&mut self, item: &Item, names @ (declaration, name, path): (&str, &str, &str), is_in_struct: bool) {
        let (target, guessed) = (target_of(&item.ty), Meaning::Block { is_guess: true, length: None });
        if let (&CType::Record(record), false) = (target, matches!(item.role, Role::Stream { .. })) {
            self.types.define(record);
        }
        let one = format!("{declaration} = given(malloc(sizeof *{name}));");
        match &item.role {
            Role::Buffer(_) => {
                let measured = self.limits.elements(self.function_name(), path);
                let count = measured.map(|it| it.to_string()).unwrap_or_else(|| {
                    let count = self.name_like(&format!("{name}_count"));
                    let line = format!("size_t {count} = {};", self.any_size());
                    self.marked(line, path, Meaning::Measure);
                    count
                });
                self.buffer(
                    item,
                    names,
                    &count,
                    Meaning::Measured { count: measured.unwrap_or(0), is_untyped: *target == CType::Void },
                );
            }
            Role::Start | Role::End => unreachable!("they depend on each other"),
            &Role::Text { is_guess } => {
                let length = self.name_like(&format!("{name}_length"));
                let line = format!("size_t {length} = {};", self.any_size());
                self.line(line);
                self.line(format!("__VERIFIER_assume({length} < (size_t)-1);"));
                self.marked(
                    format!("{declaration} = given(malloc({length} + 1));"),
                    path,
                    Meaning::Block { is_guess: is_guess || item.is_moved_back, length: None },
                );
                self.marked(format!("__VERIFIER_nondet_memory({name}, {length});"), path, Meaning::Contents);
                self.line(format!("{name}[{length}] = 0;"));
            }
            Role::Object(inner) => {
                self.marked(one, path, guessed);
                self.fill(inner, &format!("*{name}"), &path_behind(path), is_in_struct);
            }
            Role::List { members, link } => {
                let (node, more) = (self.name_like(&format!("{name}_node")), self.any(&CType::Bool));
                let line = format!("{} = given(malloc(sizeof *{name}));", self.types.declaration(&item.ty, &node));
                self.line(format!("{declaration} = 0;"));
                self.line("do {");
                self.marked(line, path, guessed);
                self.members(members, &format!("*{node}"), &path_behind(path));
                self.line(format!("{node}->{link} = {name};"));
                self.line(format!("{name} = {node};"));
                self.line(format!("}} while ({more});"));
            }
            Role::Room | Role::Made(_) => self.marked(one, path, Meaning::Room),
            Role::Token => self.marked(format!("{declaration} = given(malloc(0));"), path, guessed),
            Role::Callback => {
                let CType::Function(signature) = target else { unreachable!("its role follows from its type") };
                let function = self.callback(signature, &item.name, path);
                self.line(format!("{declaration} = {function};"));
            }
            &Role::Stream { is_read } => {
                let stream = if is_read { "stdin" } else { "stdout" };
                self.prototypes.insert(format!("extern {};", self.types.declaration(&item.ty, stream)));
                self.line(format!("{declaration} = {stream};"));
            }
            Role::State(_) if target != &item.ty => {
                self.marked(one, path, guessed);
                self.any_bytes(&format!("*{name}"));
            }
            Role::Number | Role::State(_) | Role::Members(_) | Role::Bytes { .. } => {
                self.line(format!("{declaration};"));
                self.fill(item, name, path, is_in_struct);
            }
        }
    }

    fn buffer(&mut self, item: &Item, (declaration, name, path): (&str, &str, &str), count: &str, meaning: Meaning) {
        let bytes = match self.types.size(target_of(&item.ty)) {
            1 => count.to_owned(),
            size => {
                self.line(format!("__VERIFIER_assume({count} <= (size_t)-1 / {size});"));
                format!("(size_t){count} * {size}")
            }
        };
        self.marked(format!("{declaration} = given(malloc({bytes}));"), path, meaning);
        self.marked(format!("__VERIFIER_nondet_memory({name}, {bytes});"), path, Meaning::Contents);
    }

    /// `place` exists, and holds nothing yet.
    fn fill(&mut self, item: &Item, place: &str, path: &str, is_in_struct: bool) {
        match (&item.role, &item.ty) {
            (Role::Members(members), _) => self.members(members, place, path),
            (Role::Bytes { is_terminated: true }, CType::Array { length: Some(length), .. }) => {
                self.any_bytes(place);
                self.line(format!("({place})[{}] = 0;", length - 1));
            }
            (Role::Bytes { .. } | Role::State(_), _) => self.any_bytes(place),
            _ => {
                let value = self.values(std::slice::from_ref(item), vec![path.to_owned()], vec![None], is_in_struct);
                self.line(format!("{place} = {};", value[0]));
            }
        }
    }

    fn members(&mut self, members: &[Item], place: &str, path: &str) {
        self.any_bytes(place);
        let is_inside = |it: &Item| matches!(it.role, Role::Members(_) | Role::Bytes { .. });
        let paths = members.iter().map(|it| path_of_member(path, &it.name)).collect();
        let values =
            self.values(members, paths, members.iter().map(|it| is_inside(it).then(String::new)).collect(), true);
        for (member, value) in members.iter().zip(values) {
            let own = path_of_member(place, &member.name);
            match member.role {
                Role::Bytes { is_terminated: false } => {}
                _ if is_inside(member) => self.fill(member, &own, &path_of_member(path, &member.name), true),
                _ => self.line(format!("{own} = {value};")),
            }
        }
    }

    fn any_bytes(&mut self, place: &str) {
        let address = place.strip_prefix('*').map_or_else(|| format!("&{place}"), str::to_owned);
        self.line(format!("__VERIFIER_nondet_memory({address}, sizeof({place}));"));
    }
}
