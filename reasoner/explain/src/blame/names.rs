//! Which name each symbol goes by: in a message, and in a clause that is suggested.

use std::collections::{BTreeMap, BTreeSet};

use sepal_kernel::{Content, Heap, Leaf, Slot, parts};
use sepal_memmodel::ir::{Body, LocalId};
use sepal_memmodel::source::{Name, Span};
use sepal_prover::Facts;
use sepal_search::{Cause, ShowTy};
use sepal_specs::{Contract, Op, Sort, Subst, Term, Unit, Var, VarId};

use super::history::LoopEntry;
use super::{Before, Inquiry};
use crate::binders::{binders, bound_by, bound_in_ghosts};
use crate::naming::{Naming, is_identifier};

/// A longer text is no help as a name.
const LONGEST_NAME: usize = 40;
/// Older facts are not looked at.
const RECENT_FACTS: usize = 500;

impl<'a> Inquiry<'_, 'a> {
    /// Different symbols get different names, and those of the cause get the first choice.
    pub(super) fn names_in_message(&self) -> Naming {
        let (unit, before, state) = (self.unit, &self.before, &self.failure.state);
        let (mut naming, binders) = (Naming::strict(unit), binders(&unit.specs));
        let symbols = symbols_in(before, &terms_of(&self.failure.cause));
        self.name_parameters(&mut naming);
        if let Some(body) = self.running() {
            name_bound(&mut naming, state.names(), &self.less_running_annotation(binders.clone()));
            name_locals(&mut naming, body, state.locals());
        }
        for var in &symbols {
            let ended = || self.history.holders(&var.term()).last().map(|(_, local)| &local.name);
            match self.history.naming.get(var) {
                _ if var.name.starts_with('&') => naming.suggest(&var.term(), var.name.clone()),
                Some(name) => naming.claim(&var.term(), name),
                None => ended().into_iter().for_each(|name| naming.claim(&var.term(), name)),
            }
        }
        self.history.result.iter().for_each(|result| naming.claim(result, "result"));
        name_by_place(&mut naming, &before.heap, unit, Naming::define);
        for var in &symbols {
            let call = self.history.call_of(&var.term());
            call.into_iter().for_each(|call| naming.claim(&var.term(), &call_text(call, unit)));
        }
        name_by_place(&mut naming, &before.heap, unit, Naming::define);
        name_by_equation(&mut naming, &self.before.facts, unit);
        if let Some(subject) = &self.history.subject {
            name_by_place(&mut naming, &subject.heap, unit, Naming::claim);
        }
        // `old` means "at entry", so a later value gets the name of its place only if that is free.
        let unless_taken = |naming: &mut Naming, value: &Term, name: &str| {
            if value.as_var().is_some_and(|var| naming.get(var).is_none()) {
                naming.define(value, name);
            }
        };
        before.earlier.iter().for_each(|heap| name_by_place(&mut naming, heap, unit, unless_taken));
        let locals = self.running().into_iter().flat_map(|body| body.locals.iter());
        let written: BTreeSet<_> = binders.values().chain(locals.map(|(_, local)| &local.name)).collect();
        for var in symbols.iter().filter(|var| written.contains(&var.name)) {
            naming.claim(&var.term(), &var.name);
        }
        naming
    }

    /// Absent in a lemma, and in a global's initialiser.
    fn running(&self) -> Option<&'a Body> {
        self.setback.stack.last().map(|activation| activation.body)
    }

    /// An annotation's names count from its end on: until then, the code's own names say more.
    fn less_running_annotation(&self, mut binders: BTreeMap<VarId, Name>) -> BTreeMap<VarId, Name> {
        let mut own = Vec::new();
        bound_in_ghosts(self.history.annotation.unwrap_or_default(), &mut own);
        binders.retain(|id, _| own.iter().all(|var| var.id != *id));
        binders
    }

    fn name_parameters(&self, naming: &mut Naming) {
        let Some(subject) = &self.history.subject else { return };
        let is_running = self.running().is_some_and(|body| std::ptr::eq(body, subject.body));
        for (id, argument) in subject.body.parameters.iter().zip(&subject.arguments) {
            let name = &subject.body.locals[*id].name;
            let is_changed = match self.failure.state.locals().get(id).filter(|_| is_running) {
                Some(Slot::Register { value, .. }) => value != argument,
                _ => argument
                    .as_var()
                    .and_then(|var| self.history.naming.get(var))
                    .is_some_and(|it| it.starts_with("old(")),
            };
            naming.claim(argument, &if is_changed { format!("old({name})") } else { name.to_string() });
        }
    }

    pub(super) fn contract(&self) -> Option<&'a Contract> {
        self.unit.specs.contracts.get(&self.history.subject.as_ref()?.id)
    }

    /// The names that the function's contract can use; in `ensures`, also `result`.
    pub(super) fn names_in_contract(&self, has_result: bool) -> Option<Naming> {
        let (unit, subject, contract) = (self.unit, self.history.subject.as_ref()?, self.contract());
        let mut naming = Naming::strict(unit);
        for (index, (id, argument)) in subject.body.parameters.iter().zip(&subject.arguments).enumerate() {
            match contract.and_then(|contract| contract.parameters.get(index)) {
                Some(var)
                    if var.name.starts_with("argument") && var.name != subject.body.locals[*id].name => {}
                Some(var) => naming.claim(argument, &var.name),
                None => naming.claim(argument, &subject.body.locals[*id].name),
            }
        }
        let mut bound = Vec::new();
        contract.iter().flat_map(|it| &it.pre).for_each(|clause| bound_by(&clause.assertion, &mut bound));
        for var in bound {
            self.failure
                .state
                .names()
                .get(var.id)
                .into_iter()
                .for_each(|value| naming.claim(value, &var.name));
        }
        self.history.result.iter().filter(|_| has_result).for_each(|result| naming.claim(result, "result"));
        name_by_equation(&mut naming, &self.before.facts, unit);
        Some(naming)
    }

    /// The names that a loop's invariant can use for values that the loop doesn't change.
    pub(super) fn names_at_loop(&self, entry: &LoopEntry) -> Naming {
        let mut naming = Naming::strict(self.unit);
        let unchanged = entry.before.locals().iter().filter(|(id, _)| entry.change_of(**id).is_none());
        name_locals(&mut naming, entry.body, unchanged);
        let (binders, bound) = (binders(&self.unit.specs), Vec::from_iter(entry.before.names().bindings()));
        for (id, value) in bound.into_iter().rev() {
            binders.get(&id).into_iter().for_each(|name| naming.define(value, name));
        }
        for subject in self.history.subject.iter().filter(|subject| std::ptr::eq(subject.body, entry.body)) {
            for (id, argument) in subject.body.parameters.iter().zip(&subject.arguments) {
                naming.define(argument, &format!("old({})", subject.body.locals[*id].name));
            }
        }
        naming
    }
}

