//! The reasoner's entry point: which items a unit has, and the verdict on each.

mod grounds;

use std::sync::{Arc, OnceLock};

use sepal_kernel::{Kernel, assumed_because, conversions_behind};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Definition, Expr, ExprKind, FunctionId, GlobalId};
use sepal_memmodel::source::{Name, Origin, Span};
use sepal_memmodel::walk::{Node, walk_block};
use sepal_search::{Guide, Shared};
use sepal_specs::{CallGraph, Calls, Dependencies, LemmaId, Property, TypeId, Unit};

use self::grounds::entity_of;
use crate::blame::{fault_of_sepal, refused};
use crate::trial::Trial;
use crate::{Item, ItemId, Options, Outcome, PropertyReport, Reason, Status};

/// Checks the items of one unit, in any order and from any threads, each with a stack of 256 MB.
pub struct Verifier<'u> {
    unit: &'u Unit,
    options: Options,
    calls: Arc<CallGraph>,
    /// Made for the first proof. A run from the cache needs it only to seal the types that derive nothing.
    shared: OnceLock<Shared<'u>>,
}

impl<'u> Verifier<'u> {
    pub fn new(unit: &'u Unit, options: Options) -> Self {
        Self { unit, options, calls: Arc::new(CallGraph::new(unit)), shared: OnceLock::new() }
    }

    fn shared(&self) -> &Shared<'u> {
        self.shared.get_or_init(|| Shared::new(self.unit, self.options.clone(), self.calls.clone()))
    }

    /// The items of the user's files, in source order.
    pub fn items(&self) -> Vec<Item> {
        let (unit, specs) = (self.unit, &self.unit.specs);
        let item = |id, name: &Name, span: Span| Item { id, name: name.clone(), span };
        let has_verdict = |id: &FunctionId| {
            !matches!(unit.program.functions[*id].definition, Definition::External)
                || (specs.contracts.contains_key(id) && !unit.has_builtin_contract(*id))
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
            outcome.assumptions = self.less_grounds(item, outcome.assumptions);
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
        self.without_proof(item).is_none()
            && match item {
                ItemId::Function(id) => !self.is_inlined(id),
                ItemId::Type(id) => !self.unit.specs.types[id].derives.is_empty(),
                ItemId::Lemma(_) | ItemId::Definition(_) | ItemId::Global(_) => true,
            }
    }

    /// All that the outcome of an item that needs a proof depends on, besides the options.
    pub fn dependencies(&self, item: ItemId) -> Dependencies {
        Dependencies::of(self.unit, entity_of(item), self)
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
                let broken = specs.broken_contracts.get(&id).cloned().map(Outcome::failed);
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
            ItemId::Lemma(id) => {
                let lemma = &specs.lemmas[id];
                lemma.contract.is_trusted.then(|| Outcome::assumed(&lemma.name, Reason::Trusted, lemma.span))
            }
            ItemId::Type(id) => {
                let ty = &specs.types[id];
                let is_promise = !ty.derives.is_empty() && !ty.has_cases();
                is_promise.then(|| Outcome::assumed(&ty.name, Reason::NoCases(id), ty.span))
            }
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
                let mut trial = Trial::new(self.shared(), &global.name, global.span);
                let checked = trial.verify_global(id);
                trial.outcome(checked)
            }
            ItemId::Lemma(id) => self.prove_lemma(id),
            ItemId::Definition(id) => {
                self.kernel().verify_definition(id).map_or_else(Outcome::failed, Outcome::proved)
            }
            ItemId::Type(id) => self.prove_type(id),
        }
    }

    /// For what needs no search.
    fn kernel(&self) -> Kernel<'_> {
        Kernel::new(&self.shared().theory, &self.calls)
    }

    fn prove_lemma(&self, id: LemmaId) -> Outcome {
        let (lemma, kernel) = (&self.unit.specs.lemmas[id], self.kernel());
        let Some(given) = kernel.given_lemma(id) else {
            let mut trial = Trial::new(self.shared(), &lemma.name, lemma.span);
            let checked = trial.verify_lemma(id);
            return trial.outcome(checked);
        };
        let sealed = given.and_then(|theorem| {
            kernel.seal_lemma(&theorem).map_err(|refusal| vec![refused(self.unit, &refusal, lemma.span)])
        });
        sealed.map_or_else(Outcome::failed, Outcome::proved)
    }

    fn prove_type(&self, id: TypeId) -> Outcome {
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
        let errors: Vec<_> = definition.derives.iter().filter_map(failure).collect();
        if !errors.is_empty() {
            return Outcome::failed(errors);
        }
        self.shared().seal_type(id).map(Outcome::proved).unwrap_or_else(|| {
            let message = format!("the kernel refused the laws that were derived for `{}`", definition.name);
            Outcome::failed(vec![fault_of_sepal(definition.span, message)])
        })
    }

    fn prove_function(&self, id: FunctionId) -> Outcome {
        let function = &self.unit.program.functions[id];
        let mut guide = Guide::new(self.shared(), function.span, ());
        let kernel = guide.logic.kernel.clone();
        let mut refusals = kernel.refusals(id);
        refusals.extend(kernel.disagreement(id, &mut guide));
        if !refusals.is_empty() || !matches!(function.definition, Definition::Body(_)) {
            return Outcome { diagnostics: refusals, ..Outcome::only(Status::Unsupported) };
        } else if self.is_inlined(id) {
            return Outcome::only(Status::Inlined);
        }
        let mut trial = Trial::new(self.shared(), &function.name, function.span);
        let checked = trial.verify_function(id);
        trial.outcome(checked)
    }
}

impl Calls for Verifier<'_> {
    fn is_inlined(&self, function: FunctionId) -> bool {
        self.calls.is_inlined(self.unit, function)
    }

    fn stand_in(&self, id: FunctionId) -> Option<FunctionId> {
        self.calls.stand_in(self.unit, id)
    }

    fn may_return_to(&self, callee: Option<FunctionId>, caller: FunctionId) -> bool {
        self.calls.may_return_to(callee, caller)
    }
}

/// Whether other units can get callbacks from the global. No function of its own unit need name it, so
/// it is checked as an item of its own.
fn exports_callbacks(unit: &Unit, id: GlobalId) -> bool {
    !unit.program.globals[id].is_static && !conversions_behind(unit, [id].into()).is_empty()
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
