//! Source files and places in them.

use std::path::PathBuf;
use std::sync::Arc;

use crate::{Table, handle};

handle!(FileId);

/// A name as the user wrote it.
pub type Name = Arc<str>;

/// A byte range of [`SourceFile::text`]. What a macro produces has the span of the macro's use.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`; just `self` if they are in different files.
    pub fn to(self, last: Span) -> Span {
        if self.file == last.file { Span { end: self.end.max(last.end), ..self } } else { self }
    }
}

/// Whose file it is. Only the user's files have items to verify.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    User,
    System,
    /// The prelude and the libc contracts, embedded in the binary.
    Builtin,
}

#[derive(Clone, Debug)]
pub struct SourceFile {
    pub path: PathBuf,
    /// The contents, decoded, without a byte-order mark.
    pub text: Arc<str>,
    pub origin: Origin,
}

/// The files of one translation unit.
pub type Sources = Table<FileId, SourceFile>;

impl Sources {
    /// The word that a span starts with, such as a loop's keyword.
    pub fn first_word(&self, span: Span) -> Span {
        let length =
            self.snippet(span).bytes().take_while(|it| it.is_ascii_alphanumeric() || *it == b'_').count();
        Span { end: span.start + length as u32, ..span }
    }

    /// The text under `span`.
    pub fn snippet(&self, span: Span) -> &str {
        self[span.file].text.get(span.start as usize..span.end as usize).unwrap_or("")
    }
}
