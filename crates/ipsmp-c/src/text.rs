//! Files as people save them.

use std::borrow::Cow;

use encoding_rs::Encoding;

/// As UTF-8 if a byte-order mark names its encoding. Otherwise the bytes stay, since a literal may hold any.
pub fn without_mark(bytes: &[u8]) -> Cow<'_, [u8]> {
    match Encoding::for_bom(bytes) {
        Some((encoding, length)) if encoding == encoding_rs::UTF_8 => bytes[length..].into(),
        Some((encoding, _)) => encoding.decode(bytes).0.into_owned().into_bytes().into(),
        None => bytes.into(),
    }
}

/// As a byte-order mark says, and otherwise as UTF-8. What is no character there becomes U+FFFD.
pub fn decoded(bytes: &[u8]) -> Cow<'_, str> {
    encoding_rs::UTF_8.decode(bytes).0
}

/// A changed text, with the mark and in the encoding of the file that it came from.
pub fn saved_like(original: &[u8], text: Vec<u8>) -> Vec<u8> {
    let units = || Vec::from_iter(format!("\u{feff}{}", String::from_utf8_lossy(&text)).encode_utf16()).into_iter();
    match original {
        [0xff, 0xfe, ..] => units().flat_map(u16::to_le_bytes).collect(),
        [0xfe, 0xff, ..] => units().flat_map(u16::to_be_bytes).collect(),
        [0xef, 0xbb, 0xbf, ..] => [&original[..3], &text].concat(),
        _ => text,
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_mark_is_followed_and_other_bytes_stay() {
        for bytes in [&b"\xc3\xa9"[..], b"\xef\xbb\xbf\xc3\xa9", b"\xff\xfe\xe9\0", b"\xfe\xff\0\xe9"] {
            assert_eq!(super::without_mark(bytes), "é".as_bytes());
        }
        assert_eq!(super::without_mark(b"\xe9"), &b"\xe9"[..]);
    }
}
