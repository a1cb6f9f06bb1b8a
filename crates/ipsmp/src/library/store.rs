//! Reports that earlier runs have made. Each is named by a hash of the very program that was checked, so none is ever stale.
//!
//! The hash counts a line only by its rank in its file. So an edit further up costs a function nothing.

use std::collections::{BTreeMap, BTreeSet};

use ipsmp_ir::Program;
use ipsmp_llvm::CacheEntry;
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// By the name of each file, in order.
type Lines = BTreeMap<String, Vec<u64>>;

pub struct Entry {
    cached: CacheEntry,
    lines: Lines,
}

/// Of a token such as `@file2:14:3`.
fn place_in(token: &str) -> Option<(usize, u64, &str)> {
    let (file, rest) = token.strip_prefix("@file")?.split_once(':')?;
    let (line, rest) = rest.split_once(':')?;
    Some((file.parse().ok()?, line.parse().ok().filter(|it| *it > 0)?, rest))
}

impl Entry {
    pub fn of(program: &Program, context: &str) -> Self {
        let mut unscoped = program.clone();
        // They only say where an invariant may name a variable.
        let variables = unscoped.functions.values_mut().flat_map(|it| it.variables.values_mut());
        for name in variables.filter_map(|it| it.name.as_mut()) {
            std::rc::Rc::make_mut(name).scope_end = None;
        }
        let (text, mut lines) = (unscoped.to_string(), vec![BTreeSet::new(); program.files.len()]);
        for (file, line, _) in text.split([' ', '\n']).filter_map(place_in) {
            lines.get_mut(file).map(|it| it.insert(line));
        }
        let lines = Vec::from_iter(lines.into_iter().map(Vec::from_iter));
        let ranked = |token: &str| {
            let (file, line, rest) = place_in(token).filter(|_| program.specification.switches.is_empty())?;
            Some(format!("@{file}#{}:{rest}", lines.get(file)?.binary_search(&line).ok()?))
        };
        let mut canonical = String::with_capacity(text.len());
        for token in text.split_inclusive([' ', '\n']) {
            canonical += ranked(token).as_deref().unwrap_or(token);
        }
        let cached = CacheEntry::of([canonical.as_bytes(), context.as_bytes()]);
        Self { cached, lines: program.files.values().map(|it| it.name.clone()).zip(lines).collect() }
    }

    pub fn write(&self, report: &impl Serialize) {
        self.cached.write(&serde_json::to_vec(&(&self.lines, report)).expect("it has only strings for keys"));
    }

    pub fn read<Report: DeserializeOwned>(&self) -> Option<Report> {
        let (earlier, mut report): (Lines, Value) = serde_json::from_slice(&self.cached.read()?).ok()?;
        if earlier != self.lines {
            self.move_lines(&mut report, &earlier)?;
        }
        serde_json::from_value(report).ok()
    }

    /// `None` if some words may name a line, as those of a trace do.
    fn move_lines(&self, value: &mut Value, earlier: &Lines) -> Option<()> {
        match value {
            Value::String(text) => {
                let names_line = |file: &String| text.contains(&format!("{file}:"));
                (!text.contains("line ") && !earlier.keys().any(names_line)).then_some(())
            }
            Value::Array(items) => items.iter_mut().try_for_each(|it| self.move_lines(it, earlier)),
            Value::Object(fields) => {
                if let Some(file) = fields.get("file").and_then(Value::as_str).map(str::to_owned) {
                    for (_, line) in
                        fields.iter_mut().filter(|it| ["line", "first", "last"].contains(&it.0.as_str()) && *it.1 != 0)
                    {
                        *line = self.lines.get(&file)?[earlier.get(&file)?.binary_search(&line.as_u64()?).ok()?].into();
                    }
                }
                fields.values_mut().try_for_each(|it| self.move_lines(it, earlier))
            }
            _ => Some(()),
        }
    }
}
