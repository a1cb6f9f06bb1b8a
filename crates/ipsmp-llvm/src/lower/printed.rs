//! What a format of `printf` does with the arguments of one call.

use super::formats::{
    Conversion, Count, Directive, Family, Kind, LONG_DOUBLE, Objection, directives, require_one_numbering,
};
use super::strings::is_sound_string;
use crate::llvm::{Opcode, TypeKind, Value};

/// The sizes of C's types on the target.
#[derive(Clone, Copy)]
pub struct Widths {
    pub pointer: u32,
    /// `None` where it is not x87's.
    pub long_double: Option<u32>,
}

/// A conversion, with the indices of its arguments among those after the format.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    pub conversion: Conversion<'a>,
    pub kind: Kind,
    pub width: Option<usize>,
    pub precision: Option<usize>,
    pub value: usize,
}

impl Field<'_> {
    pub fn indices(&self) -> impl Iterator<Item = usize> + use<> {
        [self.width, self.precision, Some(self.value)].into_iter().flatten()
    }
}

/// Pairs the conversions with the arguments, whose types must suit them.
pub fn fields<'a>(format: &'a str, arguments: &[Value], widths: Widths) -> Result<Vec<Field<'a>>, Objection> {
    require_one_numbering(format, Family::Print)?;
    let (mut fields, mut next) = (Vec::new(), 0);
    for directive in directives(format, Family::Print) {
        let Directive::Conversion(conversion) = directive else { continue };
        if conversion.letter == 'm' {
            continue;
        }
        let kind = conversion.kind(Family::Print, widths.pointer)?;
        let mut take = |position: Option<usize>, wanted: Kind| {
            let index = position.unwrap_or(next);
            next = index + 1;
            let argument = arguments.get(index).ok_or_else(|| conversion.lacks_argument())?;
            require_kind(&conversion, *argument, wanted, widths).map(|()| index)
        };
        let mut star = |count| if count == Count::Star { take(None, Kind::Integer(32)).map(Some) } else { Ok(None) };
        let (width, precision) = (star(conversion.width)?, star(conversion.precision)?);
        let passed = match kind {
            _ if conversion.is_string() || conversion.letter == 'n' => Kind::Pointer,
            Kind::Integer(bits) => Kind::Integer(bits.max(32)),
            other => other,
        };
        fields.push(Field { conversion, kind, width, precision, value: take(conversion.position, passed)? });
    }
    let is_taken = |index| fields.iter().any(|it| it.indices().any(|taken| taken == index));
    if !(0..fields.iter().map(|it| it.value).max().unwrap_or(0)).all(is_taken) {
        return Err(Objection::Undefined("uses a format that skips one of its numbered arguments".to_owned()));
    }
    Ok(fields)
}

fn require_kind(conversion: &Conversion, argument: Value, wanted: Kind, widths: Widths) -> Result<(), Objection> {
    let given = match argument.ty().kind() {
        TypeKind::Integer(bits) => Kind::Integer(bits),
        TypeKind::Float(bits) => Kind::Float(bits),
        TypeKind::Pointer => Kind::Pointer,
        _ => return Err(conversion.mismatch("a struct or a vector", &wanted.description())),
    };
    let is_other_long_double =
        wanted == Kind::Float(LONG_DOUBLE) && widths.long_double.is_none() && matches!(given, Kind::Float(_));
    if given == wanted || is_other_long_double {
        Ok(())
    } else {
        Err(conversion.mismatch(&given.description(), &wanted.description()))
    }
}

/// Bounds on the number of bytes that are printed.
#[derive(Clone, Copy)]
pub struct Lengths {
    pub least: u64,
    /// Without the strings that are no literals.
    pub most: u64,
    /// The most that those strings add.
    pub in_strings: u64,
}

/// A text of more bytes is an error.
pub const LONGEST_TEXT: u64 = i32::MAX as u64;

impl Lengths {
    pub const ANY: Self = Self { least: 0, most: LONGEST_TEXT, in_strings: 0 };

    pub fn of(format: &str, arguments: &[Value], widths: Widths) -> Self {
        let Ok(fields) = fields(format, arguments, widths) else { return Self::ANY };
        let mut lengths = Self { least: 0, most: 0, in_strings: 0 };
        for directive in directives(format, Family::Print) {
            match directive {
                Directive::Conversion(Conversion { letter: 'm', .. }) => return Self::ANY,
                Directive::Conversion(_) => {}
                Directive::Space => (lengths.least, lengths.most) = (lengths.least + 1, lengths.most + 1),
                // It may stand for one byte that is no UTF-8.
                Directive::Literal(character) => {
                    (lengths.least, lengths.most) = (lengths.least + 1, lengths.most + character.len_utf8() as u64)
                }
            }
        }
        for field in fields.iter().filter(|field| field.conversion.letter != 'n') {
            lengths.add(field, arguments);
        }
        lengths
    }

