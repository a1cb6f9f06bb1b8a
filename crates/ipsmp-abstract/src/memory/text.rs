//! States as text, for the log.

use std::fmt::{self, Display, Formatter};

use super::{Blur, Fill, Held, MANY_HOLDERS, Object, Size, State, Strings, Value};
use crate::numbers::{Form, Range};

/// Of one object.
const MOST_RUNS: usize = 24;

impl Display for Range {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let end = |end: i128| if end.unsigned_abs() > 1 << 100 { String::new() } else { end.to_string() };
        write!(out, "[{},{}]", end(self.low), end(self.high))
    }
}

impl Display for Form {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        for (symbol, factor) in self.terms() {
            match factor {
                1 => write!(out, "+s{symbol}"),
                -1 => write!(out, "-s{symbol}"),
                _ => write!(out, "{factor:+}s{symbol}"),
            }?;
        }
        if self.constant != 0 || self.terms().is_empty() { write!(out, "{:+}", self.constant) } else { Ok(()) }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Self::Number(form) => write!(out, "{form}"),
            Self::Pointer(it) if it.is_number.as_constant() == Some(0) => write!(out, "&{:?}{}", it.objects, it.offset),
            Self::Pointer(it) => write!(out, "&{:?}{} or {} if {}", it.objects, it.offset, it.numbers, it.is_number),
        }
    }
}

impl Display for Held {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        write!(out, "{}", self.value)?;
        if let Value::Pointer(pointer) = &self.value {
            pointer.extent.iter().try_for_each(|size| write!(out, " of {size}"))?;
            pointer.limits.iter().try_for_each(|it| write!(out, " in ({}, {})", it.from, it.to))?;
        }
        self.gap.iter().try_for_each(|gap| write!(out, "?({})", gap.when))
    }
}

impl Display for Blur {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.numbers.iter().try_for_each(|numbers| write!(out, "{}", numbers.range))?;
        if !self.objects.is_empty() {
            write!(out, "&{:?}", self.objects)?;
        }
        write!(out, "{}{}", if self.is_torn { "torn" } else { "" }, if self.has_gaps() { "?" } else { "" })
    }
}

impl Display for Object {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match &self.size {
            Size::Exact(size) => write!(out, "<{}{size}>", if self.is_many { "each " } else { "" }),
            Size::Within(sizes) => write!(out, "<each {sizes}>"),
        }?;
        if self.holders < MANY_HOLDERS {
            write!(out, " held {}", self.holders)?;
        }
        if self.kind.is_counted {
            write!(out, " present if {}{}", self.presence, if self.life.may_be_loose { " loose" } else { "" })?;
        }
        write!(out, "{}", if self.life.may_be_over { " may be over" } else { "" })?;
        for run in self.contents.runs.iter().take(MOST_RUNS) {
            write!(out, " {}:", run.start)?;
            match &run.fill {
                Fill::One(value) => write!(out, "{value}"),
                Fill::Many(fields) => fields.iter().try_for_each(|it| write!(out, "({}:{})", it.size, it.blur)),
            }?;
        }
        self.spans.iter().try_for_each(|(quality, span)| write!(out, " {quality:?}({}, {})", span.from, span.to))?;
        if self.strings != Strings::default() {
            write!(out, " {:?}", self.strings)?;
        }
        let Some(elements) = &self.elements else { return Ok(()) };
        write!(out, "\n    table ({}, {})", elements.span.from, elements.span.to)?;
        elements.table.iter().try_for_each(|table| write!(out, "{table}"))?;
        elements.windows.iter().try_for_each(|window| write!(out, "\n    at {} {}", window.base, window.element))
    }
}

impl Display for State {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        self.registers.iter().try_for_each(|value| write!(out, "{value}; "))?;
        self.heap.iter().try_for_each(|(id, object)| write!(out, "\n  {id}{object}"))?;
        write!(out, "\n ")?;
        let ranges = (0..self.facts.next).map(|symbol| (symbol, self.facts.range_of(symbol)));
        ranges.filter(|it| it.1 != Range::ALL).try_for_each(|(symbol, range)| write!(out, " s{symbol}{range}"))?;
        self.facts.relations.iter().try_for_each(|(form, range)| write!(out, "; {form}{range}"))
    }
}
