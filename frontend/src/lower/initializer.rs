//! Initialisers (C11 6.7.9): designators, elided braces and strings.

use std::collections::BTreeMap;

use lang_c::ast::{Designator, Expression, Initializer, InitializerListItem, StringLiteral};
use lang_c::span::Node;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::{Expr, ExprKind};
use sepal_memmodel::source::Span;

use super::Lowerer;
use super::constant::{self, evaluate};
use super::types::Type;
use super::value::Value;
use crate::error::{Result, ill_typed, unsupported};
use crate::syntax::EMPTY_LIST;

/// What an initialiser has said so far about one object.
#[derive(Clone)]
enum Contents {
    Whole(Expr),
    /// By index; the others are zero.
    Members(BTreeMap<u64, Contents>),
}

impl Contents {
    fn nothing() -> Self {
        Self::Members(BTreeMap::new())
    }

    /// Whether leaving it out loses no side effect.
    fn can_be_overridden(&self) -> bool {
        match self {
            Self::Members(members) => members.values().all(Self::can_be_overridden),
            Self::Whole(value) => {
                matches!(value.kind, ExprKind::Zero | ExprKind::FunctionAddress(_))
                    || matches!(&value.kind, ExprKind::Decay(place) if matches!(place.kind, sepal_memmodel::ir::PlaceKind::Global(_)))
                    || matches!(evaluate(value, None), Ok(Some(_)))
            }
        }
    }
}

/// The next member to be initialised: from the braces inward, each aggregate and the index in it.
type Path = Vec<(Type, u64)>;

fn is_aggregate(ty: &Type) -> bool {
    matches!(ty.c, CType::Array(..) | CType::Record(_))
}

/// The string, if it initialises the array `ty` as a whole.
fn string_for<'a>(initializer: &'a Node<Initializer>, ty: &Type) -> Option<&'a Node<StringLiteral>> {
    match (&initializer.node, ty.elements()?.0.int()?) {
        (Initializer::Expression(expression), _) => match &expression.node {
            Expression::StringLiteral(string) => Some(string),
            _ => None,
        },
        (Initializer::List(_), _) => None,
    }
}

impl Lowerer {
    /// Returns the value, and `ty` with the length of an array filled in.
    pub(super) fn initializer(&mut self, initializer: &Node<Initializer>, ty: &Type) -> Result<(Expr, Type)> {
        let contents = self.contents(initializer, ty)?;
        self.completed(contents, ty, self.span(initializer))
    }

    /// As `initializer`, for the items of a compound literal.
    pub(super) fn initializer_list(
        &mut self,
        items: &[Node<InitializerListItem>],
        ty: &Type,
        span: Span,
    ) -> Result<(Expr, Type)> {
        let is_placeholder = |item: &Node<InitializerListItem>| {
            matches!(&item.node.initializer.node, Initializer::Expression(value)
                if matches!(&value.node, Expression::Identifier(name) if name.node.name == EMPTY_LIST))
        };
        let contents = self.list(if items.iter().any(is_placeholder) { &[] } else { items }, ty)?;
        self.completed(contents, ty, span)
    }

    fn completed(&self, contents: Contents, ty: &Type, span: Span) -> Result<(Expr, Type)> {
        let ty = match (ty.elements(), &contents) {
            (Some((element, None)), Contents::Members(members)) => {
                element.array(Some(members.keys().next_back().map_or(0, |last| last + 1)))
            }
            _ => ty.clone(),
        };
        self.layout(&ty, span)?;
        Ok((self.assemble(contents, &ty, span), ty))
    }

    fn assemble(&self, contents: Contents, ty: &Type, span: Span) -> Expr {
        match contents {
            Contents::Whole(value) => value,
            Contents::Members(members) if members.is_empty() => Value::zero(ty.clone(), span).expr,
            Contents::Members(members) => {
                let flexible =
                    self.env.program.records.flexible_member(&ty.c).map(|(id, ..)| id.index.into());
                let member = |(index, contents)| {
                    let ty = self.member_type(ty, index).filter(|_| Some(index) != flexible)?;
                    Some((index, self.assemble(contents, &ty, span)))
                };
                Value::new(
                    ExprKind::Aggregate(members.into_iter().filter_map(member).collect()),
                    ty.clone(),
                    span,
                )
                .expr
            }
        }
    }

