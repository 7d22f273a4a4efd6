//! The shape of one token.

use super::token::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dialect {
    C,
    Annotation,
}

/// Longest first, as in each table here.
pub(super) const ANNOTATION_PUNCTUATORS: [&str; 7] = ["<==>", "|->", "==>", "::", ":=", "..", "=>"];
const DIGRAPHS: [(&str, &str); 6] =
    [("%:%:", "##"), ("%:", "#"), ("<:", "["), (":>", "]"), ("<%", "{"), ("%>", "}")];

/// The kind, length and spelling of the token that `text`, which is not empty, starts with.
pub(super) fn scan(text: &str, dialect: Dialect) -> (Kind, usize, &str) {
    let bytes = text.as_bytes();
    let (kind, length) = match bytes {
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (Kind::Number, number(bytes, dialect)),
        [b'"' | b'\'', ..] => quoted(bytes, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => quoted(bytes, 1),
        [b'u', b'8', b'"', ..] => quoted(bytes, 2),
        _ if text.starts_with(is_word_character) => {
            (Kind::Word, text.find(|c| !is_word_character(c)).unwrap_or(text.len()))
        }
        [b'%' | b'<' | b':', b':' | b'>' | b'%', ..] if dialect == Dialect::C => {
            match DIGRAPHS.iter().find(|(digraph, _)| text.starts_with(digraph)) {
                Some((digraph, meaning)) => return (Kind::Punctuator, digraph.len(), meaning),
                None => (Kind::Punctuator, 1),
            }
        }
        _ => match punctuator(text, dialect) {
            Some(length) => (Kind::Punctuator, length),
            None => (Kind::Stray, text.chars().next().map_or(1, char::len_utf8)),
        },
    };
    (kind, length, &text[..length])
}

fn is_word_character(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

fn number(bytes: &[u8], dialect: Dialect) -> usize {
    let mut length = 1;
    loop {
        match bytes[length - 1..] {
            [_, b'.', b'.', ..] if dialect == Dialect::Annotation => return length,
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] | [_, b'.' | b'_', ..] => length += 1,
            [_, next, ..] if next.is_ascii_alphanumeric() => length += 1,
            _ => return length,
        }
    }
}

/// As in gcc, a quote that is never closed takes the rest of its line.
fn quoted(bytes: &[u8], open: usize) -> (Kind, usize) {
    let mut at = open + 1;
    loop {
        match bytes[at..] {
            [] | [b'\n', ..] => return (Kind::Stray, at),
            [b'\\', next, ..] if next != b'\n' => at += 2,
            [next, ..] if next == bytes[open] => {
                return (if next == b'"' { Kind::String } else { Kind::Character }, at + 1);
            }
            _ => at += 1,
        }
    }
}

fn punctuator(text: &str, dialect: Dialect) -> Option<usize> {
    if dialect == Dialect::Annotation
        && !text.starts_with("...")
        && let Some(found) = ANNOTATION_PUNCTUATORS.iter().find(|&known| text.starts_with(known))
    {
        return Some(found.len());
    }
    match *text.as_bytes() {
        [b'.', b'.', b'.', ..] | [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => Some(3),
        [b'-', b'>', ..] => Some(2),
        [first, b'=', ..] if b"<>=!*/%+-&^|".contains(&first) => Some(2),
        [first, second, ..] if first == second && b"+-<>&|#".contains(&first) => Some(2),
        [first, ..] if b"[](){}.&*+-~!/%<>^|?:;=,#".contains(&first) => Some(1),
        _ => None,
    }
}
