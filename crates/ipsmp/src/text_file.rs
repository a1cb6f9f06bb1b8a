//! Reads the small text files that describe problems.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ipsmp_ir::WideEncoding;

use crate::error::Error;

/// Far above any real property, task or set file.
const SIZE_LIMIT: u64 = 16 << 20;

/// Follows a byte-order mark, takes what is not UTF-8 for Latin-1, and ends every line with LF.
pub(crate) fn read(path: &Path, what: &str) -> Result<String, Error> {
    let fault =
        |cause: &dyn std::fmt::Display| Error::input(format!("cannot read the {what} {}: {cause}", path.display()));
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes))
        .map_err(|error| fault(&error))?;
    if bytes.len() as u64 > SIZE_LIMIT {
        return Err(fault(&format!("it is larger than {} MB", SIZE_LIMIT >> 20)));
    }
    let text = decode(&bytes).ok_or_else(|| fault(&"it is not text; save it as UTF-8"))?;
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode(bytes: &[u8]) -> Option<String> {
    let text = match WideEncoding::of(bytes) {
        Some(encoding) => encoding.decode(bytes)?,
        None => str::from_utf8(bytes).map_or_else(|_| bytes.iter().copied().map(latin_1).collect(), str::to_owned),
    };
    (!text.contains('\0')).then(|| text.trim_start_matches('\u{feff}').to_owned())
}

/// Other code pages have letters where Latin-1 has control characters, which YAML forbids even in comments.
fn latin_1(byte: u8) -> char {
    if (0x80..0xa0).contains(&byte) { char::REPLACEMENT_CHARACTER } else { char::from(byte) }
}

#[cfg(test)]
mod tests {
    use super::decode;

    #[test]
    fn marked_and_legacy_encodings_read_alike() {
        for bytes in [&b"\xc3\xa9"[..], b"\xef\xbb\xbf\xc3\xa9", b"\xe9", b"\xff\xfe\xe9\0", b"\xfe\xff\0\xe9"] {
            assert_eq!(decode(bytes).as_deref(), Some("é"));
        }
    }

    #[test]
    fn other_code_pages_give_no_control_characters() {
        assert_eq!(decode(b"# \x93a\x94").as_deref(), Some("# \u{fffd}a\u{fffd}"));
    }

    #[test]
    fn binary_data_and_truncated_wide_text_are_refused() {
        assert_eq!((decode(b"a\0\0b"), decode(b"\xff\xfea")), (None, None));
    }
}
