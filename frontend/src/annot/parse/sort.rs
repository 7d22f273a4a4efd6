//! Sorts and C type names, which share one grammar.

use sepal_memmodel::ctype::{CType, FloatType, IntType};

use super::{Parser, positional, syntax};
use crate::annot::ast::{Base, Derived, Ident, Parameter, SortExpr};
use crate::annot::{Meaning, Result, TokenKind};

const QUALIFIERS: [&str; 6] = ["const", "volatile", "restrict", "__restrict", "__restrict__", "__const"];
const SPECIFIERS: [&str; 11] =
    ["signed", "unsigned", "short", "long", "char", "int", "void", "bool", "_Bool", "float", "double"];
const TAGS: [&str; 3] = ["struct", "union", "enum"];
const TYPEOF: [&str; 3] = ["typeof", "__typeof", "__typeof__"];

/// The type that these specifiers name, given in the order of `SPECIFIERS`.
fn builtin(specifiers: &[&str]) -> Option<CType> {
    let (is_unsigned, rest) = match specifiers {
        ["void"] => return Some(CType::Void),
        ["bool" | "_Bool"] => return Some(CType::Int(IntType::Bool)),
        ["char"] => return Some(CType::Int(IntType::Char)),
        ["float"] => return Some(CType::Float(FloatType::Float)),
        ["double"] => return Some(CType::Float(FloatType::Double)),
        [sign @ ("signed" | "unsigned"), rest @ ..] => (*sign == "unsigned", rest),
        rest => (false, rest),
    };
    let both = match rest {
        ["char"] => [IntType::SChar, IntType::UChar],
        ["short"] | ["short", "int"] => [IntType::Short, IntType::UShort],
        [] | ["int"] => [IntType::Int, IntType::UInt],
        ["long"] | ["long", "int"] => [IntType::Long, IntType::ULong],
        ["long", "long"] | ["long", "long", "int"] => [IntType::LongLong, IntType::ULongLong],
        _ => return None,
    };
    Some(CType::Int(both[usize::from(is_unsigned)]))
}

