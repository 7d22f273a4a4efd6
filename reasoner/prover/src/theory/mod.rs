//! The spec functions and pure lemmas of a unit.
//!
//! Each is checked when first needed, and may need others in turn. That can't deadlock or go in a
//! circle: a group of functions needs only groups that it calls, and a lemma needs only functions
//! and lemmas that come before it in `order`.

mod functions;
mod graph;
mod lemmas;
mod mappers;
mod termination;

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};

use elsa::sync::FrozenMap;
use functions::Checked;
use graph::Graph;
pub use mappers::is_recursive as is_recursive_datatype;
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::source::{Origin, Span};
use sepal_specs::{LemmaId, SpecFunctionId, Term, Unit, Var};

use super::Prover;
use super::definitions::{Definitions, callee, calls};
use crate::Options;

/// The spec functions and pure lemmas of a unit, each checked once, when it is first needed.
pub struct Theory<'u> {
    pub(super) unit: &'u Unit,
    pub(super) options: Options,
    trusts_builtins: bool,
    timed_out: AtomicBool,
    calls: Graph,
    uses: Graph,
    /// The lemmas in source order, except that each follows those it uses.
    order: Vec<usize>,
    is_pure: Vec<bool>,
    /// Filled for the first function of each group of mutually recursive ones.
    functions: Vec<OnceLock<Checked>>,
    lemmas: Vec<OnceLock<Vec<Diagnostic>>>,
    made: FrozenMap<SpecFunctionId, Box<mappers::Made>>,
    serial: u64,
}

impl<'u> Theory<'u> {
    /// The built-in definitions and lemmas are taken on trust; the tests check them.
    pub fn new(unit: &'u Unit, options: Options) -> Self {
        static MADE_SO_FAR: AtomicU64 = AtomicU64::new(0);
        let specs = &unit.specs;
        let calls = Graph::new(specs.functions.iter().map(|(_, function)| {
            let terms = function.body.iter().chain(function.decreases.iter().map(|measure| &measure.term));
            terms.flat_map(calls).filter_map(|call| Some(callee(&call)?.0 as usize)).collect()
        }));
        let uses = Graph::new(specs.lemmas.iter().map(|(_, lemma)| lemmas::used_by(lemma)));
        let is_pure_itself: Vec<_> = specs.lemmas.iter().map(|(_, lemma)| lemmas::is_pure(lemma)).collect();
        let is_pure = |at| is_pure_itself[at] && uses.reachable(at).iter().all(|&used| is_pure_itself[used]);
        Theory {
            unit,
            options,
            trusts_builtins: true,
            timed_out: AtomicBool::new(false),
            order: specs.lemma_order().iter().map(|id| id.0 as usize).collect(),
            is_pure: (0..specs.lemmas.len()).map(is_pure).collect(),
            calls,
            uses,
            made: FrozenMap::new(),
            serial: MADE_SO_FAR.fetch_add(1, Ordering::Relaxed),
            functions: specs.functions.iter().map(|_| OnceLock::new()).collect(),
            lemmas: specs.lemmas.iter().map(|_| OnceLock::new()).collect(),
        }
    }

    /// A theory that checks the built-in definitions and lemmas like any others.
    pub fn distrusting_builtins(unit: &'u Unit, options: Options) -> Self {
        Theory { trusts_builtins: false, ..Theory::new(unit, options) }
    }

    pub fn unit(&self) -> &'u Unit {
        self.unit
    }

    /// A number that no other theory of this process has.
    pub fn serial(&self) -> u64 {
        self.serial
    }

    /// Why the definition gives no facts; empty if it is accepted.
    pub fn function_errors(&self, id: SpecFunctionId) -> Vec<Diagnostic> {
        self.checked(id).errors_of(id)
    }

    /// Whether the lemma's contract and body have only `Atom::Pure` and `Atom::If`, and use only such lemmas.
    pub fn is_pure_lemma(&self, id: LemmaId) -> bool {
        self.is_pure[id.0 as usize]
    }

    /// Why a pure lemma gives no facts; empty if it is proved.
    pub fn lemma_errors(&self, id: LemmaId) -> Vec<Diagnostic> {
        self.checked_lemma(id).to_vec()
    }

    /// A prover that knows the accepted definitions and the proved pure `auto` lemmas.
    pub fn prover(&self) -> Prover<'_> {
        Prover::new(Definitions::new(self, Vec::new(), usize::MAX))
    }

    /// Whether the clock, and not the rlimit, has ended some query about the unit.
    pub fn has_timed_out(&self) -> bool {
        self.timed_out.load(Ordering::Relaxed)
    }

    pub(super) fn note_timeout(&self) {
        self.timed_out.store(true, Ordering::Relaxed);
    }

    fn is_trusted(&self, span: Span) -> bool {
        self.trusts_builtins
            && self.unit.sources.get(span.file).is_some_and(|file| file.origin == Origin::Builtin)
    }

    pub(super) fn is_recursive(&self, id: SpecFunctionId) -> bool {
        self.calls.reachable(id.0 as usize).contains(&(id.0 as usize))
    }

    pub(super) fn checked(&self, id: SpecFunctionId) -> &Checked {
        let group = self.calls.component(id.0 as usize);
        let ids = || group.iter().map(|&at| SpecFunctionId(at as u32)).collect();
        self.functions[group[0]]
            .get_or_init(|| if self.is_recursive(id) { self.check_group(ids()) } else { Checked::default() })
    }

    fn checked_lemma(&self, id: LemmaId) -> &[Diagnostic] {
        self.lemmas[id.0 as usize].get_or_init(|| self.check_lemma(id))
    }

    pub(super) fn holds(&self, id: LemmaId) -> bool {
        self.checked_lemma(id).is_empty()
    }

    /// The pure `auto` lemmas among the first `limit`, proved or not: variables and statement.
    pub(super) fn auto_lemmas(&self, limit: usize) -> impl Iterator<Item = (LemmaId, Vec<Var>, Term)> {
        let ids = self.order.iter().take(limit).map(|&at| LemmaId(at as u32));
        ids.filter(|&id| self.unit.specs.lemmas[id].is_auto && self.is_pure_lemma(id)).map(|id| {
            let statement = lemmas::Statement::of(&self.unit.specs.lemmas[id].contract);
            (
                id,
                [statement.parameters, statement.bound].concat(),
                statement.premise.implies(&statement.conclusion),
            )
        })
    }
}
