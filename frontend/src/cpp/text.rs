//! From the bytes of a file to text, and from text to logical lines.

use std::borrow::Cow;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Encoding {
    Utf8,
    Utf16,
    Latin1,
}

pub(super) struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

/// Reads UTF-8, UTF-16 or, failing those, Latin-1.
pub(super) fn decode(bytes: &[u8]) -> Decoded {
    let utf16 = |bytes: &[u8], unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        (String::from_utf16_lossy(&units), Encoding::Utf16)
    };
    let (text, encoding) = match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=127, 0, _, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=127, 0, _, ..] => utf16(bytes, u16::from_be_bytes),
        _ => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            match std::str::from_utf8(bytes) {
                Ok(text) => (text.to_owned(), Encoding::Utf8),
                Err(_) => (bytes.iter().map(|&byte| char::from(byte)).collect(), Encoding::Latin1),
            }
        }
    };
    Decoded { text: without_lone_returns(text), encoding }
}

/// A carriage return on its own ends a line for gcc, so it must for every reader of the text.
fn without_lone_returns(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}

/// Text without its backslash-newline pairs.
pub(super) struct Spliced<'a> {
    pub text: Cow<'a, str>,
    /// Where each splice was in `text`, and how many bytes are gone up to and including it.
    splices: Vec<(usize, usize)>,
}

impl<'a> Spliced<'a> {
    pub fn new(source: &'a str) -> Self {
        let (mut text, mut splices, mut copied) = (String::new(), Vec::new(), 0);
        for (backslash, _) in source.match_indices('\\') {
            if let Some(rest) =
                source[backslash + 1..].trim_start_matches([' ', '\t', '\r']).strip_prefix('\n')
            {
                text.push_str(&source[copied..backslash]);
                copied = source.len() - rest.len();
                splices.push((text.len(), copied - text.len()));
            }
        }
        if splices.is_empty() {
            return Self { text: source.into(), splices };
        }
        text.push_str(&source[copied..]);
        Self { text: text.into(), splices }
    }

    /// The offset in the source of the byte at `offset`.
    pub fn original(&self, offset: usize) -> u32 {
        let before = self.splices.partition_point(|&(at, _)| at <= offset);
        (offset + self.splices[..before].last().map_or(0, |&(_, gone)| gone)) as u32
    }
}
