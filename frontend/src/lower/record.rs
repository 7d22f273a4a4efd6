//! Structs and unions.

use lang_c::ast::{StructDeclaration, StructField, StructKind, StructType, TypeSpecifier};
use lang_c::span::Node;
use rustc_hash::FxHashMap;
use sepal_memmodel::ctype::{BitField, CType, Field, FieldId, Layout, Record, RecordId};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::source::{Name, Span};

use super::Lowerer;
use super::attributes::Attributes;
use super::declarator::{Declared, VARIABLE_LENGTH};
use super::layout::{Member, Placer};
use super::restriction::at_use;
use super::scope::Tag;
use super::specifiers::{Specifier, of_member};
use super::types::{Qualifiers, Type};
use crate::cpp::Kind;
use crate::error::{Result, can_wait_for_a_use, ill_typed, suggest, unsupported};
use crate::limits;

/// What the lowering knows of a record beyond its entry in the program.
#[derive(Default)]
pub(super) struct RecordInfo {
    pub field_types: Vec<Type>,
    /// For each member name, the field that has it or is the anonymous record that holds it.
    names: FxHashMap<Name, u32>,
    /// Those that any member has, at any depth.
    qualifiers: Qualifiers,
    depth: usize,
    /// Its members and theirs, at any depth. An array counts as one element.
    all_members: usize,
    is_defined: bool,
    /// Why it stays incomplete although it has a definition.
    refusal: Option<Diagnostic>,
}

/// A member, and its width if it is a bit-field.
type MemberDeclaration = (Declared, Option<u32>);

impl Lowerer {
    /// record: (`struct` | `union`) tag? (`{` member* `}`)?
    pub(super) fn record(
        &mut self,
        record: &Node<StructType>,
        attributes: &Attributes,
        stands_alone: bool,
    ) -> Result<Type> {
        let StructType { kind, identifier, declarations } = &record.node;
        let span = identifier.as_ref().map_or_else(|| self.span(kind), |tag| self.span(tag));
        let name = identifier.as_ref().map(|tag| self.name(tag));
        let id = self.record_id(
            name,
            kind.node == StructKind::Union,
            declarations.is_some() || stands_alone,
            span,
        )?;
        if let Some(members) = declarations {
            if std::mem::replace(&mut self.records[id].is_defined, true) {
                let first = self.env.program.records[id].span;
                return Err(ill_typed(span, "this type is defined twice").label(first, "first defined here"));
            }
            self.env.program.records[id].span = span;
            let packing = self.outline.stream.packing_at(self.map.last(record.span));
            match self.define_record(id, members, attributes, packing) {
                Err(error) if can_wait_for_a_use(&error) && !self.may_act(members) => {
                    self.records[id].refusal = Some(error);
                    self.seen_attributes.extend(self.tokens_of(record));
                }
                other => other?,
            }
            self.claim_record(self.map.first(record.span), id);
        }
        Ok(Type::simple(CType::Record(id)))
    }

    /// Whether members that are not modelled may affect code that never uses their record. In a function,
    /// the length of an array is evaluated, and a nested definition hides an outer name.
    fn may_act(&self, members: &[Node<StructDeclaration>]) -> bool {
        let text = |token| self.outline.stream.text(token);
        let acts = |token| match text(token) {
            "[" => !(self.outline.stream.tokens[token + 1].kind == Kind::Number && text(token + 2) == "]"),
            word => word == "{" || word.contains("typeof"),
        };
        !self.env.blocks.is_empty() && members.iter().any(|member| self.tokens_of(member).any(acts))
    }

    fn record_id(
        &mut self,
        name: Option<Name>,
        is_union: bool,
        is_declared_here: bool,
        span: Span,
    ) -> Result<RecordId> {
        let known = name.as_ref().and_then(|name| match is_declared_here {
            true => self.env.innermost().tags.get(name).cloned(),
            false => self.env.find_tag(name).cloned(),
        });
        match known {
            Some(Tag::Record(id)) if self.env.program.records[id].is_union == is_union => Ok(id),
            Some(_) => Err(ill_typed(span, "this tag already names another kind of type")),
            None => {
                self.records.push(RecordInfo::default());
                let id = self.env.program.records.push(Record {
                    name: name.clone(),
                    is_union,
                    layout: None,
                    fields: Vec::new(),
                    span,
                });
                self.env.innermost().tags.extend(name.map(|name| (name, Tag::Record(id))));
                Ok(id)
            }
        }
    }

