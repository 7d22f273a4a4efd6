//! Reading and entering files.

use std::cell::OnceCell;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::{FileId, Origin, SourceFile, Span};

use super::Preprocessor;
use super::directive::Conditional;
use super::gcc::Owner;
use super::lexer::Lexer;
use super::scan::without_universal_names;
use super::text::{Decoded, Encoding, Spliced, decode};
use super::token::{Kind, Token};
use crate::error::Result;
use crate::{Overlays, limits};

pub(super) struct Lexed {
    pub file: FileId,
    pub tokens: Vec<Token>,
    /// The index of each `#` that starts a line.
    pub directives: Vec<usize>,
    line_breaks: OnceCell<Vec<usize>>,
}

/// A file that the unit's tokens depend on.
pub(super) struct Input {
    /// The path by which gcc looks for it.
    pub name: PathBuf,
    pub file: FileId,
    pub text: Arc<str>,
    pub encoding: Encoding,
    pub is_overlay: bool,
}

/// For `#pragma once`, gcc takes files that were last written in one second, with one text, for one file.
#[derive(PartialEq)]
pub(super) struct Likeness {
    second: Option<i64>,
    text: Arc<str>,
}

pub(super) struct OpenFile {
    pub lexed: Rc<Lexed>,
    pub next: usize,
    pub conditionals: Vec<Conditional>,
    /// What gcc calls the file.
    pub name: PathBuf,
    /// Where in the search path the file was found.
    pub found_in: Option<usize>,
    pub owner: Owner,
    /// What `#line` adds to `__LINE__`, and what it makes `__FILE__`.
    pub line_shift: i64,
    pub presumed_name: Option<Token>,
}

impl OpenFile {
    pub fn new(lexed: Rc<Lexed>, name: PathBuf) -> Self {
        Self {
            lexed,
            next: 0,
            conditionals: Vec::new(),
            name,
            found_in: None,
            owner: Owner::User,
            line_shift: 0,
            presumed_name: None,
        }
    }
}