fn terms_of(cause: &Cause) -> Vec<&Term> {
    match cause {
        Cause::Missing(ty) => ty.terms(),
        Cause::Leak(types) => types.iter().flat_map(|ty| ty.terms()).collect(),
        Cause::Unproved(goal) => vec![goal],
        Cause::Differs { ty, found, wanted } => [vec![wanted, found], ty.terms()].concat(),
        Cause::Unbounded(_) | Cause::Limit | Cause::Refused(_) => Vec::new(),
    }
}

/// The symbols that a message may show, the likeliest first.
fn symbols_in(before: &Before, mentioned: &[&Term]) -> Vec<Var> {
    let held: Vec<_> = before.heap.values().collect();
    let atoms = held.iter().rev().flat_map(|held| held.atom.ty.terms().into_iter().chain([&held.atom.value]));
    let earlier = before.earlier.last().into_iter().flat_map(Heap::values);
    let terms = (mentioned.iter().copied().chain(atoms))
        .chain(earlier.flat_map(|held| held.atom.ty.terms()))
        .chain(before.facts.iter().take(RECENT_FACTS));
    let mut seen = BTreeSet::new();
    terms.flat_map(Term::free_vars).filter(|var| seen.insert(var.id)).collect()
}

/// A later annotation's name hides an earlier one's.
fn name_bound(naming: &mut Naming, names: &Subst, binders: &BTreeMap<VarId, Name>) {
    let mut bound: Vec<_> =
        names.bindings().filter_map(|(id, value)| Some((binders.get(&id)?, value))).collect();
    bound.reverse();
    bound.sort_by_key(|(name, value)| value.as_var().is_none_or(|var| var.name != **name));
    bound.into_iter().for_each(|(name, value)| naming.claim(value, name));
}

