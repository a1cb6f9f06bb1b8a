//! Types, constants and names in C that is also C++.

use ipsmp_ir::{Patch, Scalar, View};

pub(super) fn type_name(scalar: Scalar) -> &'static str {
    match (scalar.view, storage_width(scalar)) {
        (View::Boolean, 8) => "bool",
        (View::Float, 32) => "float",
        (View::Float, _) => "double",
        (View::Pointer, _) => "void *",
        (View::Signed, 8) => "signed char",
        (View::Signed, 16) => "short",
        (View::Signed, 32) => "int",
        (View::Signed, 64) => "long long",
        (View::Signed, _) => "__int128",
        (_, 8) => "unsigned char",
        (_, 16) => "unsigned short",
        (_, 32) => "unsigned",
        (_, 64) => "unsigned long long",
        _ => "unsigned __int128",
    }
}

/// Of the narrowest C type that holds it.
pub(super) fn storage_width(scalar: Scalar) -> u32 {
    scalar.width.next_power_of_two().max(8)
}

/// A mathematical integer that does not fit is wrapped.
pub(super) fn constant(value: i128, scalar: Scalar) -> String {
    let spare = 128 - storage_width(scalar);
    let (signed, unsigned) = (value << spare >> spare, (value as u128) << spare >> spare);
    match scalar.view {
        View::Float if scalar.width == 32 => float(f32::from_bits(value as u32).into(), "f"),
        View::Float => float(f64::from_bits(value as u64), ""),
        View::Pointer => format!("(void *){unsigned}UL"),
        View::Signed if signed.unsigned_abs() <= i64::MAX as u128 => signed.to_string(),
        View::Signed if spare > 0 => format!("(-{} - 1)", i64::MAX),
        _ if unsigned <= i32::MAX as u128 => unsigned.to_string(),
        _ if unsigned <= u64::MAX.into() => format!("{unsigned}U"),
        _ => format!("({})((unsigned __int128){}U << 64 | {}U)", type_name(scalar), unsigned >> 64, unsigned as u64),
    }
}

fn float(number: f64, suffix: &str) -> String {
    let sign = if number.is_sign_negative() { "-" } else { "" };
    match number.abs() {
        size if size.is_nan() => format!("{sign}__builtin_nan{suffix}(\"\")"),
        f64::INFINITY => format!("{sign}__builtin_inf{suffix}()"),
        size => format!("{sign}{size:?}{suffix}"),
    }
}

/// Statements that write the patches into the object that `pointer` points `offset` bytes into.
pub(super) fn writes(pointer: &str, offset: u64, patches: &[Patch]) -> Vec<String> {
    let pieces = patches.iter().flat_map(|patch| {
        let size = patch.width.div_ceil(8);
        (0..size).step_by(8).map(move |start| {
            let piece = Scalar { width: 8 * (size - start).min(8), view: View::Unsigned };
            let distance = patch.offset.wrapping_sub(offset) as i64 + i64::from(start);
            format!(
                "ipsmp_write({pointer}, {distance}, {}, {});",
                piece.width / 8,
                constant(patch.value >> (8 * start), piece)
            )
        })
    });
    pieces.collect()
}

pub(super) fn string(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'"' | b'\\' | b'?' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    format!("\"{}\"", text.bytes().map(escape).collect::<String>())
}

/// Text that can neither end a comment nor open one.
pub(super) fn commented(text: &str) -> String {
    text.replace(char::is_control, " ").replace("*/", "* /").replace("/*", "/ *")
}

/// The name to define a symbol by, and the label that a declaration needs if that is not the symbol itself.
pub(super) fn identifier(symbol: &str) -> (String, Option<String>) {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    if symbol.bytes().all(is_plain) && !symbol.starts_with(|first: char| first.is_ascii_digit()) {
        return (symbol.to_owned(), None);
    }
    let escape = |byte: u8| if is_plain(byte) { char::from(byte).to_string() } else { format!("_{byte:02x}") };
    let name = format!("ipsmp_symbol_{}", symbol.bytes().map(escape).collect::<String>());
    (name, Some(format!(" __asm__({})", string(symbol.trim_start_matches('\u{1}')))))
}

/// A function of the program, with its parameters named `a0`, `a1` and so on.
pub(super) fn definition(symbol: &str, result: &str, parameters: &[&str], body: &[String]) -> String {
    let (name, label) = identifier(symbol);
    let parameters = parameters.iter().enumerate().map(|(index, ty)| declarator(ty, &format!("a{index}")));
    let parameters = parameters.reduce(|left, right| format!("{left}, {right}")).unwrap_or_else(|| "void".to_owned());
    let head = declarator(result, &format!("{name}({parameters})"));
    let declaration = label.map(|label| format!("{head}{label};\n")).unwrap_or_default();
    format!("{declaration}{head} {}", block(body))
}

pub(super) fn block(lines: &[String]) -> String {
    format!("{{\n{}}}\n", lines.iter().map(|line| format!("  {line}\n")).collect::<String>())
}

pub(super) fn declarator(ty: &str, name: &str) -> String {
    format!("{ty}{}{name}", if ty.ends_with('*') { "" } else { " " })
}

/// An initialiser list, in lines of a readable length.
pub(super) fn list(items: &[String]) -> String {
    let lines: Vec<_> = items.chunks(10).map(|line| line.join(", ")).collect();
    format!("{{{}}}", lines.join(",\n    "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_extremes_of_each_type_are_valid_constants() {
        let written = |value, width, view| constant(value, Scalar { width, view });
        assert_eq!(written(i64::MIN.into(), 64, View::Signed), "(-9223372036854775807 - 1)");
        assert_eq!(written(-1, 64, View::Unsigned), "18446744073709551615U");
        assert_eq!(written(300, 8, View::Signed), "44");
        assert_eq!(
            written(i128::MIN, 128, View::Signed),
            "(__int128)((unsigned __int128)9223372036854775808U << 64 | 0U)"
        );
        assert_eq!(written((-0f32).to_bits().into(), 32, View::Float), "-0.0f");
        assert_eq!(written(f64::NEG_INFINITY.to_bits().into(), 64, View::Float), "-__builtin_inf()");
    }

    #[test]
    fn names_stay_text() {
        assert_eq!(string("a\"\n??/é1"), r#""a\"\012\?\?/\303\2511""#);
        assert_eq!(commented("a*/b\n/*/"), "a* /b / * /");
    }
}
