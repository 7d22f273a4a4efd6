//! Finds a header where gcc finds it, and under the name that gcc gives it.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;

use super::Preprocessor;
use super::expand::Mode;
use super::files::OpenFile;
use super::gcc::Owner;
use super::token::{Kind, Token};
use crate::error::{Result, syntax};
use crate::{identity, limits};

pub(super) struct HeaderName {
    name: String,
    is_quoted: bool,
    span: Span,
}

/// The name up to its last `/`. `Path::parent` would drop each `./`, which `__FILE__` keeps.
fn folder_of(name: &Path) -> &Path {
    let bytes = name.as_os_str().as_bytes();
    Path::new(OsStr::from_bytes(
        &bytes[..bytes.iter().rposition(|byte| *byte == b'/').map_or(0, |at| at + 1)],
    ))
}

impl Preprocessor<'_> {
    /// The path by which a file that gcc calls `name` is opened here, and shown in messages.
    pub(super) fn path_of(&self, name: &Path) -> PathBuf {
        let given = self.respelled.iter().find_map(|(spelled, given)| {
            let rest = name.strip_prefix(spelled).ok()?;
            Some(given.components().chain(rest.components()).collect())
        });
        given.unwrap_or_else(|| self.gcc.build.directory.join(name))
    }

    /// `is_next` is for `#include_next`, which goes on from where the current file was found.
    pub(super) fn find_header(&mut self, header: &HeaderName, is_next: bool) -> Result<Option<OpenFile>> {
        let Some(current) = self.open_files.last() else { return Ok(None) };
        let (name, span) = (Path::new(&header.name), Some(header.span));
        // In the source file itself, `#include_next` is `#include`.
        let start = if is_next && self.include_level() > 0 && !name.is_absolute() {
            current.found_in.map_or(0, |index| index + 1)
        } else if header.is_quoted || name.is_absolute() {
            if let Some(file) = self.try_name(&folder_of(&current.name).join(name), current.owner, span)? {
                return Ok(Some(file));
            }
            0
        } else {
            self.toolchain.quote_dirs
        };
        self.search(name, start, span)
    }

    /// Finds the file of an `-include` or an `-imacros`.
    pub(super) fn find_forced(&mut self, name: &Path) -> Result<OpenFile> {
        let found = match self.try_name(&Path::new(".").join(name), Owner::User, None)? {
            None => self.search(name, 0, None)?,
            here => here,
        };
        let path = self.path_of(name);
        found.ok_or_else(|| {
            Diagnostic::error(Code::Input, None, format!("can't find the header `{}`", path.display()))
        })
    }

    fn search(&mut self, name: &Path, start: usize, span: Option<Span>) -> Result<Option<OpenFile>> {
        let toolchain = self.toolchain.clone();
        for (index, dir) in toolchain.search_path.iter().enumerate().skip(start) {
            if let Some(file) = self.try_name(&dir.name.join(name), dir.owner, span)? {
                return Ok(Some(OpenFile { found_in: Some(index), ..file }));
            }
        }
        Ok(None)
    }

    fn try_name(&mut self, name: &Path, owner: Owner, span: Option<Span>) -> Result<Option<OpenFile>> {
        let Some(lexed) = self.try_header(name, owner, span)? else { return Ok(None) };
        // gcc calls a system header by its real path, if that is shorter.
        let may_shorten = owner != Owner::User && self.gcc.switch("canonical-system-headers") != Some(false);
        let real = may_shorten.then(|| identity(&self.path_of(name)));
        let name = real.filter(|real| real.as_os_str().len() < name.as_os_str().len()).unwrap_or(name.into());
        Ok(Some(OpenFile { owner, ..OpenFile::new(lexed, name) }))
    }

    /// header-name: `"name"` | `<name>` | macros that expand to one of these
    pub(super) fn header_name(&mut self, tokens: &[Token], directive: Span) -> Result<HeaderName> {
        let is_literal = tokens.first().is_some_and(|first| first.kind != Kind::Word);
        let tokens = if is_literal {
            tokens.to_vec()
        } else {
            self.expand_all(tokens.to_vec(), Mode::Text, directive)?
        };
        let span = tokens.iter().map(|token| token.span).reduce(Span::to).unwrap_or(directive);
        let is_whole = tokens.first().is_some_and(|first| matches!(first.kind, Kind::String | Kind::Header));
        let text = self.out.spellings.join(if is_whole { &tokens[..1] } else { &tokens });
        let between = |open, close| text.strip_prefix(open)?.strip_suffix(close).map(str::to_owned);
        match (between('"', '"'), between('<', '>')) {
            (Some(name), _) => Ok(HeaderName { name, is_quoted: true, span }),
            (_, Some(name)) => Ok(HeaderName { name, is_quoted: false, span }),
            _ => Err(syntax(span, "expected a header name, as `\"file.h\"` or `<file.h>`")),
        }
    }

    pub(super) fn include(&mut self, tokens: &[Token], is_next: bool, directive: Span) -> Result<()> {
        let header = self.header_name(tokens, directive)?;
        self.counts.includes += 1;
        limits::INCLUDES.check(self.counts.includes, header.span)?;
        limits::INCLUDE_DEPTH.check(self.open_files.len(), header.span)?;
        let file = self.find_header(&header, is_next)?.ok_or_else(|| {
            Diagnostic::error(Code::Input, header.span, format!("can't find the header `{}`", header.name))
                .help("name its folder with `-I`")
        })?;
        self.enter(file);
        Ok(())
    }
}
