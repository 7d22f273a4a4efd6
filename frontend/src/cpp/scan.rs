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
        [b'u', b'8', b'"' | b'\'', ..] => quoted(bytes, 2),
        _ if word_character(text).is_some() => (Kind::Word, word(text)),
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

/// The digraph that stands for a punctuator.
pub(super) fn digraph(meaning: &str) -> &str {
    DIGRAPHS.iter().find(|(_, known)| *known == meaning).map_or(meaning, |(digraph, _)| digraph)
}

/// The character of a name that `text` starts with, and its length: `é` may be written `\u00e9`.
fn word_character(text: &str) -> Option<(char, usize)> {
    let universal = |length: usize| {
        let digits = text.get(2..length).filter(|digits| digits.bytes().all(|it| it.is_ascii_hexdigit()))?;
        char::from_u32(u32::from_str_radix(digits, 16).ok()?).filter(|c| !c.is_ascii()).zip(Some(length))
    };
    let found = match text.as_bytes() {
        [b'\\', b'u', ..] => universal(6),
        [b'\\', b'U', ..] => universal(10),
        _ => text.chars().next().map(|c| (c, c.len_utf8())),
    };
    found.filter(|&(c, _)| c.is_alphanumeric() || c == '_' || c == '$')
}

fn word(text: &str) -> usize {
    let mut length = text.bytes().take_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_').count();
    while let Some((_, more)) = word_character(&text[length..]) {
        length += more;
    }
    length
}

/// The name, with each `\u00e9` as the character that it stands for.
pub(super) fn without_universal_names(mut word: &str) -> String {
    let mut name = String::new();
    while let Some((character, length)) = word_character(word) {
        name.push(character);
        word = &word[length..];
    }
    name + word
}

fn number(bytes: &[u8], dialect: Dialect) -> usize {
    let mut length = 1;
    loop {
        match bytes[length - 1..] {
            [_, b'.', b'.', ..] if dialect == Dialect::Annotation => return length,
            [b'e' | b'E' | b'p' | b'P', b'+' | b'-', ..] | [_, b'.' | b'_', ..] => length += 1,
            [_, next, ..] if next.is_ascii_alphanumeric() => length += 1,
            [_, b'\'', next, ..] if next.is_ascii_alphanumeric() => length += 2,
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
