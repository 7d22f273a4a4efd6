//! A group of declarations, which may all refer to each other.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_specs::{
    Constructor, ConstructorId, Contract, Datatype, DatatypeId, Lemma, ParamId, Sort, SpecFunction, TypeCase,
    TypeDef, TypeKind, Var,
};

use super::{Checker, Context, Site};
use crate::annot::Host;
use crate::annot::ast::{Base, Ident, Item, ItemKind, Parameter};
use crate::annot::scope::{Declaration, Entry, Namespace, Signature, Symbol};
use crate::error::{Result, ill_typed};

/// An item whose entry in `Specs` is being filled in.
struct Open<'a> {
    item: &'a Item,
    symbol: Symbol,
    params: Vec<ParamId>,
    /// The names that its body sees.
    scope: Vec<Entry>,
    /// The declaration without cases that it replaces.
    earlier: Option<TypeDef>,
}

/// Declares the items, and returns their errors.
pub fn declare(items: &[Item], context: &mut Context, host: &mut dyn Host) -> Vec<Diagnostic> {
    // A declaration without cases must be complete before its definition is held to it.
    let is_bare = |item: &Item| matches!(item.kind, ItemKind::Type { cases: None, .. });
    let mut bare = std::collections::HashSet::new();
    let completes = |item: &Item| {
        bare.extend(is_bare(item).then(|| item.name.name.clone()));
        matches!(item.kind, ItemKind::Type { cases: Some(_), .. }) && bare.contains(&item.name.name)
    };
    if let Some(position) = items.iter().position(completes) {
        let errors = declare(&items[..position], context, host);
        return if errors.is_empty() { declare(&items[position..], context, host) } else { errors };
    }
    // A header without an include guard may be read twice.
    let is_new = |item: &&Item| {
        let earlier = context.declared.get(namespace(item), &item.name.name);
        earlier.is_none_or(|earlier| earlier.span != item.name.span)
    };
    let items: Vec<_> = items.iter().filter(is_new).collect();
    let (Some(first), mut errors) = (items.first(), Vec::new()) else { return Vec::new() };
    let result = Checker::run(context, host, Site::File, first.name.span, |checker| {
        checker.group(&items, &mut errors)
    });
    if errors.is_empty() {
        errors.extend(result.err());
    }
    errors
}

fn namespace(item: &Item) -> Namespace {
    match item.kind {
        ItemKind::Datatype(_) | ItemKind::Type { .. } => Namespace::Sorts,
        ItemKind::Function { .. } => Namespace::Functions,
        ItemKind::Lemma { .. } => Namespace::Lemmas,
    }
}

