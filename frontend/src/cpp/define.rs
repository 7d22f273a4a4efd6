//! Macro definitions.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sepal_memmodel::source::Span;

use super::Preprocessor;
use super::token::{Kind, Symbol, Token};
use crate::error::{Result, syntax};

pub(super) enum Macro {
    Object(Vec<Piece>),
    Function {
        arity: usize,
        is_variadic: bool,
        body: Vec<Piece>,
    },
    /// `__LINE__` and its kin, whose values depend on where they stand.
    Dynamic,
    /// `__has_include` and its kin, which count as defined but are evaluated by `#if`.
    Test,
}

pub(super) struct Piece {
    pub kind: PieceKind,
    pub is_spaced: bool,
    /// Whether `#` stands before it.
    pub is_stringified: bool,
    /// Whether `##` stands before it.
    pub is_pasted: bool,
}

pub(super) enum PieceKind {
    Token(Token),
    Argument(usize),
    /// `__VA_OPT__(...)`
    Optional(Vec<Piece>),
}

#[derive(Default)]
struct Parameters {
    positions: FxHashMap<Symbol, usize>,
    is_variadic: bool,
}

impl Preprocessor<'_> {
    pub(super) fn define_dynamic_macros(&mut self) {
        let dynamic = "__FILE__ __FILE_NAME__ __BASE_FILE__ __LINE__ __COUNTER__ __INCLUDE_LEVEL__ \
                       __DATE__ __TIME__ __TIMESTAMP__";
        let dynamic = dynamic.split(' ').map(|name| (name, Macro::Dynamic));
        let tests = self.toolchain.tests.iter().chain(&["_Pragma"]).map(|&name| (name, Macro::Test));
        for (name, meaning) in dynamic.chain(tests) {
            self.macros.insert(self.out.spellings.intern(name), Rc::new(meaning));
        }
    }

    /// define: name body | name `(` parameters `)` body, with no space before the `(`
    pub(super) fn define(&mut self, operands: &[Token], span: Span) -> Result<()> {
        let name = self.macro_name(operands, span)?;
        let definition = match &operands[1..] {
            [open, rest @ ..] if self.text(*open) == "(" && !open.has(Token::SPACED) => {
                let close = rest.iter().position(|&token| self.text(token) == ")");
                let close =
                    close.ok_or_else(|| syntax(open.span, "the macro's parameter list is never closed"))?;
                let parameters = self.parameters(&rest[..close], open.span)?;
                let body = self.pieces(&rest[close + 1..], Some(&parameters))?;
                Macro::Function {
                    arity: parameters.positions.len(),
                    is_variadic: parameters.is_variadic,
                    body,
                }
            }
            body => Macro::Object(self.pieces(body, None)?),
        };
        self.macros.insert(name.text, Rc::new(definition));
        Ok(())
    }

    /// parameters: names between commas, of which the last may be `...` or `name...`
    fn parameters(&mut self, tokens: &[Token], open: Span) -> Result<Parameters> {
        let mut parameters = Parameters::default();
        let unnamed = self.out.spellings.intern("__VA_ARGS__");
        for parameter in tokens.split(|&token| self.text(token) == ",").filter(|_| !tokens.is_empty()) {
            let invalid =
                || syntax(parameter.first().map_or(open, |token| token.span), "invalid macro parameter");
            let (name, is_variadic) = match *parameter {
                [name] if name.kind == Kind::Word => (name.text, false),
                [dots] if self.text(dots) == "..." => (unnamed, true),
                [name, dots] if name.kind == Kind::Word && self.text(dots) == "..." => (name.text, true),
                _ => return Err(invalid()),
            };
            let position = parameters.positions.len();
            if parameters.is_variadic || parameters.positions.insert(name, position).is_some() {
                return Err(invalid());
            }
            parameters.is_variadic = is_variadic;
        }
        Ok(parameters)
    }

    fn pieces(&mut self, mut tokens: &[Token], parameters: Option<&Parameters>) -> Result<Vec<Piece>> {
        let mut pieces = Vec::with_capacity(tokens.len());
        let (mut paste, mut hash) = (None, None);
        while let Some((&token, rest)) = tokens.split_first() {
            tokens = rest;
            let kind = match self.text(token) {
                "##" if pieces.is_empty() => {
                    return Err(syntax(token.span, "`##` needs a token on each side"));
                }
                "##" => {
                    paste = Some(token);
                    continue;
                }
                "#" if parameters.is_some() && hash.is_none() => {
                    hash = Some(token);
                    continue;
                }
                "__VA_OPT__" if parameters.is_some_and(|parameters| parameters.is_variadic) => {
                    let inside = self.parenthesised(rest, token.span)?;
                    tokens = &rest[inside.len() + 2..];
                    PieceKind::Optional(self.nested(token.span, |this| this.pieces(inside, parameters))?)
                }
                _ => match parameters.and_then(|parameters| parameters.positions.get(&token.text)) {
                    Some(&position) => PieceKind::Argument(position),
                    None if hash.is_some() => break,
                    None => PieceKind::Token(token),
                },
            };
            let is_spaced = hash.unwrap_or(token).has(Token::SPACED);
            pieces.push(Piece {
                kind,
                is_spaced,
                is_stringified: hash.take().is_some(),
                is_pasted: paste.take().is_some(),
            });
        }
        match (hash, paste) {
            (Some(hash), _) => Err(syntax(hash.span, "`#` must be followed by a macro parameter")),
            (_, Some(paste)) => Err(syntax(paste.span, "`##` needs a token on each side")),
            _ => Ok(pieces),
        }
    }

    /// What stands between the `(` that starts `tokens` and its `)`.
    pub(super) fn parenthesised<'t>(&self, tokens: &'t [Token], after: Span) -> Result<&'t [Token]> {
        let mut depth = 0;
        let close = tokens.iter().position(|&token| {
            depth += i32::from(self.text(token) == "(") - i32::from(self.text(token) == ")");
            depth <= 0
        });
        match close {
            Some(close @ 1..) => Ok(&tokens[1..close]),
            _ => Err(syntax(after, "expected an operand in parentheses after this")),
        }
    }
}
