//! Text in UTF-16 or UTF-32, as Windows tools save it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WideEncoding {
    /// Of one code unit, in bytes.
    unit_size: usize,
    is_big_endian: bool,
    has_mark: bool,
}

impl WideEncoding {
    /// By the byte-order mark, or else by the zero bytes beside ASCII at the start.
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let (unit_size, is_big_endian, has_mark) = match bytes {
            [0xff, 0xfe, 0, 0, ..] => (4, false, true),
            [0, 0, 0xfe, 0xff, ..] => (4, true, true),
            [0xff, 0xfe, ..] => (2, false, true),
            [0xfe, 0xff, ..] => (2, true, true),
            [1..=0x7f, 0, 1..=0x7f, 0, ..] => (2, false, false),
            [0, 1..=0x7f, 0, 1..=0x7f, ..] => (2, true, false),
            _ => return None,
        };
        Some(Self { unit_size, is_big_endian, has_mark })
    }

    /// The text as UTF-8 if it is wide, and else as it is. `None` if it is wide and damaged.
    pub fn narrowed(bytes: Vec<u8>) -> Option<Vec<u8>> {
        match Self::of(&bytes) {
            Some(encoding) => encoding.decode(&bytes).map(String::into_bytes),
            None => Some(bytes),
        }
    }

    /// Without the mark. `None` if it is cut short, or holds what is no character.
    pub fn decode(self, bytes: &[u8]) -> Option<String> {
        let join = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
        let number =
            |unit: &[u8]| if self.is_big_endian { unit.iter().fold(0, join) } else { unit.iter().rfold(0, join) };
        let units = bytes.chunks(self.unit_size).map(number).skip(self.has_mark.into());
        match self.unit_size {
            size if !bytes.len().is_multiple_of(size) => None,
            2 => char::decode_utf16(units.map(|unit| unit as u16)).collect::<Result<_, _>>().ok(),
            _ => units.map(char::from_u32).collect(),
        }
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        let marked = format!("{}{text}", if self.has_mark { "\u{feff}" } else { "" });
        let units: Vec<u32> = match self.unit_size {
            2 => marked.encode_utf16().map(u32::from).collect(),
            _ => marked.chars().map(u32::from).collect(),
        };
        let place = |index: usize| if self.is_big_endian { self.unit_size - 1 - index } else { index };
        units.iter().flat_map(|unit| (0..self.unit_size).map(move |index| unit.to_le_bytes()[place(index)])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_reads_and_writes_the_same_text() {
        let samples: [&[u8]; 4] = [
            b"\xff\xfea\0b\0\x3d\xd8\x00\xde",
            b"\0a\0b\xd8\x3d\xde\x00",
            b"\xff\xfe\0\0a\0\0\0b\0\0\0\x00\xf6\x01\0",
            b"\0\0\xfe\xff\0\0\0a\0\0\0b\0\x01\xf6\x00",
        ];
        for bytes in samples {
            let encoding = WideEncoding::of(bytes).unwrap();
            assert_eq!(encoding.decode(bytes).as_deref(), Some("ab\u{1f600}"));
            assert_eq!(encoding.encode("ab\u{1f600}"), bytes);
        }
    }

    #[test]
    fn damaged_text_is_refused() {
        assert_eq!(
            [&b"\xff\xfea"[..], b"\xff\xfe\x3d\xd8a\0"].map(|bytes| WideEncoding::narrowed(bytes.into())),
            [None, None]
        );
    }
}
