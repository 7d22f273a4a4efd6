//! The reasoner's entry point: which items a unit has, and the verdict on each.

mod grounds;

use std::sync::{Arc, OnceLock};

use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{CaveatKind, Definition, Expr, ExprKind, FunctionId};
use sepal_memmodel::source::{Name, Origin, Span};
use sepal_memmodel::walk::{Node, walk_block};
use sepal_specs::{Calls, Dependencies, Lemma, LemmaId, Property, TypeId, Unit};

use crate::context::Shared;
use crate::exec::{CallGraph, Checked, Executor, exports_callbacks};
use crate::{Assumption, Item, ItemId, Options, Outcome, PropertyReport, Reason, Status};

/// Checks the items of one unit, in any order and from any threads, each with a stack of 256 MB.
pub struct Verifier<'u> {
    unit: &'u Unit,
    options: Options,
    calls: Arc<CallGraph>,
    /// Made for the first proof. A run from the cache has none.
    shared: OnceLock<Shared<'u>>,
}

impl<'u> Verifier<'u> {
    pub fn new(unit: &'u Unit, options: Options) -> Self {
        Self { unit, options, calls: Arc::new(CallGraph::new(unit)), shared: OnceLock::new() }
    }

    pub(crate) fn shared(&self) -> &Shared<'u> {
        self.shared.get_or_init(|| Shared::new(self.unit, self.options.clone(), self.calls.clone()))
    }

    /// The items of the user's files, in source order.
    pub fn items(&self) -> Vec<Item> {
        let (unit, specs) = (self.unit, &self.unit.specs);
        let item = |id, name: &Name, span: Span| Item { id, name: name.clone(), span };
        let has_verdict = |id: &FunctionId| {
            !matches!(unit.program.functions[*id].definition, Definition::External)
                || (specs.contracts.contains_key(id) && !has_builtin_contract(unit, *id))
                || specs.broken_contracts.contains_key(id)
        };
        let functions = unit.program.functions.iter().filter(|(id, _)| has_verdict(id));
        let globals = unit.program.globals.iter().filter(|(id, _)| exports_callbacks(unit, *id));
        let mut items: Vec<_> = functions
            .map(|(id, function)| item(ItemId::Function(id), &function.name, user_span(unit, id)))
            .chain(globals.map(|(id, global)| item(ItemId::Global(id), &global.name, global.span)))
            .chain(specs.lemmas.iter().map(|(id, lemma)| item(ItemId::Lemma(id), &lemma.name, lemma.span)))
            .chain(specs.types.iter().map(|(id, ty)| item(ItemId::Type(id), &ty.name, ty.span)))
            .chain(
                specs
                    .functions
                    .iter()
                    .map(|(id, function)| item(ItemId::Definition(id), &function.name, function.span)),
            )
            .filter(|item| unit.sources[item.span.file].origin == Origin::User)
            .collect();
        items.sort_by_key(|item| (item.span, item.id));
        items
    }

    pub fn check(&self, item: ItemId) -> Outcome {
        self.without_proof(item).unwrap_or_else(|| {
            let mut outcome = self.prove(item);
            // Definitions, lemmas and derivations are shared, so any query of the unit may be the cause.
            if outcome.status == Status::Failed && self.shared().theory.has_timed_out() {
                let note = "Z3 reached `--timeout` in this file, so this failure may depend on the machine's \
                            load: try a longer one";
                let errors = outcome.diagnostics.iter_mut().filter(|it| it.is_error());
                errors.for_each(|error| error.notes.push(note.into()));
            }
            outcome
        })
    }

    /// Whether there is work in [`check`](Self::check) that is worth keeping.
    pub fn needs_proof(&self, item: ItemId) -> bool {
        self.without_proof(item).is_none() && !matches!(item, ItemId::Function(id) if self.is_inlined(id))
    }

    /// All that the outcome of an item that needs a proof depends on, besides the options.
    pub fn dependencies(&self, item: ItemId) -> Dependencies {
        Dependencies::of(self.unit, item.into(), self)
    }

    /// A rough guess at the work in an item's proof. Calls weigh most: they need entailments and derivations.
    pub fn weight(&self, item: ItemId) -> usize {
        const CALL: usize = 8;
        let mut weight = 0;
        if let ItemId::Function(id) = item
            && let Definition::Body(body) = &self.unit.program.functions[id].definition
        {
            walk_block(&body.block, &mut |node| match node {
                Node::Expr(Expr { kind: ExprKind::Call(..), .. }) => weight += CALL,
                Node::Stmt(_) => weight += 1,
                _ => {}
            });
        }
        weight
    }

    /// Whether `helper` is checked as a part of `caller`, and not on its own.
    pub fn is_inlined_into(&self, helper: ItemId, caller: ItemId) -> bool {
        matches!((helper, caller), (ItemId::Function(helper), ItemId::Function(caller)) if self.calls.is_inlined_into(self.unit, helper, caller))
    }

    /// Whether some body of the unit calls the function by name.
    pub fn is_called(&self, function: FunctionId) -> bool {
        self.calls.is_called(function)
    }

    /// Whether a call of the function may lead to one through a pointer or out of the unit.
    pub fn may_escape(&self, function: FunctionId) -> bool {
        self.calls.may_escape(function)
    }

    /// Says that another unit has a body for the function that [may escape](Self::may_escape), and so call
    /// back. Without that, neither the library nor an inline definition is taken to.
    pub fn let_escape(&mut self, function: FunctionId) {
        self.shared.take();
        Arc::make_mut(&mut self.calls).add_exit(function);
    }

    pub fn properties(&self, ty: TypeId) -> Vec<PropertyReport> {
        Property::ALL.into_iter().map(|property| self.shared().property(ty, property)).collect()
    }

    fn without_proof(&self, item: ItemId) -> Option<Outcome> {
        let Unit { program, specs, .. } = self.unit;
        match item {
            ItemId::Function(id) => {
                let function = &program.functions[id];
                let broken = specs.broken_contracts.get(&id).cloned().map(Outcome::of);
                let assumed = |reason| Outcome::assumed(&function.name, reason, function.span);
                // The run lists what has a caveat, such as a constructor.
                let unchecked = match program.caveat(&function.name) {
                    Some(_) => Status::Assumed,
                    None => Status::Skipped,
                };
                broken
                    .or_else(|| assumed_because(self.unit, id).map(assumed))
                    .or_else(|| self.is_unused_helper(id).then(|| Outcome::only(unchecked)))
            }
            ItemId::Lemma(id) => Outcome::of_trusted(&specs.lemmas[id]),
            ItemId::Type(id) => match &specs.types[id] {
                ty if ty.derives.is_empty() => Some(Outcome::only(Status::Verified)),
                ty => (!ty.has_cases()).then(|| Outcome::assumed(&ty.name, Reason::NoCases(id), ty.span)),
            },
            ItemId::Definition(_) | ItemId::Global(_) => None,
        }
    }

    fn is_unused_helper(&self, id: FunctionId) -> bool {
        let function = &self.unit.program.functions[id];
        self.unit.sources[function.span.file].path.extension().is_some_and(|extension| extension == "h")
            && function.is_static
            && !function.address_taken
            && !self.is_called(id)
            && !self.unit.specs.contracts.contains_key(&id)
    }

    fn prove(&self, item: ItemId) -> Outcome {
        match item {
            ItemId::Function(id) => self.prove_function(id),
            ItemId::Global(id) => {
                let global = &self.unit.program.globals[id];
                let mut executor = Executor::new(self.shared(), global.name.clone(), global.span);
                let checked = executor.verify_exported(id);
                Outcome::of_proof(executor, checked)
            }
            ItemId::Lemma(id) => self.shared().check_lemma(id),
            ItemId::Definition(id) => Outcome::of(self.shared().theory.function_errors(id)),
            ItemId::Type(id) => self.prove_derives(id),
        }
    }

    fn prove_derives(&self, id: TypeId) -> Outcome {
        let definition = &self.unit.specs.types[id];
        let failure = |(property, span): &(Property, Span)| {
            let report = self.shared().property(id, *property);
            let is_unconditional = report.condition.is_none() || *property > Property::Assoc;
            let reason = report
                .condition
                .map_or(report.detail, |condition| format!("it was proved only if {condition}"));
            let message = format!("`{}` could not be derived for `{}`", property.keyword(), definition.name);
            (!report.is_proved || !is_unconditional)
                .then(|| Diagnostic::error(Code::Property, *span, message).note(reason))
        };
        Outcome::of(definition.derives.iter().filter_map(failure).collect())
    }

    fn prove_function(&self, id: FunctionId) -> Outcome {
        let function = &self.unit.program.functions[id];
        let mut executor = Executor::new(self.shared(), function.name.clone(), function.span);
        let mut refusals = executor.refusals(id);
        refusals.extend(self.stand_in(id).and_then(|library| {
            Executor::new(self.shared(), function.name.clone(), function.span).disagreement(id, library)
        }));
        match &function.definition {
            Definition::Body(_) if refusals.is_empty() && self.is_inlined(id) => {
                Outcome::only(Status::Inlined)
            }
            Definition::Body(body) if refusals.is_empty() => {
                let checked = executor.verify_function(id, body);
                Outcome::of_proof(executor, checked)
            }
            _ => Outcome { status: Status::Unsupported, ..Outcome::of(refusals) },
        }
    }
}

