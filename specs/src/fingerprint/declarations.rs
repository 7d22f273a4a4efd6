//! Digests of contracts, declarations and C types.

use sepal_memmodel::ctype::{CType, FieldId, RecordId, Signature};

use super::{Declaration, Digest, Encoder, Key, contract_node, leaf, list, node};
use crate::{Contract, ParamId, TypeDef, TypeKind, Var};

/// Declarations.
impl Encoder<'_> {
    pub(super) fn reference(&mut self, declaration: Declaration) -> Digest {
        let (program, specs) = (self.program, self.specs);
        let key = self.keys.entry(declaration).or_insert_with(|| {
            self.pending.push(declaration);
            match declaration {
                Declaration::Record(id) => {
                    let keyword = if program.records[id].is_union { "union" } else { "struct" };
                    Key::new(keyword, &program.records, id, |it| it.name.as_ref())
                }
                Declaration::Callback(id) => Key::new("typedef", &specs.callbacks, id, |it| Some(&it.name)),
                Declaration::Datatype(id) => Key::new("datatype", &specs.datatypes, id, |it| Some(&it.name)),
                Declaration::Function(id) => Key::new("function", &specs.functions, id, |it| Some(&it.name)),
                Declaration::Type(id) => Key::new("type", &specs.types, id, |it| Some(&it.name)),
            }
        });
        leaf(format_args!("{} {} {}", key.keyword, key.namesakes, key.name))
    }

    pub(super) fn definition(&mut self, declaration: Declaration) -> Option<Digest> {
        let specs = self.specs;
        Some(match declaration {
            Declaration::Record(id) => return self.record_definition(id),
            Declaration::Callback(id) => {
                let head = specs.callbacks[id].instances.map(|ty| self.type_head(&specs.types[ty]));
                list([list(head), self.contract(&specs.callbacks[id].contract)])
            }
            Declaration::Datatype(id) => {
                let datatype = &specs.datatypes[id];
                let params = list(self.params(&datatype.params));
                let constructors =
                    datatype.constructors.iter().map(|it| node(&it.name, [self.fields(&it.fields)]));
                list([params, list(constructors)])
            }
            Declaration::Function(id) => {
                let function = &specs.functions[id];
                list([
                    list(self.params(&function.params)),
                    self.declare(&function.parameters),
                    self.sort(&function.result),
                    self.terms(&function.body),
                ])
            }
            Declaration::Type(id) => match specs.types[id].kind {
                TypeKind::Defined => self.type_definition(&specs.types[id]),
                // A callback type's subject leads to the contract; the linker compares an opaque type's cases.
                _ => node("closed", [self.type_head(&specs.types[id])]),
            },
        })
    }

    pub(super) fn type_head(&mut self, ty: &TypeDef) -> Digest {
        list([
            list(self.params(&ty.params)),
            self.declare([&ty.subject].into_iter().chain(&ty.parameters)),
            self.c_type(&ty.subject_type),
            self.sort(&ty.sort),
        ])
    }

    pub(super) fn type_definition(&mut self, ty: &TypeDef) -> Digest {
        let head = self.type_head(ty);
        let cases = ty
            .cases
            .iter()
            .map(|case| list([list(self.assertion(&case.assertion)), self.term(&case.result)]));
        list([head].into_iter().chain(cases))
    }

    fn params(&mut self, params: &[ParamId]) -> Vec<Digest> {
        let specs = self.specs;
        let encode = |id: &ParamId| {
            let param = &specs.params[*id];
            node(param.is_pure, [self.param(*id), list(param.subject.iter().map(|ty| self.c_type(ty)))])
        };
        params.iter().map(encode).collect()
    }

    pub(super) fn param(&mut self, param: ParamId) -> Digest {
        let next = self.scope.params.len();
        leaf(format_args!("param {}", self.scope.params.entry(param).or_insert(next)))
    }

    pub(super) fn declare<'v>(&mut self, vars: impl IntoIterator<Item = &'v Var>) -> Digest {
        list(vars.into_iter().map(|var| list([self.var(var), self.sort(&var.sort)])))
    }

    /// The sorts of the parameters and the result follow from the signature, so only their numbers matter.
    pub(super) fn contract(&mut self, contract: &Contract) -> Digest {
        let params = self.params(&contract.params);
        self.declare(contract.parameters.iter().chain(&contract.result));
        let mut pre = Vec::new();
        for clause in &contract.pre {
            pre.extend(self.assertion(&clause.assertion).into_iter().map(|it| node(clause.is_lent, [it])));
        }
        let post = self.assertion(&contract.post);
        contract_node(params, pre, post, contract.decreases.as_ref().map(|measure| self.term(&measure.term)))
    }
}

/// C types.
impl Encoder<'_> {
    pub(super) fn c_type(&mut self, ty: &CType) -> Digest {
        match ty {
            CType::Void | CType::Int(_) | CType::Float(_) | CType::Unmodelled { .. } => {
                leaf(format_args!("{ty:?}"))
            }
            CType::Pointer(pointee) => node("pointer", [self.c_type(pointee)]),
            CType::Array(element, length) => node(format_args!("array {length:?}"), [self.c_type(element)]),
            CType::Record(id) => self.record(*id),
            CType::Function(signature) => self.signature(signature),
        }
    }

    fn signature(&mut self, signature: &Signature) -> Digest {
        let Signature { result, parameters, variadic, callback } = signature;
        let types = list([result].into_iter().chain(parameters).map(|ty| self.c_type(ty)));
        let callback = callback.map(|id| self.reference(Declaration::Callback(id)));
        node(format_args!("signature {variadic}"), [types, list(callback)])
    }

    /// A record with no name can't reach itself except through one that has a name.
    fn record(&mut self, id: RecordId) -> Digest {
        match self.program.records[id].name {
            Some(_) => self.reference(Declaration::Record(id)),
            None => node("anonymous", self.record_definition(id)),
        }
    }

    fn record_definition(&mut self, id: RecordId) -> Option<Digest> {
        let record = &self.program.records[id];
        let layout = record.layout?;
        let fields = record.fields.iter().map(|field| {
            node(format_args!("{:?} {} {:?}", field.name, field.offset, field.bits), [self.c_type(&field.ty)])
        });
        Some(node(format_args!("{} {layout:?}", record.is_union), fields))
    }

    pub(super) fn field(&mut self, field: FieldId) -> Digest {
        node(format_args!("field {}", field.index), [self.record(field.record)])
    }
}
