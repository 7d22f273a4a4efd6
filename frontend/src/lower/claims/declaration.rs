//! Claims about what declarations declare: layouts, enums, and the types of typedefs and objects.

use std::ops::Range;

use sepal_memmodel::ctype::{BitField, CType, Field, IntType, RecordId};
use sepal_memmodel::source::{Name, Span};

use super::{Line, Reading, Subject, arithmetic_name, differs_from, has_type, is_constant};
use crate::lower::Lowerer;
use crate::lower::scope::Binding;
use crate::lower::types::Type;

/// How many pointers and arrays a claim about a type looks through.
const MAX_DEPTH: usize = 3;
/// gcc makes an image of the whole record to find where a bit-field is.
const MAX_IMAGE_SIZE: u64 = 4096;

/// A record that has bit-fields.
pub(super) struct BitFields {
    record: RecordId,
    /// How to write its type.
    name: String,
    /// The number of scopes that are open at its definition.
    depth: usize,
}

/// The claims that follow one declaration.
pub(in crate::lower) struct Sequel {
    lines: Vec<Line>,
    /// The number of records that were waiting when the declaration began.
    waiting: usize,
}

impl Lowerer {
    /// For the struct or union that is defined at the token `keyword`.
    pub(in crate::lower) fn claim_record(&mut self, keyword: usize, id: RecordId) {
        let records = &self.env.program.records;
        let (Some(name), Some(layout)) = (self.type_defined_at(keyword), records[id].layout) else { return };
        let (span, shown) = (records[id].span, records.describe(&CType::Record(id)));
        let mut lines = vec![Line::assertion(
            &format!("sizeof({name})=={}&&_Alignof({name})=={}", layout.size, layout.align),
            span,
            format!("`{shown}` has the size {} and the alignment {}", layout.size, layout.align),
        )];
        let members = self.named_members(id, 0);
        for (member, field) in &members {
            let (access, ty) = (format!("(({name}*)0)->{member}"), records.describe(&field.ty));
            let (test, statement) = match (field.bits, &field.ty) {
                (Some(_), CType::Int(IntType::Bool)) => continue,
                (Some(BitField { width, .. }), CType::Int(int)) => {
                    let sign = if int.is_signed() { "signed" } else { "unsigned" };
                    (is_bit_field(&access, width, *int), format!("is {sign} and has {width} bit(s)"))
                }
                _ => {
                    let (offset, shape) = (field.offset, self.has_shape(&access, &field.ty, MAX_DEPTH));
                    let test = format!("__builtin_offsetof({name},{member})=={offset}&&{shape}");
                    (test, format!("has the type `{ty}` and the offset {offset}"))
                }
            };
            lines.push(Line::assertion(&test, span, format!("the member `{member}` {statement}")));
        }
        if layout.size <= MAX_IMAGE_SIZE && members.iter().any(|(_, field)| field.bits.is_some()) {
            let depth = self.env.blocks.len();
            self.claims.bit_fields.push(BitFields { record: id, name: name.clone(), depth });
        }
        self.follow_definition(keyword, &name, lines);
    }

    /// For the enum that is defined at the token `keyword`.
    pub(in crate::lower) fn claim_enum(&mut self, keyword: usize, int: IntType, constants: &[(Name, Span)]) {
        let Some(name) = self.type_defined_at(keyword) else { return };
        let mut lines = vec![Line::assertion(
            &self.has_shape(&format!("*({name}*)0"), &CType::Int(int), 0),
            self.outline.stream.span(keyword),
            format!("this enum is stored as `{}`", int.name()),
        )];
        for (constant, span) in constants {
            if let Some(&Binding::EnumConstant(value, ref ty)) = self.env.binding(constant)
                && let Some(ty) = ty.int()
            {
                let statement = format!("`{constant}` is {value}, of the type `{}`", ty.name());
                lines.push(Line::assertion(&is_constant(constant, value, ty), *span, statement));
            }
        }
        self.follow_definition(keyword, &name, lines);
    }

    /// How to write the type. One without a tag is given one, where C allows that.
    fn type_defined_at(&self, keyword: usize) -> Option<String> {
        let stream = &self.outline.stream;
        let tag =
            self.outline.tagged(keyword).0.map_or_else(|| own_tag(keyword), |tag| stream.text(tag).into());
        (self.is_claimable(stream.span(keyword)) && !self.claims.closed.contains(&keyword))
            .then(|| format!("{} {tag}", stream.text(keyword)))
    }

    /// Puts the definition in a `typeof` that makes the assertions once the type is complete.
    fn follow_definition(&mut self, keyword: usize, name: &str, assertions: Vec<Line>) {
        let (tag, _, end) = self.outline.tagged(keyword);
        if tag.is_none() {
            let place = self.outline.after_attributes(keyword + 1);
            self.claims.insert(
                place..place + 1,
                Subject::Type,
                vec![Line::plain(own_tag(keyword))],
                Vec::new(),
            );
        }
        let mut after = vec![Line::plain("*)0,default:_Generic((struct{")];
        after.extend(assertions);
        after.push(Line::plain(format!("}}*)0,default:*({name}*)0)))")));
        let (tokens, before) =
            (keyword..self.outline.after_attributes(end), Line::plain("__typeof__(_Generic(("));
        self.claims.insert(tokens, Subject::Definition, vec![before], after);
    }

