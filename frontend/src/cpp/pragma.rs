//! `#pragma` and `_Pragma`: each is modelled, known to be harmless, or refused.

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::{Origin, Span};

use super::Preprocessor;
use super::scan::{Dialect, scan};
use super::token::{Kind, Token};
use crate::error::{Result, syntax, unsupported};

impl Preprocessor<'_> {
    /// `_Pragma` `(` string `)`
    pub(super) fn pragma_operator(&mut self, keyword: Token) -> Result<()> {
        let operand = match [self.next_expanded()?, self.next_expanded()?, self.next_expanded()?] {
            [Some(open), Some(string), Some(close)]
                if self.text(open) == "(" && string.kind == Kind::String && self.text(close) == ")" =>
            {
                self.text(string).trim_start_matches('L')
            }
            _ => return Err(syntax(keyword.span, "`_Pragma` takes a string in parentheses")),
        };
        let text = operand[1..operand.len() - 1].replace("\\\"", "\"").replace("\\\\", "\\");
        let (mut rest, mut tokens) = (text.trim_start(), Vec::new());
        while !rest.is_empty() {
            let (kind, length, spelling) = scan(rest, Dialect::C);
            tokens.push(Token { flags: Token::SPACED, ..self.token(kind, spelling, keyword.span) });
            rest = rest[length..].trim_start();
        }
        self.spend(tokens.len(), keyword.span)?;
        self.pragma(&tokens, keyword.span)
    }

    pub(super) fn pragma(&mut self, tokens: &[Token], span: Span) -> Result<()> {
        let names: Vec<_> = tokens.iter().map(|&token| self.out.spellings.of(token).clone()).collect();
        let words: Vec<&str> = names.iter().map(|name| &**name).collect();
        let whole = format!("#pragma {}", self.out.spellings.join(tokens));
        let refusal = || unsupported(span, format!("`{whole}`"));
        match words[..] {
            ["once"] => self.include_only_once(span.file),
            ["pack", "(", ref operands @ .., ")"] => self.pack(operands).ok_or_else(refusal)?,
            ["push_macro", "(", name, ")"] => {
                let name = self.out.spellings.intern(name.trim_matches('"'));
                self.pushed_macros.entry(name).or_default().push(self.macros.get(&name).cloned());
            }
            ["pop_macro", "(", name, ")"] => {
                let name = self.out.spellings.intern(name.trim_matches('"'));
                match self.pushed_macros.get_mut(&name).and_then(Vec::pop) {
                    Some(Some(definition)) => drop(self.macros.insert(name, definition)),
                    Some(None) => drop(self.macros.remove(&name)),
                    None => {}
                }
            }
            ["GCC", "error", ..] => return Err(Diagnostic::error(Code::Input, span, whole)),
            []
            | ["message" | "region" | "endregion" | "mark" | "warning" | "clang" | "STDC", ..]
            | ["GCC", "diagnostic" | "warning" | "poison" | "system_header" | "visibility" | "unroll", ..] => {
            }
            ["GCC", ..] | ["omp", "declare", "simd", ..]
                if self.sources[span.file].origin == Origin::System => {}
            _ => return Err(refusal()),
        }
        Ok(())
    }

    /// operands: alignment? | `push` (`,` alignment)? | `pop`
    fn pack(&mut self, operands: &[&str]) -> Option<()> {
        let alignment = |text: &str| text.parse().ok().filter(|n: &u64| n.is_power_of_two() && *n <= 16);
        let current = self.out.packing_at(self.out.tokens.len());
        let packing = match *operands {
            [] => None,
            ["pop"] => self.pushed_packing.pop()?,
            ["push"] => current,
            ["push", ",", bytes] | [bytes] => Some(alignment(bytes)?),
            _ => return None,
        };
        if operands.first() == Some(&"push") {
            self.pushed_packing.push(current);
        }
        self.out.packing.push((self.out.tokens.len(), packing));
        Some(())
    }
}
