//! Macro expansion, by gcc's scheme: a macro is switched off while its replacement is being read.

use std::path::Path;

use sepal_memmodel::source::Span;

use super::Preprocessor;
use super::define::{Macro, Piece, PieceKind};
use super::scan::{Dialect, scan};
use super::token::{Kind, Symbol, Token, cover};
use crate::error::{Result, misplaced_annotation, syntax};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    Text,
    Condition,
    Annotation,
}

/// Tokens to read before the file goes on.
pub(super) struct Context {
    tokens: std::vec::IntoIter<Token>,
    /// Absent for tokens that are expanded on their own; reading stops at their end.
    replaces: Option<Symbol>,
    ends_in_space: bool,
}

/// Spaces matter where the tokens are made into a string.
#[derive(Clone, Default)]
struct Expansion {
    tokens: Vec<Token>,
    ends_in_space: bool,
}

impl From<Vec<Token>> for Expansion {
    fn from(tokens: Vec<Token>) -> Self {
        Self { tokens, ends_in_space: false }
    }
}

/// One use of a macro.
struct Invocation {
    span: Span,
    arguments: Vec<Vec<Token>>,
    expanded: Vec<Option<Expansion>>,
    /// The position of the variable arguments, if the macro takes any.
    variadic: Option<usize>,
    omits_variadic: bool,
}

impl Invocation {
    fn new(span: Span) -> Self {
        Self { span, arguments: Vec::new(), expanded: Vec::new(), variadic: None, omits_variadic: false }
    }

    /// Without the space before it.
    fn argument(&self, position: usize) -> Vec<Token> {
        let mut tokens = self.arguments[position].clone();
        tokens.iter_mut().take(1).for_each(|first| first.set(Token::SPACED, false));
        tokens
    }
}