    /// Absent past the end.
    fn member_type(&self, aggregate: &Type, index: u64) -> Option<Type> {
        match (&aggregate.c, aggregate.elements()) {
            (CType::Record(id), _) => self.records[*id].field_types.get(index as usize).cloned(),
            (_, Some((element, length))) => {
                (index < length.unwrap_or(i64::MAX.unsigned_abs())).then_some(element)
            }
            _ => None,
        }
    }

    fn is_union(&self, ty: &Type) -> bool {
        matches!(ty.c, CType::Record(id) if self.env.program.records[id].is_union)
    }

    fn contents(&mut self, initializer: &Node<Initializer>, ty: &Type) -> Result<Contents> {
        match (&initializer.node, string_for(initializer, ty)) {
            (_, Some(string)) => self.characters(string, ty),
            (Initializer::List(items), _) => self.list(items, ty),
            (Initializer::Expression(expression), _) => {
                let value = self.initial_value(expression)?;
                Ok(Contents::Whole(self.assigned(value, ty)?.expr))
            }
        }
    }

    fn initial_value(&mut self, expression: &Node<Expression>) -> Result<Value> {
        let value = self.value(expression)?;
        if constant::is_integer_constant(&value.expr) {
            self.claim_folded(expression, &value.expr);
        }
        Ok(value)
    }

    fn characters(&mut self, string: &Node<StringLiteral>, array: &Type) -> Result<Contents> {
        let (mut text, span) = (self.text(string)?, self.span(string));
        let fits = |element: &Type| {
            element.c == CType::Int(text.element) || (element.c.is_character() && text.element.size() == 1)
        };
        let target = array
            .elements()
            .filter(|(element, _)| fits(element))
            .and_then(|(element, length)| Some((element.int()?, length)));
        let (element, length) = target.ok_or_else(|| {
            ill_typed(span, format!("this string can't initialise `{}`", self.describe(array)))
        })?;
        match length {
            Some(length) if length < text.units.len() as u64 => {
                return Err(ill_typed(span, "the string is longer than the array"));
            }
            Some(_) => {}
            None => text.units.push(0),
        }
        Ok(Contents::Members(
            text.values(element, span).map(|(index, value)| (index, Contents::Whole(value))).collect(),
        ))
    }

    /// `{ (designators =)? initializer, ... }`
    fn list(&mut self, items: &[Node<InitializerListItem>], ty: &Type) -> Result<Contents> {
        if let [only] = items
            && only.node.designation.is_empty()
            && (!is_aggregate(ty) || string_for(&only.node.initializer, ty).is_some())
        {
            return self.contents(&only.node.initializer, ty);
        }
        let (mut contents, mut path) = (Contents::nothing(), vec![(ty.clone(), 0)]);
        for item in items {
            let span = self.span(item);
            if matches!(ty.c, CType::Record(_)) {
                self.layout(ty, span)?;
            }
            let mut range = None;
            if !item.node.designation.is_empty() {
                (path, range) = self.designated(&item.node.designation, ty)?;
            }
            let member = self.next_member(&item.node.initializer, &mut path, span)?;
            match range {
                None => self.place_member(&mut contents, &path, member, span)?,
                Some((level, last)) => {
                    self.place_range(&mut contents, &mut path, (level, last), &member, span)?
                }
            }
            self.advance(&mut path);
        }
        Ok(contents)
    }

    /// The path to the designated member. For `[first ... last]`, also its level in the path and `last`.
    fn designated(
        &mut self,
        designators: &[Node<Designator>],
        whole: &Type,
    ) -> Result<(Path, Option<(usize, u64)>)> {
        let (mut path, mut range, mut ty) = (Path::new(), None, whole.clone());
        for designator in designators {
            let span = self.span(designator);
            let (first, last) = match &designator.node {
                Designator::Member(name) => {
                    for field in self.member_path(&ty, &self.name(name), span)? {
                        path.push((std::mem::replace(&mut ty, self.field_type(field)), field.index.into()));
                    }
                    continue;
                }
                Designator::Index(index) => (self.integer_constant(index)?.0, None),
                Designator::Range(_) if range.is_some() => {
                    return Err(unsupported(span, "a second range in one designation"));
                }
                Designator::Range(bounds) => (
                    self.integer_constant(&bounds.node.from)?.0,
                    Some(self.integer_constant(&bounds.node.to)?.0),
                ),
            };
            let bounds = u64::try_from(first).ok().zip(u64::try_from(last.unwrap_or(first)).ok());
            let bounds = bounds.filter(|(first, last)| first <= last && ty.elements().is_some());
            let Some(((first, high), element)) =
                bounds.and_then(|bounds| Some((bounds, self.member_type(&ty, bounds.1)?)))
            else {
                return Err(ill_typed(span, format!("`{}` has no such element", self.describe(&ty))));
            };
            range = last.map(|_| (path.len(), high)).or(range);
            path.push((std::mem::replace(&mut ty, element), first));
        }
        Ok((path, range))
    }

