//! What a name means as a variable, and the binding of new ones.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::LocalId;
use sepal_memmodel::source::{Name, Span};
use sepal_specs::{Capture, CaptureKind, Op, Sort, Term, Var};

use super::object::{Object, Operand, Root};
use super::{Checker, Site};
use crate::annot::ast::Ident;
use crate::annot::scope::{Bound, Entry, Namespace, Symbol};
use crate::annot::{Meaning, draft};
use crate::error::{Result, ill_typed, include, replace, suggest};

/// The standard headers that define the macros most used in annotations.
fn header_of(name: &str) -> Option<&'static str> {
    let (stem, limit) = name.rsplit_once('_')?;
    match stem {
        _ if !matches!(limit, "MAX" | "MIN") => None,
        "INT" | "UINT" | "LONG" | "ULONG" | "LLONG" | "ULLONG" | "CHAR" | "UCHAR" | "SHRT" | "USHRT" => {
            Some("limits.h")
        }
        _ => ["INT", "UINT", "SIZE", "PTRDIFF"]
            .iter()
            .any(|start| stem.starts_with(start))
            .then_some("stdint.h"),
    }
}

impl Checker<'_> {
    /// The innermost variable of this name. A binder of the current atom counts only to its right.
    pub(super) fn variable(&self, name: &str, span: Span) -> Option<&Entry> {
        let atom_start = self.binding.atom_start.unwrap_or(usize::MAX);
        let is_visible = |(index, entry): &(usize, &Entry)| match entry.bound {
            _ if *entry.name != *name => false,
            Bound::Witness(_) => {
                *index < atom_start || entry.span.file != span.file || entry.span.start <= span.start
            }
            Bound::Value(_) => true,
            Bound::Generic(_) => false,
        };
        self.scope.iter().enumerate().rfind(is_visible).map(|(_, entry)| entry)
    }

    pub(super) fn name(&mut self, name: &Name, span: Span) -> Result<Operand> {
        let bound = self.variable(name, span).map(|entry| entry.bound.clone());
        if let Some(Bound::Value(term)) = bound {
            return Ok(Operand::Value(term));
        }
        let meaning = self.host.lookup(name);
        let function = self.declared.get(Namespace::Functions, name);
        let is_constant = function.is_some_and(|function| {
            self.declared
                .signatures
                .get(&function.symbol)
                .is_none_or(|signature| signature.parameters.is_empty())
                && !(function.is_builtin && meaning.is_some())
        });
        let term = match (meaning, bound, &**name) {
            (Some(Meaning::Local { id, ty, is_parameter }), ..) if self.site == Site::Body => {
                if self.is_at_entry && !is_parameter {
                    let error =
                        ill_typed(span, format!("`{name}` is not a parameter, so it has no value at entry"));
                    return Err(
                        error.help(format!("name an earlier value with `assert ?{name}0 == {name};`"))
                    );
                }
                return Ok(Operand::Object(Object::whole(Root::Local(id, name.clone()), ty)));
            }
            (_, Some(Bound::Witness(term)), _) => term,
            _ if is_constant => self.apply(&Ident { name: name.clone(), span }, Vec::new(), span)?,
            (Some(Meaning::Global(id)), ..) => {
                let ty = self.host.program().globals[id].ty.clone();
                return Ok(Operand::Object(Object::whole(Root::Global(id), ty)));
            }
            (Some(Meaning::EnumConstant(value)), ..) => Term::int(value),
            (_, _, "true") => Term::bool(true),
            (_, _, "false") => Term::bool(false),
            (_, _, "NULL" | "nullptr") => draft::app(Op::Null, [], Sort::Ptr),
            (_, _, "empty") => self.empty(span),
            (Some(Meaning::Function(id)), ..) => {
                let signature = self.host.program().functions[id].signature.clone();
                draft::app(Op::Function(id), [], self.pointer_sort(&CType::Function(signature.into())))
            }
            (meaning, ..) => match function.map(|function| function.symbol) {
                Some(Symbol::Function(id)) => self.function_value(id, &Ident { name: name.clone(), span })?,
                _ => return Err(self.unknown_name(name, meaning.is_some(), span)),
            },
        };
        Ok(Operand::Value(term))
    }

    fn unknown_name(&self, name: &Name, is_typedef: bool, span: Span) -> Diagnostic {
        let error = ill_typed(span, format!("unknown name `{name}`"));
        if &**name == "result" {
            return error.note("`result` stands only in the `ensures` of a function that returns a value");
        } else if let Some(header) = header_of(name) {
            return include(error, header);
        } else if &**name == "return" {
            return replace(error, "the value that is returned is called `result`", name, "result");
        } else if self.declared.get(Namespace::Functions, name).is_some() {
            return ill_typed(span, format!("`{name}` needs its arguments: `{name}(...)`"));
        }
        let globals = self.host.program().globals.iter().map(|(_, global)| &*global.name);
        let variables = self.scope.iter().filter(|entry| !matches!(entry.bound, Bound::Generic(_)));
        let locals = self.host.local_names();
        let known =
            variables.map(|entry| &*entry.name).chain(locals.iter().map(|name| &**name)).chain(globals);
        let constants =
            self.declared.names_in(Namespace::Functions).chain(["true", "false", "NULL", "empty"]);
        let mut error = suggest(error, name, known.chain(constants));
        if is_typedef {
            error = error.note(format!("`{name}` is a C type"));
        }
        if self.binding.atom_start.is_some() {
            let advice = format!("to bind a new variable, write `?{name}` where it first occurs");
            error = replace(error, advice, name, &format!("?{name}"));
        }
        error
    }

    /// The variable through which this annotation sees a C local.
    pub(super) fn capture(&mut self, local: LocalId, kind: CaptureKind, name: &str, sort: Sort) -> Term {
        let known = self.captures.iter().find(|capture| capture.local == local && capture.kind == kind);
        if let Some(capture) = known {
            return capture.var.term();
        }
        let name = match kind {
            CaptureKind::Value => name.to_string(),
            CaptureKind::Address => format!("&{name}"),
            CaptureKind::Entry => format!("old({name})"),
        };
        let var = self.fresh_var(name, sort);
        self.captures.push(Capture { var: var.clone(), local, kind });
        var.term()
    }

    pub(super) fn bind_value(&mut self, name: &Ident, term: Term) {
        self.scope.push(Entry { name: name.name.clone(), span: name.span, bound: Bound::Value(term) });
    }

    pub(super) fn bind_variable(&mut self, name: &Ident, sort: Sort) -> Var {
        let var = self.fresh_var(name.name.clone(), sort);
        self.bind_value(name, var.term());
        var
    }

    /// Brings a `?x` into scope, with a sort yet to be inferred.
    pub(super) fn bind_witness(&mut self, Ident { name, span }: &Ident) -> Result<()> {
        let clashes = |(index, entry): &(usize, &Entry)| match entry.bound {
            Bound::Witness(_) => entry.name == *name && *index >= self.binding.floor,
            Bound::Value(_) => entry.name == *name,
            Bound::Generic(_) => false,
        };
        let earlier = self.scope.iter().enumerate().rfind(clashes).map(|(_, entry)| entry.span);
        let is_c_name = match self.host.lookup(name) {
            Some(Meaning::Local { .. }) => self.site == Site::Body,
            Some(Meaning::Global(_) | Meaning::EnumConstant(_)) => self.binding.is_postcondition,
            _ => false,
        };
        if earlier.is_some() || is_c_name {
            let error = ill_typed(*span, format!("`{name}` is already in scope, so `?{name}` can't bind it"));
            let advice = format!("write `{name}` for the same value, or choose another name for a new one");
            let error = replace(error, advice, &format!("?{name}"), name);
            return Err(match earlier.filter(|earlier| *earlier != self.span) {
                Some(earlier) => error.label(earlier, "bound here"),
                None => error,
            });
        }
        let in_other_branch = self.binding.other_branch.iter().find_map(|entry| match &entry.bound {
            Bound::Witness(term) if entry.name == *name => term.as_var().cloned(),
            _ => None,
        });
        let var = in_other_branch.unwrap_or_else(|| self.specs.fresh_var(name.clone(), self.sorts.fresh()));
        self.scope.push(Entry { name: name.clone(), span: *span, bound: Bound::Witness(var.term()) });
        self.binding.binds.push(var);
        Ok(())
    }

    /// The variable of a `?x`, or a new nameless one for `_`.
    pub(super) fn witness(&mut self, name: Option<&Name>) -> Term {
        if let Some(var) = self.binding.binds.iter().find(|var| Some(&var.name) == name) {
            return var.term();
        }
        let var = self.specs.fresh_var("_".into(), self.sorts.fresh());
        self.binding.binds.push(var.clone());
        var.term()
    }
}