    /// With those of anonymous members, and with offsets from `start` bytes before the record.
    fn named_members(&self, record: RecordId, start: u64) -> Vec<(Name, Field)> {
        let members = |field: &Field| match (&field.name, &field.ty) {
            (Some(name), _) => vec![(name.clone(), Field { offset: start + field.offset, ..field.clone() })],
            (None, CType::Record(inner)) => self.named_members(*inner, start + field.offset),
            (None, _) => Vec::new(),
        };
        self.env.program.records[record].fields.iter().flat_map(members).collect()
    }

    /// A test that `object` has the arithmetic type or the size of `ty`, and so have its elements.
    fn has_shape(&self, object: &str, ty: &CType, depth: usize) -> String {
        if let Some(name) = arithmetic_name(ty) {
            return has_type(object, name);
        }
        let size = self.env.program.records.size(ty);
        let own = size.map_or_else(|| "1".into(), |size| format!("sizeof({object})=={size}"));
        match ty {
            CType::Pointer(element) | CType::Array(element, _) if depth > 0 => {
                format!("{own}&&{}", self.has_shape(&format!("*{object}"), element, depth - 1))
            }
            _ => own,
        }
    }

    /// A declaration may have been lowered once before, out of its scope; see `statics`.
    pub(in crate::lower) fn begin_sequel(&mut self, declaration: Range<usize>) -> Sequel {
        self.claims.forget(declaration);
        Sequel { lines: Vec::new(), waiting: self.claims.bit_fields.len() }
    }

    /// For the typedef or the object `name`.
    pub(in crate::lower) fn claim_declared(&self, name: &str, ty: &Type, span: Span, sequel: &mut Sequel) {
        if !self.is_claimable(span) || ty.function().is_some() {
            return;
        }
        let mut test = self.has_shape(&format!("*(__typeof__({name})*)0"), &ty.c, MAX_DEPTH);
        let mut statement = format!("`{name}` has the type `{}`", self.describe(ty));
        if let Some(layout) = self.known_layout(ty).filter(|_| self.env.is_typedef(name)) {
            test += &format!("&&_Alignof({name})=={}", layout.align);
            statement += &format!(", with the size {} and the alignment {}", layout.size, layout.align);
        }
        sequel.lines.push(Line::assertion(&test, span, statement));
    }

    pub(in crate::lower) fn end_sequel(&mut self, Sequel { mut lines, waiting }: Sequel, semicolon: usize) {
        for BitFields { record, name, depth } in self.claims.bit_fields.split_off(waiting) {
            if depth == self.env.blocks.len() {
                lines.extend(self.bit_positions(record, &name));
            }
        }
        if !lines.is_empty() && !self.claims.closed.contains(&semicolon) {
            self.claims.insert(semicolon..semicolon + 1, Subject::Definition, Vec::new(), lines);
        }
    }

    /// Each bit-field is set in a constant of its own, whose bytes gcc then compares. A difference
    /// divides by zero. A gcc that can't see the bytes confirms nothing here.
    fn bit_positions(&self, record: RecordId, name: &str) -> Vec<Line> {
        let span = self.env.program.records[record].span;
        let line = |(position, (member, field)): (usize, (Name, Field))| {
            let BitField { shift, width } = field.bits?;
            let ones = ((1u128 << width) - 1) << shift;
            let mut bytes = vec![0; field.offset as usize];
            bytes.extend(&ones.to_le_bytes()[..(shift + width).div_ceil(8) as usize]);
            let image = format!("__sepal_image_{}_{position}", record.0);
            let difference = differs_from(&format!("&{image}"), &bytes);
            let text = format!(
                "static const {name} {image}={{.{member}=-1}};\
                 static const int {image}_test=1/!(__builtin_constant_p({difference})&&{difference});"
            );
            let statement = format!("the member `{member}` starts at bit {shift} of byte {}", field.offset);
            Some(Line { text, reading: Some(Reading { span, statement }) })
        };
        self.named_members(record, 0).into_iter().enumerate().filter_map(line).collect()
    }
}

fn own_tag(keyword: usize) -> String {
    format!("__sepal_tag_{keyword}")
}

/// gcc gives the value of a bit-field a type of just that width.
fn is_bit_field(member: &str, width: u32, declared: IntType) -> String {
    let cast = format!("(__typeof__((void)0,{member}))");
    let (top, is_signed) = (1u64 << (width - 1), u8::from(declared.is_signed()));
    format!("({cast}-1<0)=={is_signed}&&{cast}{top}ULL&&!{cast}({top}ULL*2)")
}
