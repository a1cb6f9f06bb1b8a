//! The syntax of the format strings of `printf` and `scanf`.

#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Print,
    Scan,
}

/// A part of a format.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Directive<'a> {
    Space,
    /// Any other character that stands for itself.
    Literal(char),
    Conversion(Conversion<'a>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Conversion<'a> {
    /// All of it, from the percent sign on.
    pub text: &'a str,
    /// Of its argument, from 0, if it names one as `%2$d` does.
    pub position: Option<usize>,
    pub flags: &'a str,
    pub width: Count,
    pub precision: Count,
    /// Such as `hh`.
    pub length: &'a str,
    /// A null character if the format ends too early.
    pub letter: char,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Count {
    #[default]
    Absent,
    Fixed(u32),
    /// An argument gives it.
    Star,
}

/// The type of a value, as far as it matters to a format. Signs do not.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Integer(u32),
    Float(u32),
    Pointer,
}

pub const SPACES: &[u8] = b" \t\n\x0b\x0c\r";

/// The width of x87's `long double`.
pub const LONG_DOUBLE: u32 = 80;

/// Why a call's arguments are not known to suit its format.
#[derive(Clone, Debug, PartialEq)]
pub enum Objection {
    /// With the message of the violation.
    Undefined(String),
    NotFollowed,
}

pub fn directives(mut format: &str, family: Family) -> Vec<Directive<'_>> {
    let mut directives = Vec::new();
    while let Some(first) = format.chars().next() {
        if first != '%' {
            format = &format[first.len_utf8()..];
            let is_space = first.is_ascii_whitespace() || first == '\x0b';
            directives.push(if is_space { Directive::Space } else { Directive::Literal(first) });
            continue;
        }
        let conversion = Conversion::read(format, family);
        format = &format[conversion.text.len()..];
        directives.push(if conversion.text == "%%" {
            Directive::Literal('%')
        } else {
            Directive::Conversion(conversion)
        });
    }
    directives
}

pub fn conversions(format: &str, family: Family) -> impl Iterator<Item = Conversion<'_>> {
    directives(format, family).into_iter().filter_map(|directive| match directive {
        Directive::Conversion(conversion) => Some(conversion),
        _ => None,
    })
}

/// Whether the character that ends a scanned string may bear on the next directive.
pub fn has_tangled_fields(directives: &[Directive]) -> bool {
    directives.windows(2).any(|pair| {
        let Directive::Conversion(first @ Conversion { letter: 's' | '[', .. }) = pair[0] else { return false };
        let enders = first.excluded_characters().unwrap_or_default();
        match pair[1] {
            Directive::Literal(next) => !enders.iter().any(|it| char::from(*it) == next),
            Directive::Conversion(Conversion { letter: 'c', flags, .. }) if flags.contains('*') => false,
            Directive::Conversion(Conversion { letter: 'c' | '[', .. }) => first.letter == '[',
            _ => !enders.iter().any(|it| SPACES.contains(it)),
        }
    })
}

/// Either all conversions that take an argument name its position, or none does.
pub fn require_one_numbering(format: &str, family: Family) -> Result<(), Objection> {
    let taking = || conversions(format, family).filter(|it| it.letter != 'm' && !it.flags.contains('*'));
    if taking().any(|it| it.position.is_some()) && taking().any(|it| it.position.is_none()) {
        return Err(Objection::Undefined("uses a format that numbers only some of its arguments".to_owned()));
    }
    Ok(())
}

impl<'a> Conversion<'a> {
    /// The signed values that `scanf` can store for a decimal number of limited width, if the type has more.
    pub fn range_of_decimal(&self, bits: u32) -> Option<(i128, i128)> {
        let (Count::Fixed(width @ 1..=18), 'd' | 'u') = (self.width, self.letter) else { return None };
        let most = 10_i128.pow(width) - 1;
        (most < 1 << (bits - 1)).then_some((-(most / 10), most))
    }