    /// Lowers one item, and extends `path` into the aggregates whose braces it leaves out.
    fn next_member(
        &mut self,
        initializer: &Node<Initializer>,
        path: &mut Path,
        span: Span,
    ) -> Result<Contents> {
        let expression = match &initializer.node {
            Initializer::Expression(expression) => Some(expression),
            Initializer::List(_) => None,
        };
        let is_string =
            |expression: &&Node<Expression>| matches!(expression.node, Expression::StringLiteral(_));
        let value = expression
            .map(Box::as_ref)
            .filter(|expression| !is_string(expression))
            .map(|value| self.initial_value(value))
            .transpose()?;
        loop {
            let ty = path.last().and_then(|(aggregate, index)| self.member_type(aggregate, *index));
            let ty = ty.ok_or_else(|| ill_typed(span, "there are more initialisers than members"))?;
            if matches!(ty.c, CType::Array(_, None)) {
                return Err(unsupported(span, "initialising a flexible array member"));
            }
            let takes_it = match &value {
                Some(value) => value.ty.c == ty.c,
                None => expression.is_none() || string_for(initializer, &ty).is_some(),
            };
            if takes_it || !is_aggregate(&ty) {
                self.count_initialised(1, span)?;
                return match value {
                    Some(value) => Ok(Contents::Whole(self.assigned(value, &ty)?.expr)),
                    None => self.contents(initializer, &ty),
                };
            }
            self.count_initialised(1, span)?;
            path.push((ty, 0));
        }
    }

    fn place_member(
        &self,
        mut contents: &mut Contents,
        path: &Path,
        member: Contents,
        span: Span,
    ) -> Result<()> {
        let overriding = || unsupported(span, "overriding an earlier initialiser that is not constant");
        for (aggregate, index) in path {
            if self.is_union(aggregate)
                && !matches!(&*contents, Contents::Members(members) if members.contains_key(index))
            {
                std::mem::replace(contents, Contents::nothing())
                    .can_be_overridden()
                    .then_some(())
                    .ok_or_else(overriding)?;
            }
            let Contents::Members(members) = contents else { return Err(overriding()) };
            contents = members.entry(*index).or_insert_with(Contents::nothing);
        }
        std::mem::replace(contents, member).can_be_overridden().then_some(()).ok_or_else(overriding)
    }

    /// Gives `member` to each element of a range, and leaves `path` at the last.
    fn place_range(
        &mut self,
        contents: &mut Contents,
        path: &mut Path,
        (level, last): (usize, u64),
        member: &Contents,
        span: Span,
    ) -> Result<()> {
        if !member.can_be_overridden() {
            return Err(unsupported(span, "a range of elements with an initialiser that is not constant"));
        }
        let each = path.len() + weight(member);
        self.count_initialised(((last - path[level].1) as usize).saturating_mul(each), span)?;
        for index in path[level].1..=last {
            path[level].1 = index;
            self.place_member(contents, path, member.clone(), span)?;
        }
        Ok(())
    }

    fn advance(&self, path: &mut Path) {
        while let Some((aggregate, index)) = path.pop() {
            let next = if self.is_union(&aggregate) { u64::MAX } else { index + 1 };
            if self.member_type(&aggregate, next).is_some() {
                return path.push((aggregate, next));
            }
        }
    }
}

fn weight(contents: &Contents) -> usize {
    match contents {
        Contents::Whole(value) => constant::size(value),
        Contents::Members(members) => 1 + members.values().map(weight).sum::<usize>(),
    }
}