    pub fn hull(self, other: Self) -> Self {
        Self {
            least: self.least.min(other.least),
            most: (self.most + self.in_strings).max(other.most + other.in_strings),
            in_strings: 0,
        }
    }

    fn add(&mut self, field: &Field, arguments: &[Value]) {
        let (conversion, argument) = (&field.conversion, arguments[field.value]);
        let given = |index: Option<usize>| arguments[index?].bits();
        let (least_width, most_width) = match (conversion.width, given(field.width)) {
            (Count::Absent, _) => (0, 0),
            (Count::Fixed(width), _) => (width.into(), width.into()),
            (Count::Star, Some(width)) => (width.unsigned_abs() as u64, width.unsigned_abs() as u64),
            (Count::Star, None) => (0, LONGEST_TEXT),
        };
        let precision = match (conversion.precision, given(field.precision)) {
            (Count::Absent, _) | (Count::Star, Some(..0)) => None,
            (Count::Fixed(precision), _) => Some(precision.into()),
            (Count::Star, given) => Some(given.map_or(LONGEST_TEXT, |precision| precision as u64)),
        };
        let longest = match (conversion.letter, field.kind) {
            // A wide character may have no encoding.
            ('c' | 'C' | 's' | 'S', Kind::Integer(32)) => LONGEST_TEXT,
            // The locale decides what stands between groups of digits.
            _ if conversion.flags.contains('\'') => LONGEST_TEXT,
            ('c', _) => 1,
            ('s', _) if let Some(text) = argument.string() => precision.unwrap_or(u64::MAX).min(text.len() as u64),
            ('s', _) => {
                self.in_strings += precision.unwrap_or(LONGEST_TEXT);
                0
            }
            (_, Kind::Integer(bits)) => longest_integer(conversion, bits, argument, precision.unwrap_or(0)),
            (_, Kind::Float(bits)) => longest_float(conversion.letter, bits, precision),
            (_, Kind::Pointer) => precision.unwrap_or(0).max(16) + "+0x".len() as u64,
        };
        let may_be_empty = conversion.is_string() || conversion.precision != Count::Absent;
        self.least += least_width.max((!may_be_empty).into());
        self.most += longest.max(most_width);
    }
}

/// If the text's length follows plainly from the arguments: its part that is constant, and the fields that print numbers in
/// decimal. The strings that are no literals add the rest.
pub fn plain_parts<'a>(format: &'a str, arguments: &[Value], widths: Widths) -> Option<(u64, Vec<Field<'a>>)> {
    let (directives, mut numbers) = (directives(format, Family::Print), Vec::new());
    let mut fixed = directives.iter().filter(|it| !matches!(it, Directive::Conversion(_))).count();
    let fields = fields(format, arguments, widths).ok()?;
    let is_bare = |it: &Conversion| it.flags.is_empty() && [it.width, it.precision] == [Count::Absent; 2];
    if !format.is_ascii()
        || directives.len() != fixed + fields.len()
        || !fields.iter().all(|it| is_bare(&it.conversion))
    {
        return None;
    }
    for field in fields {
        match (field.conversion.letter, field.kind, arguments[field.value].string()) {
            ('c', Kind::Integer(8), _) => fixed += 1,
            ('s', Kind::Integer(8), Some(text)) if text.is_ascii() => fixed += text.len(),
            ('s', Kind::Integer(8), None) if !is_sound_string(arguments[field.value]) => {}
            ('d' | 'i' | 'u', Kind::Integer(32 | 64), _) => numbers.push(field),
            _ => return None,
        }
    }
    Some((fixed as u64, numbers))
}

fn longest_integer(conversion: &Conversion, bits: u32, argument: Value, precision: u64) -> u64 {
    let (bits, may_be_negative) =
        match Some(argument).filter(|it| it.is(Opcode::LLVMZExt)).map(|it| it.operand(0).ty().kind()) {
            Some(TypeKind::Integer(narrower)) if narrower < bits => (narrower, false),
            _ => (bits, true),
        };
    let digits = match conversion.letter {
        'b' | 'B' => bits,
        'o' => bits.div_ceil(3),
        'x' | 'X' => bits.div_ceil(4),
        'u' => (u128::MAX >> (128 - bits)).ilog10() + 1,
        _ => (u128::MAX >> (128 - bits) >> u32::from(may_be_negative)).max(1).ilog10() + 1,
    };
    let has_sign = "di".contains(conversion.letter) && (may_be_negative || conversion.flags.contains(['+', ' ']));
    precision.max(digits.into()) + u64::from(has_sign) + 2 * u64::from(conversion.flags.contains('#'))
}

fn longest_float(letter: char, bits: u32, precision: Option<u64>) -> u64 {
    let (longest_whole, exponent) = if bits == 64 { (309, "e+308") } else { (4933, "e+4932") };
    let around = match letter {
        'f' | 'F' => "-.".len() + longest_whole,
        'a' | 'A' => "-0x1.p+16383".len() + 28,
        _ => "-1.".len() + exponent.len(),
    };
    around as u64 + precision.unwrap_or(6)
}