impl Parser<'_> {
    fn is_type_keyword(&self, ahead: usize) -> bool {
        let word = self.peek(ahead);
        QUALIFIERS.contains(&word) || SPECIFIERS.contains(&word)
            // `union(a, b)` is a function.
            || (TAGS.contains(&word) && self.is_word(ahead + 1))
            || (TYPEOF.contains(&word) && self.peek(ahead + 1) == "(")
    }

    pub(super) fn starts_c_type(&mut self, ahead: usize) -> bool {
        let word = self.peek(ahead).to_string();
        self.is_type_keyword(ahead)
            || (self.is_word(ahead) && matches!(self.host.lookup(&word), Some(Meaning::Typedef(_))))
    }

    /// Takes `"(" C-type ")"` if that is next. A logical variable may share a typedef's name, so
    /// what follows the name must fit too.
    pub(super) fn parenthesised_type(&mut self, is_cast: bool) -> Result<Option<SortExpr>> {
        if !self.at("(") || !self.starts_c_type(1) {
            return Ok(None);
        }
        let is_qualifier = |ahead| QUALIFIERS.contains(&self.peek(ahead));
        let after = (2..).find(|&ahead| self.peek(ahead) != "*" && !is_qualifier(ahead)).unwrap_or(2);
        let starts_operand = |ahead| match (self.kind(ahead), self.peek(ahead)) {
            (Some(TokenKind::Punctuator), text) => matches!(text, "(" | "!" | "~" | "-" | "+" | "*" | "&"),
            (kind, text) => kind.is_some() && !matches!(text, "in" | "is"),
        };
        let fits = match self.peek(after) {
            ")" => after > 2 || !is_cast || starts_operand(3),
            "(" => after == 2 && self.peek(3) == "*",
            "[" => !is_cast,
            _ => false,
        };
        if !fits && !self.is_type_keyword(1) {
            return Ok(None);
        }
        self.take();
        let ty = self.nested(Self::sort)?;
        self.expect(")")?;
        Ok(Some(ty))
    }

    /// sort := base declarator, without a name
    pub(super) fn sort(&mut self) -> Result<SortExpr> {
        match self.parameter()? {
            Parameter { name: Some(name), .. } => {
                Err(syntax(name.span, format!("expected the end of the sort, found `{}`", name.name)))
            }
            Parameter { sort, .. } => Ok(sort),
        }
    }

    /// result-sort := base "*"*
    pub(super) fn result_sort(&mut self) -> Result<SortExpr> {
        let start = self.position;
        let base = self.base()?;
        let derived = self.pointers()?;
        Ok(SortExpr { base, derived, span: self.since(start) })
    }

    /// parameter := base declarator parameters?, the last for a logical function
    pub(super) fn parameter(&mut self) -> Result<Parameter> {
        let start = self.position;
        let base = self.base()?;
        let base_span = self.since(start);
        let (name, derived) = self.declarator()?;
        let span = if derived.is_empty() { base_span } else { self.since(start) };
        let mut sort = SortExpr { base, derived, span };
        if name.is_some() && self.at("(") {
            let base = Base::Function(sort.into(), self.nested(Self::parameters)?);
            sort = SortExpr { base, derived: Vec::new(), span: self.since(start) };
        }
        Ok(Parameter { name, sort })
    }

    /// parameters := "(" ("void" | parameter,*) ")"
    pub(super) fn parameters(&mut self) -> Result<Vec<Parameter>> {
        self.expect("(")?;
        if self.peek(1) == ")" {
            self.eat("void");
        }
        self.list(")", Self::parameter)
    }

    fn skip_qualifiers(&mut self) {
        while QUALIFIERS.contains(&self.peek(0)) {
            self.take();
        }
    }

    /// base := specifier+ | ("struct" | "union" | "enum") name | "typeof" "(" expr ")"
    ///       | name ("<" sort,* ">")? | "(" sort,* ")" | "{" (field ":" sort),* "}"
    fn base(&mut self) -> Result<Base> {
        self.skip_qualifiers();
        let base = if SPECIFIERS.contains(&self.peek(0)) {
            self.specifiers()?
        } else if TAGS.contains(&self.peek(0)) {
            self.take();
            Base::Tag(self.ident("a tag")?)
        } else if TYPEOF.iter().any(|keyword| self.eat_opening(keyword)) {
            let operand = self.without_binders(|parser| parser.nested(Self::expr))?;
            self.expect(")")?;
            Base::TypeOf(operand.into())
        } else if self.eat("(") {
            let start = self.position - 1;
            let components = self.list(")", Self::sort)?;
            if components.len() == 1 {
                return Err(syntax(self.since(start), "a tuple has at least two components"));
            }
            Base::Record(positional(components, |component| component.span))
        } else if self.eat("{") {
            Base::Record(self.fields(Self::sort)?)
        } else {
            Base::Named(self.ident("a sort or a C type")?, self.angled(Self::sort)?)
        };
        self.skip_qualifiers();
        Ok(base)
    }

    fn specifiers(&mut self) -> Result<Base> {
        let (start, mut positions) = (self.position, Vec::new());
        while let Some(position) = SPECIFIERS.iter().position(|specifier| self.at(specifier)) {
            positions.push(position);
            self.take();
            self.skip_qualifiers();
        }
        positions.sort_unstable();
        let specifiers: Vec<_> = positions.into_iter().map(|position| SPECIFIERS[position]).collect();
        let unknown = || syntax(self.since(start), "these words name no type that annotations know");
        builtin(&specifiers).map(Base::Builtin).ok_or_else(unknown)
    }

    fn pointers(&mut self) -> Result<Vec<Derived>> {
        let mut derived = Vec::new();
        while self.eat("*") {
            self.derive(&mut derived, Derived::Pointer)?;
            self.skip_qualifiers();
        }
        Ok(derived)
    }

    fn derive(&self, derived: &mut Vec<Derived>, step: Derived) -> Result<()> {
        derived.push(step);
        if derived.len() > super::MAX_NESTING {
            return Err(syntax(self.here(), "this type is nested too deeply"));
        }
        Ok(())
    }

    /// declarator := "*"* (name | "(" declarator ")")? ("[" expr? "]" | parameters)*
    fn declarator(&mut self) -> Result<(Option<Ident>, Vec<Derived>)> {
        let mut derived = self.pointers()?;
        let is_grouped = self.peek(1) == "*" && self.eat("(");
        let (name, inner) = if is_grouped {
            let inner = self.nested(Self::declarator)?;
            self.expect(")")?;
            inner
        } else {
            (self.is_word(0).then(|| self.take()), Vec::new())
        };
        let mut suffixes = Vec::new();
        loop {
            let suffix = if self.eat("[") {
                let length =
                    (!self.at("]")).then(|| self.without_binders(|parser| parser.nested(Self::expr)));
                let length = length.transpose()?;
                self.expect("]")?;
                Derived::Array(length)
            } else if is_grouped && self.at("(") {
                Derived::Function(self.parameters()?)
            } else {
                break;
            };
            suffixes.push(suffix);
        }
        suffixes.into_iter().rev().chain(inner).try_for_each(|step| self.derive(&mut derived, step))?;
        Ok((name, derived))
    }
}
