//! What the attributes of a function's declarations promise, and those that make it unusable.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{Definition, FunctionId, Promise};

use super::Lowerer;
use super::attributes::Attributes;
use super::declarator::Declared;
use super::restriction::{Entity, Restriction};
use crate::error::unsupported;

impl Lowerer {
    pub(super) fn apply_function_attributes(&mut self, id: FunctionId, declared: &Declared) {
        let attributes = &declared.attributes;
        self.note_system_attributes(id, attributes);
        let unchecked =
            self.add_promises(id, attributes).err().or(attributes.unchecked.clone()).or_else(|| {
                let parameters = declared.parameters.iter().flat_map(|parameters| &parameters.list);
                parameters.filter_map(|it| it.unverifiable.clone()).find(|_| self.is_users(declared.span))
            });
        let refused = attributes.unmodelled.clone().map(Restriction::Refused);
        if let Some(restriction) = refused.or(unchecked.map(Restriction::Unverifiable)) {
            self.restrictions.restrict(Entity::Function(id), restriction);
        }
    }

    /// Fails with a promise that the verifier can't check on this function.
    fn add_promises(&mut self, id: FunctionId, attributes: &Attributes) -> Result<(), Diagnostic> {
        let is_libc = self.linkage.libc.values().any(|known| *known == id);
        let function = &mut self.env.program.functions[id];
        let signature = &function.signature;
        let is_pointer = |ty: &CType| ty.pointee().is_some();
        let mut promises = attributes.promises.clone();
        if let Some(span) = attributes.all_non_null {
            if signature.variadic {
                return Err(unsupported(span, "`nonnull` on variadic arguments"));
            }
            let pointers = signature.parameters.iter().enumerate().filter(|(_, ty)| is_pointer(ty));
            promises.extend(pointers.map(|(position, _)| (Promise::NonNull(position), span)));
        }
        for (promise, span) in promises {
            let problem = match promise {
                _ if function.promises.contains(&promise) => continue,
                // Its `return`s have been lowered already.
                Promise::NoReturn if !matches!(function.definition, Definition::External) => {
                    "after the definition"
                }
                Promise::NonNull(at) if !signature.parameters.get(at).is_some_and(is_pointer) => {
                    "on anything but a pointer"
                }
                Promise::ReturnsNonNull if !is_pointer(&signature.result) => "on anything but a pointer",
                Promise::ReturnsNonNull | Promise::Pure | Promise::Const if is_libc => {
                    "on a function of the C library"
                }
                _ => {
                    function.promises.insert(promise);
                    continue;
                }
            };
            return Err(unsupported(span, format!("`{}` {problem}", promise.attribute())));
        }
        Ok(())
    }
}