    fn define_record(
        &mut self,
        id: RecordId,
        body: &[Node<StructDeclaration>],
        attributes: &Attributes,
        packing: Option<u64>,
    ) -> Result<()> {
        let mut members = Vec::new();
        for declaration in body {
            match &declaration.node {
                StructDeclaration::Field(field) => self.members(field, &mut members)?,
                StructDeclaration::StaticAssert(assertion) => self.static_assertion(assertion)?,
            }
        }
        attributes.require_layout_only()?;
        let Record { is_union, span, .. } = self.env.program.records[id];
        let mut placer = Placer::new(is_union, packing);
        let (mut info, mut fields) = (RecordInfo { is_defined: true, ..RecordInfo::default() }, Vec::new());
        for (position, (declared, width)) in members.iter().enumerate() {
            let is_last = position + 1 == members.len() && !is_union;
            let layout = match declared.ty.elements() {
                Some((element, None)) if is_last && position > 0 => {
                    Layout { size: 0, ..self.layout(&element, declared.span)? }
                }
                _ => self.layout(&declared.ty, declared.span)?,
            };
            let is_packed = attributes.is_packed || declared.attributes.is_packed;
            let member = Member { layout, is_packed, align: declared.attributes.align };
            let start = match *width {
                Some(width) => placer.place_bit_field(&member, width, declared.name.is_some()),
                None => placer.place(&member),
            };
            if width.is_none() || declared.name.is_some() {
                self.add_member(&mut info, declared)?;
                let bits = width.map(|width| BitField { shift: (start % 8) as u32, width });
                let ty = match &declared.ty.c {
                    // GNU C's older way to write a flexible array member.
                    CType::Array(element, Some(0)) if is_last => CType::Array(element.clone(), None),
                    other => other.clone(),
                };
                fields.push(Field { name: declared.name.clone(), ty, offset: (start / 8) as u64, bits });
            }
        }
        let layout =
            placer.finish(attributes.align).ok_or_else(|| ill_typed(span, "the type is too large"))?;
        self.records[id] = info;
        let record = &mut self.env.program.records[id];
        (record.layout, record.fields) = (Some(layout), fields);
        Ok(())
    }

    fn add_member(&self, info: &mut RecordInfo, declared: &Declared) -> Result<()> {
        let inner =
            if let CType::Record(inner) = declared.ty.leaf() { Some(&self.records[*inner]) } else { None };
        let inherited =
            inner.filter(|_| declared.name.is_none()).into_iter().flat_map(|inner| inner.names.keys());
        let index = info.field_types.len() as u32;
        let clashes = declared
            .name
            .iter()
            .chain(inherited)
            .filter(|&name| info.names.insert(name.clone(), index).is_some());
        if let Some(name) = clashes.min() {
            return Err(ill_typed(declared.span, format!("there are two members named `{name}`")));
        }
        let arrays = std::iter::successors(declared.ty.elements(), |(element, _)| element.elements()).count();
        info.depth = info.depth.max(1 + arrays + inner.map_or(0, |inner| inner.depth));
        info.qualifiers = info.qualifiers | self.all_qualifiers(&declared.ty);
        info.field_types.push(declared.ty.clone());
        info.all_members += 1 + inner.map_or(0, |inner| inner.all_members);
        limits::MEMBERS.check(info.all_members, declared.span)?;
        limits::NESTING.check(info.depth, declared.span)
    }