impl Preprocessor<'_> {
    fn leave_finished_macros(&mut self) {
        while let Some(Context { tokens, replaces: Some(name), ends_in_space }) = self.contexts.last()
            && tokens.len() == 0
        {
            self.expanding.remove(name);
            self.owes_space |= ends_in_space;
            self.contexts.pop();
        }
    }

    fn next_unexpanded(&mut self) -> Result<Option<Token>> {
        self.leave_finished_macros();
        let Some(context) = self.contexts.last_mut() else {
            let is_spaced = std::mem::take(&mut self.owes_space);
            let token = self.next_from_file()?;
            return Ok(token.map(|token| Token {
                flags: token.flags | if is_spaced { Token::SPACED } else { 0 },
                ..token
            }));
        };
        Ok(context.tokens.next().map(|mut token| {
            if token.kind == Kind::Word && self.expanding.contains(&token.text) {
                token.set(Token::PAINTED, true);
            }
            token.set(Token::SPACED, std::mem::take(&mut self.owes_space) || token.has(Token::SPACED));
            token
        }))
    }

    fn next_is(&mut self, text: &str) -> bool {
        self.leave_finished_macros();
        let next = match self.contexts.last() {
            Some(context) => context.tokens.as_slice().first(),
            None => self.open_files.last().and_then(|file| {
                file.lexed.tokens[file.next..].iter().find(|&&next| !self.is_plain_comment(next))
            }),
        };
        next.is_some_and(|&next| self.text(next) == text)
    }

    pub(super) fn expand_all(&mut self, tokens: Vec<Token>, mode: Mode, span: Span) -> Result<Vec<Token>> {
        Ok(self.expansion(tokens, mode, span)?.tokens)
    }

    fn expansion(&mut self, tokens: Vec<Token>, mode: Mode, span: Span) -> Result<Expansion> {
        self.spend(tokens.len(), span)?;
        let owed = std::mem::take(&mut self.owes_space);
        let outer = std::mem::replace(&mut self.mode, mode);
        let mut expanded = Vec::with_capacity(tokens.len());
        self.contexts.push(Context { tokens: tokens.into_iter(), replaces: None, ends_in_space: false });
        self.nested(span, |this| {
            while let Some(token) = this.next_expanded()? {
                expanded.push(token);
            }
            Ok(())
        })?;
        self.contexts.pop();
        self.mode = outer;
        Ok(Expansion { tokens: expanded, ends_in_space: std::mem::replace(&mut self.owes_space, owed) })
    }

    pub(super) fn next_expanded(&mut self) -> Result<Option<Token>> {
        while let Some(token) = self.next_unexpanded()? {
            if token.kind != Kind::Word || token.has(Token::PAINTED) {
                return Ok(Some(token));
            }
            match (self.mode, self.text(token)) {
                (Mode::Condition, "defined") => return self.defined(token.span).map(Some),
                (Mode::Annotation, "bool" | "true" | "false" | "assert") => return Ok(Some(token)),
                _ => {}
            }
            let Some(definition) = self.macros.get(&token.text).cloned() else { return Ok(Some(token)) };
            let Expansion { tokens: mut replacement, ends_in_space } = match &*definition {
                Macro::Object(body) => self.substitute(body, &mut Invocation::new(token.span))?,
                Macro::Function { arity, is_variadic, body } if self.next_is("(") => {
                    let mut invocation = self.invocation(token, *arity, *is_variadic)?;
                    self.substitute(body, &mut invocation)?
                }
                Macro::Dynamic => vec![self.dynamic(token)].into(),
                Macro::Test
                    if self.mode == Mode::Condition && self.text(token).starts_with("__has_include") =>
                {
                    self.protect_header_name();
                    return Ok(Some(token));
                }
                Macro::Function { .. } | Macro::Test => return Ok(Some(token)),
            };
            if let Some(first) = replacement.first_mut() {
                first.set(Token::STARTS_LINE, token.has(Token::STARTS_LINE));
            }
            self.owes_space = token.has(Token::SPACED);
            self.expanding.insert(token.text);
            self.contexts.push(Context {
                tokens: replacement.into_iter(),
                replaces: Some(token.text),
                ends_in_space,
            });
        }
        Ok(None)
    }

    /// Keeps `linux` in `__has_include(<linux/types.h>)` from being expanded.
    fn protect_header_name(&mut self) {
        let Some(context) = self.contexts.last_mut() else { return };
        let (rest, spellings) = (context.tokens.as_mut_slice(), &self.out.spellings);
        if rest.get(1).is_some_and(|&open| &**spellings.of(open) == "<") {
            for token in rest.iter_mut().take_while(|token| &**spellings.of(**token) != ">") {
                token.set(Token::PAINTED, true);
            }
        }
    }

    /// `defined` name | `defined` `(` name `)`
    fn defined(&mut self, span: Span) -> Result<Token> {
        let has_parentheses = self.next_is("(");
        if has_parentheses {
            self.next_unexpanded()?;
        }
        let name = self.next_unexpanded()?;
        let name = self.macro_name(name.as_slice(), span)?;
        if has_parentheses && self.next_unexpanded()?.is_none_or(|close| self.text(close) != ")") {
            return Err(syntax(name.span, "expected `)` after this"));
        }
        Ok(self.token(Kind::Number, if self.macros.contains_key(&name.text) { "1" } else { "0" }, span))
    }

    fn dynamic(&mut self, name: Token) -> Token {
        let current = self.open_files.last();
        // Each name is as it stands between the quotes of a literal.
        let spelled = |path: &Path| escaped(&path.to_string_lossy());
        let file = || match current.and_then(|file| file.presumed_name) {
            Some(presumed) => self
                .text(presumed)
                .strip_prefix('"')
                .and_then(|it| it.strip_suffix('"'))
                .unwrap_or("")
                .to_owned(),
            None => current.map(|file| spelled(&file.name)).unwrap_or_default(),
        };
        let string = |text: &str| (Kind::String, format!("\"{text}\""), 0);
        let mapped = |name: String| {
            let rename = |(old, new)| Some(escaped(new) + name.strip_prefix(&escaped(old))?);
            string(&self.gcc.prefix_maps().find_map(rename).unwrap_or(name))
        };
        let number = |value: i64| (Kind::Number, value.to_string(), 0);
        let unknown = |length| (Kind::String, format!("\"{}\"", "?".repeat(length)), Token::TIMESTAMP);
        let (kind, text, flags) = match self.text(name) {
            "__FILE__" => mapped(file()),
            "__FILE_NAME__" => string(file().rsplit('/').next().unwrap_or("")),
            "__BASE_FILE__" => mapped(spelled(self.gcc.file())),
            "__LINE__" => number(self.physical_line(name.span) + current.map_or(0, |file| file.line_shift)),
            "__INCLUDE_LEVEL__" => number(self.include_level() as i64),
            "__DATE__" => unknown(11),
            "__TIME__" => unknown(8),
            "__TIMESTAMP__" => unknown(24),
            _ => {
                self.counts.counter += 1;
                number(self.counts.counter as i64 - 1)
            }
        };
        Token { flags, ..self.token(kind, &text, name.span) }
    }

    /// Reads the arguments, from the `(` on.
    fn invocation(&mut self, name: Token, arity: usize, is_variadic: bool) -> Result<Invocation> {
        self.next_unexpanded()?;
        let (mut arguments, mut argument, mut depth) = (Vec::new(), Vec::new(), 0usize);
        let span = loop {
            let Some(token) = self.next_unexpanded()? else {
                return Err(syntax(
                    name.span,
                    format!("the arguments of `{}` are never closed", self.text(name)),
                ));
            };
            self.spend(1, name.span)?;
            match self.text(token) {
                _ if matches!(token.kind, Kind::Annotation(_)) => {
                    return Err(misplaced_annotation(token.span, "inside the arguments of a macro"));
                }
                ")" if depth == 0 => break cover(name.span, token.span),
                "," if depth == 0 && !(is_variadic && arguments.len() + 1 == arity) => {
                    arguments.push(std::mem::take(&mut argument));
                    continue;
                }
                "(" => depth += 1,
                ")" => depth -= 1,
                _ => {}
            }
            argument.push(token);
        };
        let is_bare = arguments.is_empty() && argument.is_empty();
        if !is_bare || arity > usize::from(is_variadic) {
            arguments.push(argument);
        }
        let omits_variadic = is_variadic && arguments.len() + 1 == arity;
        if omits_variadic {
            arguments.push(Vec::new());
        }
        if arguments.len() != arity {
            let (name, given) = (self.text(name), arguments.len());
            return Err(syntax(
                span,
                format!("the macro `{name}` takes {arity} argument(s), but is given {given}"),
            ));
        }
        // In standard C, `F()` has one empty argument.
        let omits_variadic = omits_variadic && (arity > 1 || self.out.standard.is_gnu);
        let variadic = is_variadic.then(|| arity - 1);
        Ok(Invocation { span, arguments, expanded: vec![None; arity], variadic, omits_variadic })
    }

    fn expanded_argument(&mut self, invocation: &mut Invocation, position: usize) -> Result<Expansion> {
        if let Some(known) = &invocation.expanded[position] {
            return Ok(known.clone());
        }
        let expanded = self.expansion(invocation.argument(position), self.mode, invocation.span)?;
        Ok(invocation.expanded[position].insert(expanded).clone())
    }

    /// The body's own tokens take the span of the use; those of the arguments keep theirs.
    fn substitute(&mut self, body: &[Piece], invocation: &mut Invocation) -> Result<Expansion> {
        let span = invocation.span;
        let mut out: Vec<Token> = Vec::with_capacity(body.len());
        // Whether all the operands so far of the current run of `##` were empty.
        let mut left_is_empty = true;
        let mut is_spaced = false;
        for (index, piece) in body.iter().enumerate() {
            let is_raw = piece.is_stringified
                || piece.is_pasted
                || body.get(index + 1).is_some_and(|next| next.is_pasted);
            let Expansion { mut tokens, ends_in_space } = match (&piece.kind, invocation.variadic) {
                (PieceKind::Token(token), _) => {
                    vec![Token { span, flags: token.flags & !Token::SPACED, ..*token }].into()
                }
                (PieceKind::Argument(position), _) if is_raw => invocation.argument(*position).into(),
                (PieceKind::Argument(position), _) => self.expanded_argument(invocation, *position)?,
                (PieceKind::Optional(inside), Some(rest))
                    if !self.expanded_argument(invocation, rest)?.tokens.is_empty() =>
                {
                    self.substitute(inside, invocation)?
                }
                (PieceKind::Optional(_), _) => Expansion::default(),
            };
            self.spend(tokens.len() + 1, span)?;
            if piece.is_stringified {
                tokens = vec![self.stringify(tokens, span)?];
            }
            let pastes = piece.is_pasted && !left_is_empty;
            left_is_empty = tokens.is_empty() && !pastes;
            let is_variadic =
                matches!(piece.kind, PieceKind::Argument(position) if Some(position) == invocation.variadic);
            is_spaced |= piece.is_spaced && !piece.is_pasted && index > 0;
            match (out.last_mut(), tokens.first_mut()) {
                // GNU's `, ## __VA_ARGS__` pastes nothing, and drops the comma if nothing follows it.
                (Some(comma), _)
                    if pastes && is_variadic && !piece.is_stringified && self.text(*comma) == "," =>
                {
                    out.truncate(out.len() - usize::from(invocation.omits_variadic));
                    tokens = invocation.arguments.last().cloned().unwrap_or_default();
                }
                (Some(left), Some(right)) if pastes => {
                    *right = self.paste(*left, *right, span)?;
                    out.pop();
                }
                (_, Some(first)) => {
                    first.set(Token::SPACED, std::mem::take(&mut is_spaced) || first.has(Token::SPACED))
                }
                (_, None) => {}
            }
            is_spaced |= ends_in_space && !piece.is_stringified;
            out.extend(tokens);
        }
        Ok(Expansion { tokens: out, ends_in_space: is_spaced })
    }

    fn stringify(&mut self, mut tokens: Vec<Token>, span: Span) -> Result<Token> {
        let mut flags = 0;
        for token in &mut tokens {
            self.spend(self.text(*token).len() / 4, span)?;
            if matches!(token.kind, Kind::String | Kind::Character) {
                token.text = self.out.spellings.intern(&escaped(self.text(*token)));
            }
            flags |= token.flags & (Token::LATIN1 | Token::TIMESTAMP);
        }
        let text = format!("\"{}\"", self.out.spellings.join(&tokens));
        Ok(Token { flags, ..self.token(Kind::String, &text, span) })
    }

    fn paste(&mut self, left: Token, right: Token, span: Span) -> Result<Token> {
        let text = [left, right].map(|token| self.out.spellings.as_written(token)).concat();
        self.spend(text.len() / 4, span)?;
        let (kind, length, spelling) = scan(&text, Dialect::C);
        if length != text.len() {
            return Err(syntax(span, format!("`##` makes `{text}`, which is not one token")));
        }
        let digraph = if spelling == text { 0 } else { Token::DIGRAPH };
        let flags =
            (left.flags & Token::SPACED) | (right.flags & (Token::LATIN1 | Token::TIMESTAMP)) | digraph;
        Ok(Token { flags, ..self.token(kind, spelling, span) })
    }
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"")
}
