//! The syntax of single tokens, and of containers.

use std::fmt::Display;
use std::path::PathBuf;
use std::rc::Rc;

use cranelift_entity::{EntityRef, PrimaryMap};

use super::parser::Parser;
use super::printer::Printer;
use super::syntax::Syntax;
use crate::{
    BlockId, CheckId, Constant, ContractId, ExternalId, FileId, FunctionId, GlobalId, HoleId, InputId, Location,
    Scalar, TemplateId, Type, VariableId,
};

/// For each type: what to call it in an error, its token, and its value from a token.
macro_rules! atoms {
    ($($type:ty: $what:expr, $print:expr, $parse:expr;)*) => {$(
        impl Syntax for $type {
            fn print(&self, out: &mut Printer) {
                let print: fn(&Self) -> String = $print;
                out.token(&print(self));
            }

            fn parse(input: &mut Parser) -> Option<Self> {
                input.take(|| $what.to_owned(), $parse)
            }
        }
    )*};
}

macro_rules! numbers {
    ($($type:ty),*) => { atoms! { $($type: "a number", ToString::to_string, |token| token.parse().ok();)* } };
}

macro_rules! indices {
    ($($type:ty),*) => {
        atoms! { $($type: format!("`{}N`", Self::PREFIX), ToString::to_string, |token| index(token, Self::PREFIX);)* }
    };
}

numbers!(u32, u64, usize, i64, i128);
indices!(
    BlockId, CheckId, ContractId, ExternalId, FileId, FunctionId, GlobalId, HoleId, InputId, TemplateId, VariableId
);

atoms! {
    String: "a string", |text| quoted(text), unquoted;
    Rc<str>: "a string", |text| quoted(text), |token| unquoted(token).map(Rc::from);
    PathBuf: "a string", |path| quoted(&path.to_string_lossy()), |token| unquoted(token).map(PathBuf::from);
    crate::CheckKind: "a kind of violation", |kind| quoted(kind.name()), |token| Self::named(&unquoted(token)?);
    Constant: "a constant such as `7i32`", |it| format!("{}i{}", it.value, it.width), constant;
    Type: "a type such as `i32`", type_name, named_type;
    Location: "a place such as `@file0:4:2`", place, placed;
}

fn index<Index: EntityRef>(token: &str, prefix: &str) -> Option<Index> {
    token.strip_prefix(prefix)?.parse::<u32>().ok().filter(|index| *index < u32::MAX).map(|it| Index::new(it as usize))
}

fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}

fn unquoted(token: &str) -> Option<String> {
    serde_json::from_str(token).ok()
}

fn width(digits: &str) -> Option<u32> {
    digits.parse().ok().filter(|width| (1..=128).contains(width))
}

fn constant(token: &str) -> Option<Constant> {
    let (value, digits) = token.split_once('i')?;
    Some(Constant { value: value.parse().ok()?, width: width(digits)? })
}

fn type_name(ty: &Type) -> String {
    match ty {
        Type::Bits(width) => format!("i{width}"),
        Type::Array { index, element } => format!("i{index}_to_i{element}"),
    }
}

fn named_type(token: &str) -> Option<Type> {
    let widths = token.strip_prefix('i')?;
    Some(match widths.split_once("_to_i") {
        Some((index, element)) => Type::Array { index: width(index)?, element: width(element)? },
        None => Type::Bits(width(widths)?),
    })
}

fn place(location: &Location) -> String {
    let file = location.file.map(|file| file.to_string()).unwrap_or_default();
    format!("@{file}:{}:{}", location.line, location.column)
}

fn placed(token: &str) -> Option<Location> {
    let [file, line, column] = token.strip_prefix('@')?.split(':').collect::<Vec<_>>()[..] else { return None };
    let file = if file.is_empty() { None } else { Some(index(file, FileId::PREFIX)?) };
    Some(Location { file, line: line.parse().ok()?, column: column.parse().ok()? })
}

impl Syntax for Scalar {
    fn print(&self, out: &mut Printer) {
        Type::Bits(self.width).print(out);
        self.view.print(out);
    }

    fn parse(input: &mut Parser) -> Option<Self> {
        let Type::Bits(width) = Type::parse(input)? else { return None };
        Some(Self { width, view: Syntax::parse(input)? })
    }
}

/// Only as an optional item, whose word says all.
impl Syntax for bool {
    fn print(&self, _: &mut Printer) {}

    fn parse(_: &mut Parser) -> Option<Self> {
        Some(true)
    }
}

/// Only as an optional item.
impl<T: Syntax> Syntax for Option<T> {
    fn print(&self, out: &mut Printer) {
        self.iter().for_each(|value| value.print(out));
    }

    fn parse(input: &mut Parser) -> Option<Self> {
        T::parse(input).map(Some)
    }
}

impl<T: Syntax> Syntax for Rc<T> {
    fn print(&self, out: &mut Printer) {
        T::print(self, out);
    }

    fn parse(input: &mut Parser) -> Option<Self> {
        T::parse(input).map(Rc::new)
    }
}

impl<First: Syntax, Second: Syntax> Syntax for (First, Second) {
    fn print(&self, out: &mut Printer) {
        self.0.print(out);
        out.token(":");
        self.1.print(out);
    }

    fn parse(input: &mut Parser) -> Option<Self> {
        let first = First::parse(input)?;
        input.token(":")?;
        Some((first, Second::parse(input)?))
    }
}

impl<T: Syntax> Syntax for Vec<T> {
    fn print(&self, out: &mut Printer) {
        print_list(self, out);
    }

    fn parse(input: &mut Parser) -> Option<Self> {
        input.token("(")?;
        let mut list = Vec::from_iter(input.attempt(T::parse));
        while !list.is_empty() && input.token(",").is_some() {
            list.push(T::parse(input)?);
        }
        input.token(")").map(|()| list)
    }
}

impl<T: Syntax> Syntax for Rc<[T]> {
    fn print(&self, out: &mut Printer) {
        print_list(self, out);
    }

    fn parse(input: &mut Parser) -> Option<Self> {
        Vec::parse(input).map(Rc::from)
    }
}

fn print_list(list: &[impl Syntax], out: &mut Printer) {
    out.token("(");
    for (index, element) in list.iter().enumerate() {
        if index > 0 {
            out.token(",");
        }
        element.print(out);
    }
    out.token(")");
}

/// Each entry on its own line, after its key. The keys count from zero.
impl<Key: EntityRef + Display, T: Syntax> Syntax for PrimaryMap<Key, T> {
    fn print(&self, out: &mut Printer) {
        for (key, value) in self {
            ["\n", &key.to_string(), ":"].into_iter().for_each(|token| out.token(token));
            value.print(out);
        }
    }

    fn parse(input: &mut Parser) -> Option<Self> {
        let mut table = Self::new();
        while input.token(&table.next_key().to_string()).is_some() {
            input.token(":")?;
            table.push(T::parse(input)?);
        }
        Some(table)
    }
}