impl Checker<'_> {
    /// Each pass reports on every item; the first pass with an error is the last.
    fn group(&mut self, items: &[&Item], errors: &mut Vec<Diagnostic>) -> Result<()> {
        let mut group: Vec<_> = items.iter().map(|item| self.open(item)).collect::<Result<_>>()?;
        // A type's name may serve as a sort in the heads of the others.
        group.sort_by_key(|open| !matches!(open.symbol, Symbol::Type(_)));
        let passes: [fn(&mut Self, &Open) -> Result<()>; 3] = [Self::head_of, Self::body_of, Self::proof_of];
        for pass in passes {
            for open in &mut group {
                std::mem::swap(self.scope, &mut open.scope);
                (self.span, self.binding) = (open.item.name.span, super::Binding::default());
                let referred = self.deferred.references.len();
                let result = pass(self, open);
                self.deferred.references[referred..]
                    .iter_mut()
                    .for_each(|reference| reference.from = Some(open.symbol));
                std::mem::swap(self.scope, &mut open.scope);
                self.within_limits()?;
                errors.extend(result.err());
            }
            if !errors.is_empty() {
                return Ok(());
            }
        }
        self.meet_demands()?;
        group.iter().try_for_each(|open| self.close(open))?;
        for open in &group {
            self.span = open.item.name.span;
            self.finish_params(&open.params)?;
            if let Symbol::Lemma(id) = open.symbol {
                self.finish_params(&self.specs.lemmas[id].contract.params.clone())?;
            }
        }
        let types =
            group.iter().filter_map(|open| if let Symbol::Type(id) = open.symbol { Some(id) } else { None });
        let types: Vec<_> = types.collect();
        for open in &group {
            if let (Symbol::Type(id), Some(earlier)) = (open.symbol, &open.earlier) {
                self.check_against_declaration(id, earlier, &types)?;
            }
        }
        self.check_recursion(|symbol| {
            group.iter().find(|open| open.symbol == symbol).map(|open| (&open.item.name, &*open.params))
        })?;
        let datatypes = group
            .iter()
            .filter_map(|open| if let Symbol::Datatype(id) = open.symbol { Some(id) } else { None });
        self.check_datatypes(&datatypes.collect::<Vec<_>>())?;
        self.check_purity()
    }

    pub(super) fn declare_name(
        &mut self,
        namespace: Namespace,
        Ident { name, span }: &Ident,
        symbol: Symbol,
    ) -> Result<()> {
        if let Some(earlier) = self.declared.get(namespace, name).filter(|earlier| !earlier.is_builtin) {
            return Err(
                ill_typed(*span, format!("`{name}` is declared twice")).label(earlier.span, "first here")
            );
        }
        self.declared
            .names
            .insert((namespace, name.clone()), Declaration { symbol, span: *span, is_builtin: false });
        Ok(())
    }

    /// Gives the item its name, and an entry that later passes complete.
    fn open<'i>(&mut self, item: &'i Item) -> Result<Open<'i>> {
        let outer = self.scope.len();
        let bound: Vec<_> =
            item.generics.iter().map(|generic| self.bind_generic(generic)).collect::<Result<_>>()?;
        let (name, span, params) = (item.name.name.clone(), item.name.span, bound.clone());
        let earlier = self.declaration_of(item);
        let symbol = match &item.kind {
            ItemKind::Datatype(constructors) => {
                let datatype = self.specs.datatypes.next_handle();
                let constructor =
                    |(name, _): &(Ident, _)| Constructor { name: name.name.clone(), fields: Vec::new() };
                self.specs.datatypes.push(Datatype {
                    name,
                    params,
                    constructors: constructors.iter().map(constructor).collect(),
                    span,
                });
                for (index, (name, _)) in (0..).zip(constructors) {
                    self.declare_name(
                        Namespace::Functions,
                        name,
                        Symbol::Constructor(ConstructorId { datatype, index }),
                    )?;
                }
                Symbol::Datatype(datatype)
            }
            ItemKind::Function { .. } => {
                let (parameters, result) = (Vec::new(), Sort::unit());
                Symbol::Function(self.specs.functions.push(SpecFunction {
                    name,
                    params,
                    parameters,
                    result,
                    body: None,
                    decreases: None,
                    span,
                }))
            }
            ItemKind::Type { cases, derives, .. } => {
                let subject = self.fresh_var("_", Sort::unit());
                let definition = TypeDef {
                    name,
                    kind: match (cases, &earlier) {
                        (None, _) => TypeKind::Declared,
                        (_, None) => TypeKind::Defined,
                        _ => TypeKind::Completed,
                    },
                    params,
                    subject,
                    subject_type: CType::Void,
                    parameters: Vec::new(),
                    sort: Sort::unit(),
                    cases: Vec::new(),
                    derives: earlier.iter().flat_map(|(_, it)| &it.derives).chain(derives).copied().collect(),
                    span,
                };
                let id =
                    earlier.as_ref().map_or_else(|| self.specs.types.push(definition.clone()), |(id, _)| *id);
                self.specs.types[id] = definition;
                Symbol::Type(id)
            }
            ItemKind::Lemma { is_auto, .. } => {
                let contract = Contract { params, ..Contract::empty(span) };
                Symbol::Lemma(self.specs.lemmas.push(Lemma {
                    name,
                    is_auto: *is_auto,
                    contract,
                    body: None,
                    span,
                }))
            }
        };
        if earlier.is_none() {
            self.declare_name(namespace(item), &item.name, symbol)?;
        }
        let earlier = earlier.map(|(_, declaration)| declaration);
        Ok(Open { item, symbol, params: bound, scope: self.scope.split_off(outer), earlier })
    }

    /// The first pass: parameters, results and fields.
    fn head_of(&mut self, Open { item, symbol, params, earlier, .. }: &Open) -> Result<()> {
        self.give_subjects(item, params, earlier.as_ref())?;
        let mut sorts = Vec::new();
        if let Symbol::Type(id) = *symbol {
            let no_subject =
                || ill_typed(item.name.span, "a type needs a first parameter: the C value that it describes");
            let subject = self.c_parameter(&item.parameters.first().ok_or_else(no_subject)?.sort);
            let (ty, sort) = subject
                .map_err(|error| error.note("a type's first parameter is the C value that it describes"))?;
            self.specs.types[id].subject_type = ty;
            sorts.push(sort);
        }
        for parameter in &item.parameters[sorts.len()..] {
            sorts.push(self.sort(&parameter.sort)?);
        }
        let result = match (&item.kind, *symbol) {
            (ItemKind::Datatype(constructors), Symbol::Datatype(id)) => {
                return self.constructors(id, constructors, params);
            }
            (ItemKind::Function { result: sort, .. } | ItemKind::Type { sort, .. }, _) => self.sort(sort)?,
            _ => Sort::unit(),
        };
        let mut vars = self.bind_parameters(&item.parameters, &sorts)?;
        match *symbol {
            Symbol::Function(id) => {
                let function = &mut self.specs.functions[id];
                (function.parameters, function.result) = (vars, result.clone());
            }
            Symbol::Type(id) => {
                let ty = &mut self.specs.types[id];
                (ty.subject, ty.parameters, ty.sort) = (vars.remove(0), vars, result.clone());
            }
            Symbol::Lemma(id) => self.specs.lemmas[id].contract.parameters = vars,
            Symbol::Datatype(_) | Symbol::Constructor(_) => {}
        }
        self.declared
            .signatures
            .insert(*symbol, Signature { params: params.clone(), parameters: sorts, result });
        Ok(())
    }

    pub(super) fn bind_parameters(&mut self, parameters: &[Parameter], sorts: &[Sort]) -> Result<Vec<Var>> {
        let names = distinct_names(parameters, |_| "_".into())?;
        Ok(names.iter().zip(sorts).map(|(name, sort)| self.bind_variable(name, sort.clone())).collect())
    }

    fn constructors(
        &mut self,
        datatype: DatatypeId,
        constructors: &[(Ident, Vec<Parameter>)],
        params: &[ParamId],
    ) -> Result<()> {
        for (index, (_, fields)) in (0..).zip(constructors) {
            if let Some(field) = fields.iter().find(|field| matches!(field.sort.base, Base::Function(..))) {
                return Err(ill_typed(field.sort.span, "a datatype can't hold a function"));
            }
            let sorts: Vec<_> = fields.iter().map(|field| self.sort(&field.sort)).collect::<Result<_>>()?;
            let names = distinct_names(fields, |position| position.to_string())?;
            let fields =
                names.into_iter().zip(&sorts).map(|(name, sort)| (name.name, self.sorts.resolve(sort)));
            self.specs.datatypes[datatype].constructors[index as usize].fields = fields.collect();
            let result = Sort::Data(datatype, params.iter().map(|param| Sort::Param(*param)).collect());
            let signature = Signature { params: params.to_vec(), parameters: sorts, result };
            self.declared
                .signatures
                .insert(Symbol::Constructor(ConstructorId { datatype, index }), signature);
        }
        Ok(())
    }

    /// The second pass: cases, definitions and the statements of lemmas.
    fn body_of(&mut self, Open { item, symbol, params, .. }: &Open) -> Result<()> {
        match (&item.kind, *symbol) {
            (ItemKind::Function { decreases, body, .. }, Symbol::Function(id)) => {
                let result = self.specs.functions[id].result.clone();
                self.specs.functions[id].decreases =
                    decreases.as_ref().map(|measure| self.measure(measure)).transpose()?;
                self.specs.functions[id].body =
                    body.as_ref().map(|body| self.check(body, &result)).transpose()?;
            }
            (ItemKind::Type { cases, .. }, Symbol::Type(id)) => {
                let sort = self.specs.types[id].sort.clone();
                for case in cases.iter().flatten() {
                    let (assertion, result) = self.scoped(|checker| {
                        Ok((checker.assertion(&case.assertion)?, checker.check(&case.result, &sort)?))
                    })?;
                    self.specs.types[id].cases.push(TypeCase { assertion, result, span: case.span });
                }
            }
            (ItemKind::Lemma { clauses, .. }, Symbol::Lemma(id)) => {
                let parameters = self.specs.lemmas[id].contract.parameters.clone();
                let contract = self.contract(clauses, parameters, None)?;
                let span = clauses.last().map_or(contract.span, |last| contract.span.to(last.span));
                self.specs.lemmas[id].contract =
                    Contract { params: [&params[..], &contract.params].concat(), span, ..contract };
            }
            _ => {}
        }
        Ok(())
    }

    /// The third pass: lemma bodies, which need the statement of each lemma that they use.
    fn proof_of(&mut self, Open { item, symbol, .. }: &Open) -> Result<()> {
        if let (ItemKind::Lemma { body: Some(body), .. }, Symbol::Lemma(id)) = (&item.kind, *symbol) {
            self.specs.lemmas[id].body = Some(self.statements(body)?);
        }
        Ok(())
    }

    /// Replaces the drafts in the item's entry.
    fn close(&mut self, open: &Open) -> Result<()> {
        match open.symbol {
            Symbol::Function(id) => {
                let mut function = self.specs.functions[id].clone();
                self.finish_vars(&mut function.parameters)?;
                self.finish_sort(&mut function.result)?;
                self.finish_clauses(&mut [], &mut function.decreases)?;
                function.body.iter_mut().try_for_each(|body| self.finish_term(body))?;
                self.specs.functions[id] = function;
            }
            Symbol::Type(id) => {
                let mut ty = self.specs.types[id].clone();
                self.finish_sort(&mut ty.subject.sort)?;
                self.finish_vars(&mut ty.parameters)?;
                self.finish_sort(&mut ty.sort)?;
                for case in &mut ty.cases {
                    self.finish_assertion(&mut case.assertion)?;
                    self.finish_term(&mut case.result)?;
                }
                self.specs.types[id] = ty;
            }
            Symbol::Lemma(id) => {
                let mut lemma = self.specs.lemmas[id].clone();
                self.finish_contract(&mut lemma.contract)?;
                lemma.body.iter_mut().try_for_each(|body| self.finish_statements(body))?;
                self.specs.lemmas[id] = lemma;
            }
            Symbol::Datatype(_) | Symbol::Constructor(_) => {}
        }
        Ok(())
    }
}

/// The parameters' names; `unnamed` supplies those that are left out.
fn distinct_names(parameters: &[Parameter], unnamed: fn(usize) -> String) -> Result<Vec<Ident>> {
    let mut seen = std::collections::HashSet::new();
    let name = |(position, parameter): (usize, &Parameter)| match &parameter.name {
        Some(name) if !seen.insert(name.name.clone()) => {
            Err(ill_typed(name.span, format!("`{}` is declared twice", name.name)))
        }
        Some(name) => Ok(name.clone()),
        None => Ok(Ident { name: unnamed(position).into(), span: parameter.sort.span }),
    };
    parameters.iter().enumerate().map(name).collect()
}