impl Calls for Verifier<'_> {
    fn is_inlined(&self, function: FunctionId) -> bool {
        self.calls.is_inlined(self.unit, function)
    }

    fn stand_in(&self, id: FunctionId) -> Option<FunctionId> {
        let (program, function) = (&self.unit.program, &self.unit.program.functions[id]);
        let is_replaceable = program.caveat(&function.name) == Some(CaveatKind::LibraryName)
            && (function.address_taken || self.is_called(id))
            && is_folded(&function.name);
        let mut functions = program.functions.iter().take_while(|_| is_replaceable);
        let namesake = functions.find(|(other, it)| {
            (&it.name, &it.signature) == (&function.name, &function.signature)
                && has_builtin_contract(self.unit, *other)
        });
        namesake.map(|(library, _)| library)
    }

    fn may_return_to(&self, callee: Option<FunctionId>, caller: FunctionId) -> bool {
        self.calls.may_return_to(callee, caller)
    }
}

impl Shared<'_> {
    pub(crate) fn check_lemma(&self, id: LemmaId) -> Outcome {
        let lemma = &self.unit.specs.lemmas[id];
        if let Some(outcome) = Outcome::of_trusted(lemma) {
            return outcome;
        }
        if self.theory.is_pure_lemma(id) {
            return Outcome::of(self.theory.lemma_errors(id));
        }
        let mut executor = Executor::new(self, lemma.name.clone(), lemma.span);
        let checked = executor.verify_lemma(id);
        Outcome::of_proof(executor, checked)
    }
}