    /// member: specifiers (declarator? (`:` width)?),* `;`
    fn members(&mut self, field: &Node<StructField>, members: &mut Vec<MemberDeclaration>) -> Result<()> {
        let (span, specifiers) = (self.span(field), of_member(&field.node.specifiers));
        let untagged = specifiers.iter().find_map(|specifier| match specifier {
            Specifier::Type(Node { node: TypeSpecifier::Struct(record), .. })
                if record.node.identifier.is_none() =>
            {
                Some(self.map.first(record.span))
            }
            _ => None,
        });
        let anonymous = untagged.filter(|_| field.node.declarators.is_empty());
        self.claims.close(anonymous);
        let specified = self.specifiers(&specifiers, false, span)?;
        if anonymous.is_some() {
            specified.attributes.require_layout_only()?;
            if specified.attributes.affects_layout() {
                return Err(unsupported(span, "`aligned` or `packed` before an anonymous member"));
            }
            members.push((self.declarator(&specified, None, false, span)?, None));
        }
        for member in &field.node.declarators {
            let declared = self.declarator(&specified, member.node.declarator.as_ref(), false, span)?;
            declared.attributes.require_layout_only()?;
            if declared.ty.is_variably_modified {
                return Err(unsupported(declared.span, VARIABLE_LENGTH));
            }
            let width =
                member.node.bit_width.as_ref().map(|width| self.integer_constant(width)).transpose()?;
            let width = width.map(|(width, _)| bit_width(&declared, width)).transpose()?;
            members.push((declared, width));
        }
        Ok(())
    }

    /// The type's own qualifiers, and those of its members at any depth.
    pub(super) fn all_qualifiers(&self, ty: &Type) -> Qualifiers {
        match ty.leaf() {
            CType::Record(id) => ty.qualifiers | self.records[*id].qualifiers,
            _ => ty.qualifiers,
        }
    }

    /// Absent unless `ty` is a complete object type.
    pub(super) fn known_layout(&self, ty: &Type) -> Option<Layout> {
        let own = self.env.program.records.layout(&ty.c)?;
        let least = if ty.is_align_minimum { own.align } else { 1 };
        Some(Layout { align: ty.align.map_or(own.align, |align| align.max(least)), ..own })
    }

    pub(super) fn layout(&self, ty: &Type, span: Span) -> Result<Layout> {
        if let Some(layout) = self.known_layout(ty) {
            return Ok(layout);
        }
        let name = self.describe(ty);
        Err(match ty.c {
            CType::Record(id) => match &self.records[id].refusal {
                Some(reason) => at_use(reason, &name, span),
                None => ill_typed(span, format!("`{name}` is incomplete here")),
            },
            _ => ill_typed(span, format!("`{name}` has no size")),
        })
    }

    /// The fields that lead to the member `name` of `ty`: anonymous records, and then the member.
    pub(super) fn member_path(&self, ty: &Type, name: &str, span: Span) -> Result<Vec<FieldId>> {
        let CType::Record(mut record) = ty.c else {
            let error = ill_typed(span, format!("`{}` is not a struct or union", self.describe(ty)));
            return Err(if ty.pointee().is_some() { error.help("use `->` on a pointer") } else { error });
        };
        self.layout(ty, span)?;
        let mut path = Vec::new();
        loop {
            let missing = || {
                let error = ill_typed(span, format!("`{}` has no member `{name}`", self.describe(ty)));
                suggest(error, name, self.records[record].names.keys().map(|known| &**known))
            };
            let id = FieldId { record, index: *self.records[record].names.get(name).ok_or_else(missing)? };
            path.push(id);
            match self.env.program.records.field(id) {
                Field { name: None, ty: CType::Record(inner), .. } => record = *inner,
                _ => return Ok(path),
            }
        }
    }

    pub(super) fn field_type(&self, field: FieldId) -> Type {
        self.records[field.record].field_types[field.index as usize].clone()
    }
}

fn bit_width(declared: &Declared, width: i128) -> Result<u32> {
    let int =
        declared.ty.int().ok_or_else(|| ill_typed(declared.span, "a bit-field must have an integer type"))?;
    if declared.attributes.align.or(declared.ty.align).is_some() {
        return Err(unsupported(declared.span, "an aligned bit-field"));
    }
    let allowed = u32::from(declared.name.is_some())..=int.bits();
    let width = u32::try_from(width).ok().filter(|width| allowed.contains(width));
    width.ok_or_else(|| {
        ill_typed(declared.span, format!("the width must be from {} to {}", allowed.start(), allowed.end()))
    })
}