fn name_locals<'s>(
    naming: &mut Naming,
    body: &Body,
    slots: impl IntoIterator<Item = (&'s LocalId, &'s Slot)>,
) {
    let mut values = Vec::new();
    for (id, slot) in slots {
        let Some(local) = body.locals.get(*id).filter(|local| is_identifier(&local.name)) else { continue };
        match slot {
            Slot::Memory { address, .. } => naming.suggest(address, format!("&{}", local.name)),
            Slot::Register { value, is_initialised } if !is_initialised.is_false() => {
                values.push((&local.name, value))
            }
            Slot::Register { .. } => {}
        }
    }
    values.sort_by_key(|(name, value)| value.as_var().is_none_or(|var| var.name != **name));
    values.into_iter().for_each(|(name, value)| naming.define(value, name));
}

/// Calls a value after the place that holds it, as in `p->next->next`.
fn name_by_place(naming: &mut Naming, heap: &Heap, unit: &Unit, give: fn(&mut Naming, &Term, &str)) {
    let mut cells = parts(heap);
    cells.retain(|part| {
        let ty = &part.held.atom.ty;
        matches!(ty.leaf, Leaf::Cell(_, Content::Value)) && !ty.has_container()
    });
    loop {
        let count = cells.len();
        cells.retain(|part| {
            let ty = part.held.atom.ty.unshared();
            let is_named = ty.terms().into_iter().all(|term| naming.can_say(term, unit));
            let place = is_named.then(|| naming.ty(&ty).show(unit)).filter(|it| it.len() <= LONGEST_NAME);
            place.into_iter().for_each(|place| give(naming, &part.held.atom.value, &place));
            !is_named
        });
        if cells.len() == count {
            return;
        }
    }
}

/// Calls a value after the part of another that it is known to be, as `xs` in `l == [x] ++ xs`.
fn name_by_equation(naming: &mut Naming, facts: &Facts, unit: &Unit) {
    fn visit(naming: &mut Naming, fact: &Term, unit: &Unit) {
        match fact.as_app() {
            Some((Op::And, facts)) => facts.iter().for_each(|fact| visit(naming, fact, unit)),
            // What holds of a type's case is about symbols of that case alone.
            Some((Op::Implies, [case, fact]))
                if case.free_vars().iter().all(|var| var.sort == Sort::Bool) =>
            {
                visit(naming, fact, unit)
            }
            Some((Op::Eq, [left, right])) => {
                for (whole, pattern) in [(left, right), (right, left)] {
                    if whole.var_limit() > 0 && naming.can_say(whole, unit) {
                        name_parts(naming, &unit.show_operand(&naming.term(whole)), pattern, unit);
                    }
                }
            }
            _ => {}
        }
    }
    let recent: Vec<_> = facts.iter().take(RECENT_FACTS).collect();
    recent.into_iter().rev().for_each(|fact| visit(naming, fact, unit));
}

fn name_parts(naming: &mut Naming, whole: &str, pattern: &Term, unit: &Unit) {
    if whole.len() > LONGEST_NAME {
        return;
    }
    let mut part = |suffix: String, part: &Term| name_parts(naming, &format!("{whole}{suffix}"), part, unit);
    match (pattern.as_app(), pattern.sort()) {
        (None, _) => naming.suggest(pattern, whole),
        (Some((Op::Construct(id), values)), _) => {
            let fields = unit.specs.constructor(*id).fields.iter().zip(values);
            fields.for_each(|((name, _), value)| part(format!(".{name}"), value));
        }
        (Some((Op::Record, values)), Sort::Record(fields)) => {
            fields.iter().zip(values).for_each(|((name, _), value)| part(format!(".{name}"), value));
        }
        (Some((Op::Concat, [first, rest])), _) => {
            let Some((Op::SeqLit, elements)) = first.as_app() else { return };
            elements.iter().enumerate().for_each(|(index, element)| part(format!("[{index}]"), element));
            part(format!("[{}..len({whole})]", elements.len()), rest);
        }
        _ => {}
    }
}

/// A call as it is written, or without its arguments if they are long.
pub(super) fn call_text(call: Span, unit: &Unit) -> String {
    let text = unit.sources.snippet(call);
    match text.split_once('(') {
        Some((callee, _)) if text.len() > LONGEST_NAME || text.contains('\n') => format!("{callee}(...)"),
        _ => text.to_owned(),
    }
}