impl Outcome {
    fn of(diagnostics: Vec<Diagnostic>) -> Outcome {
        let errors = || diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let status =
            if errors().any(|error| matches!(error.code, Code::Syntax | Code::Type | Code::Unsupported)) {
                Status::Unsupported
            } else if errors().next().is_some() {
                Status::Failed
            } else {
                Status::Verified
            };
        Outcome { status, diagnostics, assumptions: Vec::new(), stats: Default::default(), trace: Vec::new() }
    }

    fn only(status: Status) -> Outcome {
        Outcome { status, ..Outcome::of(Vec::new()) }
    }

    fn assumed(name: &Name, reason: Reason, span: Span) -> Outcome {
        let assumptions = vec![Assumption { name: name.clone(), reason, span }];
        Outcome { assumptions, ..Outcome::only(Status::Assumed) }
    }

    fn of_trusted(lemma: &Lemma) -> Option<Outcome> {
        lemma.contract.is_trusted.then(|| Outcome::assumed(&lemma.name, Reason::Trusted, lemma.span))
    }

    fn of_proof(executor: Executor, checked: Checked<()>) -> Outcome {
        let Executor { logic, mut warnings, assumptions, .. } = executor;
        warnings.extend(checked.err().map(|error| *error));
        if let Some(error) = logic.prover.solver_error() {
            warnings.push(Diagnostic::error(
                Code::Internal,
                logic.span,
                format!("Z3 reported an error: {error}"),
            ));
        }
        let (stats, trace) = logic.finish();
        Outcome { assumptions, stats, trace, ..Outcome::of(warnings) }
    }
}

/// Whether gcc may compute a call of this function of the library itself.
fn is_folded(name: &str) -> bool {
    name.starts_with("str") || name.starts_with("mem") || matches!(name, "abs" | "labs" | "llabs")
}

/// Where the user speaks of a function: its name, or else the contract that they gave a library's.
fn user_span(unit: &Unit, id: FunctionId) -> Span {
    let declared = unit.program.functions[id].span;
    let broken = unit.specs.broken_contracts.get(&id).and_then(|errors| errors.first()?.span);
    let contract = unit.specs.contracts.get(&id).map(|contract| contract.span);
    if unit.sources[declared.file].origin == Origin::User {
        declared
    } else {
        broken.or(contract).unwrap_or(declared)
    }
}

/// Whether the function is the system's, not the user's.
pub(crate) fn is_library(unit: &Unit, id: FunctionId) -> bool {
    unit.sources[unit.program.functions[id].span.file].origin != Origin::User
        || has_builtin_contract(unit, id)
}

pub(crate) fn has_builtin_contract(unit: &Unit, id: FunctionId) -> bool {
    unit.specs
        .contracts
        .get(&id)
        .is_some_and(|contract| unit.sources[contract.span.file].origin == Origin::Builtin)
}

/// Why the function's contract is taken on trust, if it is.
pub(crate) fn assumed_because(unit: &Unit, id: FunctionId) -> Option<Reason> {
    let is_external = matches!(unit.program.functions[id].definition, Definition::External);
    match unit.specs.contracts.get(&id) {
        _ if has_builtin_contract(unit, id) => None,
        Some(contract) if contract.is_trusted => Some(Reason::Trusted),
        _ if is_external || is_library(unit, id) => Some(Reason::NoBody(id)),
        _ => None,
    }
}
