//! Reads the open files, and carries out their directives on the way.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;

use super::Preprocessor;
use super::expand::Mode;
use super::token::{Kind, Token};
use crate::error::{Result, misplaced_annotation, syntax, unsupported};

/// What `__NO_CTYPE` keeps glibc from defining, also with `_` before or `_l` after.
const CTYPE_MACROS: &str = "isalnum isalpha isascii isblank iscntrl isdigit isgraph islower isprint ispunct \
    isspace isupper isxdigit toascii tolower toupper";

/// An `#if` whose `#endif` is still to come.
pub(super) struct Conditional {
    span: Span,
    was_taken: bool,
    seen_else: bool,
}

impl Preprocessor<'_> {
    pub(super) fn starts_directive(&self, token: Token) -> bool {
        token.has(Token::STARTS_LINE) && token.kind == Kind::Punctuator && self.text(token) == "#"
    }

    pub(super) fn next_from_file(&mut self) -> Result<Option<Token>> {
        while let Some(file) = self.open_files.last_mut() {
            let Some(&token) = file.lexed.tokens.get(file.next) else {
                if let Some(open) = file.conditionals.last() {
                    return Err(syntax(open.span, "this `#if` has no `#endif`"));
                }
                self.open_files.pop();
                continue;
            };
            file.next += 1;
            self.spend(1, token.span)?;
            if self.skips_comment(token) {
                continue;
            }
            if !self.starts_directive(token) {
                return Ok(Some(token));
            }
            let mut line = self.rest_of_line();
            self.spend(line.len(), token.span)?;
            line.retain(|&token| !self.skips_comment(token));
            if let Some((&name, operands)) = line.split_first() {
                self.directive(name, operands, token.span.to(name.span))?;
            }
        }
        Ok(None)
    }

    fn rest_of_line(&mut self) -> Vec<Token> {
        let Some(file) = self.open_files.last_mut() else { return Vec::new() };
        let rest = file.lexed.tokens[file.next..].iter().copied();
        let line: Vec<Token> = rest.take_while(|token| !token.has(Token::STARTS_LINE)).collect();
        file.next += line.len();
        line
    }

    fn directive(&mut self, name: Token, operands: &[Token], span: Span) -> Result<()> {
        let word = self.out.spellings.of(name).clone();
        if let Some(lost) = operands.iter().find(|token| matches!(token.kind, Kind::Annotation(_))) {
            return Err(misplaced_annotation(lost.span, &format!("inside a `#{word}` line")));
        }
        match &*word {
            "define" => self.define(operands, span),
            "undef" => {
                let name = self.macro_name(operands, span)?;
                self.macros.remove(&name.text);
                Ok(())
            }
            "include" | "include_next" => self.include(operands, &*word == "include_next", span),
            "if" | "ifdef" | "ifndef" => {
                let opened = Conditional { span, was_taken: false, seen_else: false };
                self.group(opened, &word, operands, span)
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => {
                match self.open_files.last_mut().and_then(|file| file.conditionals.pop()) {
                    None => Err(syntax(span, format!("`#{word}` without `#if`"))),
                    Some(_) if &*word == "endif" => Ok(()),
                    Some(open) if open.seen_else => Err(syntax(span, format!("`#{word}` after `#else`"))),
                    Some(open) => self.group(open, &word, operands, span),
                }
            }
            "pragma" => self.pragma(operands, span),
            "line" => self.line(operands.to_vec(), span),
            _ if name.kind == Kind::Number => self.line([&[name], operands].concat(), span),
            "error" => Err(Diagnostic::error(
                Code::Input,
                span,
                format!("#error {}", self.out.spellings.join(operands)),
            )),
            "warning" | "ident" | "sccs" => Ok(()),
            "embed" | "import" | "assert" | "unassert" => Err(unsupported(span, format!("`#{word}`"))),
            _ => Err(syntax(span, format!("unknown directive `#{word}`"))),
        }
    }

    /// Enters or skips the lines that one directive of a conditional heads.
    fn group(&mut self, open: Conditional, directive: &str, operands: &[Token], span: Span) -> Result<()> {
        self.warn_of_other_macros(operands);
        let is_taken = !open.was_taken
            && match directive {
                "else" => true,
                "if" | "elif" => self.condition(operands, span)?,
                _ => {
                    self.macros.contains_key(&self.macro_name(operands, span)?.text)
                        != directive.ends_with("ndef")
                }
            };
        let Some(file) = self.open_files.last_mut() else { return Ok(()) };
        let (was_taken, seen_else) = (open.was_taken || is_taken, directive == "else");
        file.conditionals.push(Conditional { span: open.span, was_taken, seen_else });
        if is_taken {
            return Ok(());
        }
        let lexed = file.lexed.clone();
        let ahead = &lexed.directives[lexed.directives.partition_point(|&hash| hash < file.next)..];
        let mut depth = 0usize;
        let skipped = ahead.iter().position(|&hash| {
            let name = lexed.tokens.get(hash + 1).filter(|name| !name.has(Token::STARTS_LINE));
            match name.map_or("", |&name| self.out.spellings.of(name)) {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "elif" | "elifdef" | "elifndef" | "else" | "endif" if depth == 0 => return true,
                "endif" => depth -= 1,
                _ => {}
            }
            false
        });
        file.next = skipped.map_or(lexed.tokens.len(), |count| ahead[count]);
        self.spend(skipped.unwrap_or(0), span)
    }

    /// Warns if the user's condition tests a macro that the build has, and Sepal's reading lacks.
    fn warn_of_other_macros(&mut self, condition: &[Token]) {
        let mut undefined = condition.iter().filter(|name| {
            !self.out.foreign_files.contains(&name.span.file) && !self.macros.contains_key(&name.text)
        });
        let warning = undefined.find_map(|&token| {
            let message = match self.text(token) {
                name if self.gcc.build.is_clang && name.starts_with("__clang") => {
                    format!("the build's clang defines `{name}`, but the code is proved as gcc reads it")
                }
                name if self.is_hidden_ctype_macro(name) => {
                    format!("the build's <ctype.h> may define `{name}` as a macro, but the code is proved without it")
                }
                _ => return None,
            };
            Some(Diagnostic::warning(Code::Unsupported, token.span, message))
        });
        self.warnings.extend(warning);
    }

    fn is_hidden_ctype_macro(&self, name: &str) -> bool {
        let is_defined = |name| self.out.spellings.find(name).is_some_and(|it| self.macros.contains_key(&it));
        let stem = name.trim_start_matches('_').trim_end_matches("_l");
        CTYPE_MACROS.split(' ').any(|known| known == stem)
            && is_defined("_CTYPE_H")
            && is_defined("__NO_CTYPE")
            && !self.gcc.build.flags.iter().any(|flag| flag.starts_with("-D__NO_CTYPE"))
    }

    pub(super) fn macro_name(&self, operands: &[Token], directive: Span) -> Result<Token> {
        match operands.first() {
            Some(&name) if name.kind == Kind::Word => Ok(name),
            other => Err(syntax(other.map_or(directive, |token| token.span), "expected the name of a macro")),
        }
    }

    /// Changes `__LINE__` and `__FILE__`. Messages still point at the real text.
    fn line(&mut self, operands: Vec<Token>, span: Span) -> Result<()> {
        let operands = self.expand_all(operands, Mode::Text, span)?;
        let number = operands.first().and_then(|&number| self.text(number).parse::<u32>().ok());
        let number = number.ok_or_else(|| syntax(span, "expected a line number"))?;
        let shift = i64::from(number) - self.physical_line(span) - 1;
        if let Some(file) = self.open_files.last_mut() {
            file.line_shift = shift;
            file.presumed_name = operands.get(1).copied().or(file.presumed_name);
        }
        Ok(())
    }
}