fn read(path: &Path, overlays: &Overlays) -> io::Result<Vec<u8>> {
    if let Some(text) = overlays.get(path) {
        return Ok(text.into());
    }
    // A pipe or a device could block, or never end.
    if !path.metadata()?.is_file() {
        return Err(io::Error::new(io::ErrorKind::IsADirectory, "not a regular file"));
    }
    let mut bytes = Vec::with_capacity(1 << 16);
    std::fs::File::open(path)?.take(limits::SOURCE_BYTES.max as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn unreadable(path: &Path, error: &io::Error, span: Option<Span>) -> Diagnostic {
    Diagnostic::error(Code::Input, span, format!("can't read `{}`: {error}", path.display()))
}

impl Preprocessor<'_> {
    fn tokens(&mut self, decoded: &Decoded, file: FileId, is_system: bool) -> Result<Vec<Token>> {
        Lexer {
            source: &Spliced::new(&decoded.text),
            file,
            is_system,
            is_latin1: decoded.encoding == Encoding::Latin1,
            spellings: &mut self.out.spellings,
            annotations: &mut self.raw_annotations,
            warnings: self.warnings,
        }
        .file()
    }

    fn has_annotations(&mut self, decoded: &Decoded, file: FileId) -> Result<bool> {
        if !decoded.text.contains("/*@") && !decoded.text.contains("//@") {
            return Ok(false);
        }
        let warnings = self.warnings.len();
        let tokens = self.tokens(decoded, file, false)?;
        self.warnings.truncate(warnings);
        Ok(tokens.iter().any(|&it| matches!(it.kind, Kind::Annotation(_)) && !self.is_plain_comment(it)))
    }

    pub(super) fn lex(&mut self, path: PathBuf, decoded: &Decoded, origin: Origin) -> Result<Rc<Lexed>> {
        let file = self.sources.push(SourceFile { path, text: decoded.text.as_str().into(), origin });
        self.counts.bytes += decoded.text.len();
        limits::SOURCE_BYTES.check(self.counts.bytes, Span { file, start: 0, end: 0 })?;
        // A contract counts wherever its header lies.
        if origin == Origin::System && self.has_annotations(decoded, file)? {
            self.sources[file].origin = Origin::User;
        }
        let mut tokens = self.tokens(decoded, file, self.sources[file].origin == Origin::System)?;
        let has_universal_names = decoded.text.contains("\\u") || decoded.text.contains("\\U");
        for token in &mut tokens {
            match (token.kind, decoded.text.as_bytes()[token.span.start as usize]) {
                (Kind::Punctuator, first @ (b'%' | b'<' | b':')) => {
                    token.set(Token::DIGRAPH, self.text(*token).as_bytes()[0] != first);
                }
                (Kind::Word, _) if has_universal_names => {
                    let name = without_universal_names(self.text(*token));
                    token.text = self.out.spellings.intern(&name);
                }
                _ => {}
            }
        }
        let directives = (0..tokens.len()).filter(|&index| self.starts_directive(tokens[index])).collect();
        Ok(Rc::new(Lexed { file, tokens, directives, line_breaks: OnceCell::new() }))
    }

    fn lex_bytes(&mut self, name: &Path, path: &Path, bytes: &[u8], owner: Owner) -> Result<Rc<Lexed>> {
        let origin = if owner == Owner::System { Origin::System } else { Origin::User };
        let decoded = decode(bytes);
        let lexed = self.lex(path.to_owned(), &decoded, origin)?;
        let file = lexed.file;
        self.out.foreign_files.extend((owner != Owner::User).then_some(file));
        // UTF-16 shrinks when decoded, so a file that was cut off could pass the check in `lex`.
        limits::SOURCE_BYTES.check(bytes.len(), Span { file, start: 0, end: 0 })?;
        self.lexed.insert(name.to_owned(), Some(lexed.clone()));
        self.inputs.push(Input {
            name: name.to_owned(),
            file,
            text: self.sources[file].text.clone(),
            encoding: decoded.encoding,
            is_overlay: self.overlays.get(path).is_some(),
        });
        Ok(lexed)
    }

    /// `path` is the file that gcc is given, as the user knows it.
    pub(super) fn read_main(&mut self, path: &Path) -> Result<OpenFile> {
        let name = self.gcc.file().to_owned();
        let bytes = read(path, &self.overlays).map_err(|error| unreadable(path, &error, None))?;
        Ok(OpenFile::new(self.lex_bytes(&name, path, &bytes, Owner::User)?, name))
    }

    /// Absent if there is no such file.
    pub(super) fn try_header(
        &mut self,
        name: &Path,
        owner: Owner,
        span: Option<Span>,
    ) -> Result<Option<Rc<Lexed>>> {
        if let Some(known) = self.lexed.get(name) {
            return Ok(known.clone());
        }
        use io::ErrorKind::{IsADirectory, NotADirectory, NotFound};
        let path = self.path_of(name);
        match read(&path, &self.overlays) {
            Ok(bytes) => self.lex_bytes(name, &path, &bytes, owner).map(Some),
            Err(error) if matches!(error.kind(), NotFound | NotADirectory | IsADirectory) => {
                self.lexed.insert(name.to_owned(), None);
                Ok(None)
            }
            Err(error) => Err(unreadable(&path, &error, span)),
        }
    }

    /// Goes on with a header, unless `#pragma once` forbids it.
    pub(super) fn enter(&mut self, header: OpenFile) {
        if self.included_once.is_empty() || !self.included_once.contains(&self.likeness(header.lexed.file)) {
            self.open_files.push(header);
        }
    }

    pub(super) fn include_only_once(&mut self, file: FileId) {
        let likeness = self.likeness(file);
        if !self.included_once.contains(&likeness) {
            self.included_once.push(likeness);
        }
    }

    fn likeness(&self, file: FileId) -> Likeness {
        let SourceFile { path, text, .. } = &self.sources[file];
        Likeness { second: path.metadata().ok().map(|it| it.mtime()), text: text.clone() }
    }

    /// `__INCLUDE_LEVEL__`
    pub(super) fn include_level(&self) -> usize {
        self.open_files.len().saturating_sub(usize::from(self.has_reached_main))
    }

    /// The line of the current file that `span` starts on, whatever `#line` says.
    pub(super) fn physical_line(&self, span: Span) -> i64 {
        let Some(OpenFile { lexed, .. }) = self.open_files.last() else { return 1 };
        let text = &self.sources[lexed.file].text;
        let breaks = lexed.line_breaks.get_or_init(|| text.match_indices('\n').map(|(at, _)| at).collect());
        breaks.partition_point(|&at| at < span.start as usize) as i64 + 1
    }
}