    /// If `scanf` takes all characters but a few, none of which is a letter.
    pub fn excluded_characters(&self) -> Option<&'a [u8]> {
        let set = self.text.split_once('[').and_then(|it| it.1.strip_prefix('^')?.strip_suffix(']')).map(str::as_bytes);
        let is_plain = |set: &&[u8]| set.iter().all(|it| it.is_ascii() && !it.is_ascii_alphabetic() && *it != b'-');
        if self.letter == 's' { Some(SPACES) } else { set.filter(is_plain) }
    }

    /// `format` starts with its percent sign.
    fn read(format: &'a str, family: Family) -> Self {
        let (mut rest, mut conversion) = (&format[1..], Self::default());
        if let Some((digits, after)) = rest.split_once('$')
            && let Ok(position @ 1..) = digits.parse::<usize>()
        {
            (conversion.position, rest) = (Some(position - 1), after);
        }
        conversion.flags = take(&mut rest, if family == Family::Print { "-+ #0'I" } else { "*'I" });
        conversion.width = Count::read(&mut rest);
        if let Some(after) = rest.strip_prefix('.').filter(|_| family == Family::Print) {
            rest = after;
            conversion.precision = match Count::read(&mut rest) {
                Count::Absent => Count::Fixed(0),
                given => given,
            };
        }
        conversion.length = take(&mut rest, if family == Family::Print { "hlLqjzZt" } else { "hlLqjzZtm" });
        if let Some(letter) = rest.chars().next() {
            (conversion.letter, rest) = (letter, &rest[letter.len_utf8()..]);
        }
        if conversion.letter == '[' && family == Family::Scan {
            let set = rest.strip_prefix('^').unwrap_or(rest);
            match set.strip_prefix(']').unwrap_or(set).split_once(']') {
                Some((_, after)) => rest = after,
                None => (conversion.letter, rest) = ('\0', ""),
            }
        }
        conversion.text = &format[..format.len() - rest.len()];
        conversion
    }

    /// Of the number or the pointer that it stands for, before any promotion. For `%n`, of what it stores.
    pub fn kind(&self, family: Family, pointer_width: u32) -> Result<Kind, Objection> {
        if self.has_undefined_option(family) {
            return Err(self.invalid());
        }
        Ok(match (self.letter, self.length) {
            ('d' | 'i' | 'o' | 'u' | 'x' | 'X' | 'b' | 'B' | 'n', length) => Kind::Integer(match length {
                "hh" => 8,
                "h" => 16,
                "" => 32,
                "l" | "z" | "Z" | "t" => pointer_width,
                "ll" | "j" | "q" | "L" => 64,
                _ => return Err(self.invalid()),
            }),
            ('a' | 'A' | 'e' | 'E' | 'f' | 'F' | 'g' | 'G', length) => Kind::Float(match length {
                "" if family == Family::Scan => 32,
                "" | "l" => 64,
                "L" | "ll" | "q" => LONG_DOUBLE,
                _ => return Err(self.invalid()),
            }),
            ('p', "") => Kind::Pointer,
            ('c' | 's', "") => Kind::Integer(8),
            ('c' | 's', "l") | ('C' | 'S', "") => Kind::Integer(32),
            ('[', "") if family == Family::Scan => Kind::Integer(8),
            ('[', "l") if family == Family::Scan => Kind::Integer(32),
            // A block that `scanf` allocates, a width by position, and C23's further lengths.
            (_, length) if length.contains('m') => return Err(Objection::NotFollowed),
            ('0'..='9' | 'w' | 'H' | 'D', _) => return Err(Objection::NotFollowed),
            _ => return Err(self.invalid()),
        })
    }

    /// A flag, a width or a precision that C17 7.21.6 leaves undefined for its letter.
    fn has_undefined_option(&self, family: Family) -> bool {
        let (has_width, has_precision) = (self.width != Count::Absent, self.precision != Count::Absent);
        match (family, self.letter) {
            (_, 'n') => !self.flags.is_empty() || has_width || has_precision,
            (Family::Scan, _) => self.width == Count::Fixed(0),
            (_, 'd' | 'i' | 'u') => self.flags.contains('#'),
            (_, 's' | 'S') => self.flags.contains(['#', '0', '\'']),
            (_, 'c' | 'C' | 'p') => self.flags.contains(['#', '0', '\'']) || has_precision,
            _ => false,
        }
    }

    pub fn is_string(&self) -> bool {
        matches!(self.letter, 's' | 'S' | '[')
    }

    /// False for one that `print.c` or `scan.c` lacks.
    pub fn has_exact_model(&self) -> bool {
        let is_text = "cs[".contains(self.letter);
        self.position.is_none()
            && !self.flags.contains('I')
            && if is_text { self.length.is_empty() } else { "diouxXn".contains(self.letter) }
            && !self.length.contains(['L', 'q', 'Z', 'm'])
    }

    fn invalid(&self) -> Objection {
        Objection::Undefined(format!("uses a format with the invalid conversion `{}`", self.text.escape_debug()))
    }

    pub fn lacks_argument(&self) -> Objection {
        Objection::Undefined(format!("gives a format no argument for `{}`", self.text))
    }

    pub fn mismatch(&self, given: &str, wanted: &str) -> Objection {
        Objection::Undefined(format!("gives `{}` {given}, and not {wanted}", self.text))
    }
}

impl Count {
    fn read(rest: &mut &str) -> Self {
        if let Some(after) = rest.strip_prefix('*') {
            *rest = after;
            return Self::Star;
        }
        match take(rest, "0123456789") {
            "" => Self::Absent,
            digits => Self::Fixed(digits.parse().unwrap_or(u32::MAX)),
        }
    }
}

impl Kind {
    pub fn description(self) -> String {
        match self {
            Self::Integer(bits) => format!("an integer of {bits} bits"),
            Self::Float(32) => "a `float`".to_owned(),
            Self::Float(64) => "a `double`".to_owned(),
            Self::Float(_) => "a `long double`".to_owned(),
            Self::Pointer => "a pointer".to_owned(),
        }
    }
}

/// Takes the longest start that has only these characters.
fn take<'a>(rest: &mut &'a str, characters: &str) -> &'a str {
    let (start, after) = rest.split_at(rest.find(|it| !characters.contains(it)).unwrap_or(rest.len()));
    *rest = after;
    start
}

#[cfg(test)]
mod tests {
    use super::*;

    fn letters(format: &str, family: Family) -> String {
        conversions(format, family).map(|conversion| conversion.letter).collect()
    }

    #[test]
    fn a_doubled_percent_sign_starts_no_conversion() {
        assert_eq!(letters("%%n %%%1$hhn%", Family::Print), "n\0");
    }

    #[test]
    fn flags_come_in_any_order() {
        for format in ["%0+20d", "%+020d", "%0#-20.3x"] {
            assert_eq!(Conversion::read(format, Family::Print).width, Count::Fixed(20), "{format}");
        }
    }

    #[test]
    fn a_set_may_hold_a_bracket_and_a_percent_sign() {
        assert_eq!(letters("%*7[^]%d]%s%[a", Family::Scan), "[s\0");
    }
}
