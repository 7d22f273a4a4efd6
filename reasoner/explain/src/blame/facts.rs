//! Where a fact that could not be proved might come from: an invariant, a callee, or the precondition.

use sepal_memmodel::diagnostic::Code;
use sepal_specs::survey::walk;
use sepal_specs::{Atom, Op, Term};

use super::Inquiry;
use super::edits::Keyword;
use super::notes::quoted;

impl Inquiry<'_, '_> {
    pub(super) fn advise_on_fact(&mut self, goal: &Term) {
        let mut unproved = goal.conjuncts();
        if unproved.len() > 1 {
            unproved.retain(|conjunct| !self.holds(conjunct));
        }
        let goal = &Term::all(unproved);
        if goal.as_bool().is_some() || self.failure.gave_up || self.bound_counters(goal) {
            return;
        }
        self.suspect_results(goal);
        let is_promise = matches!(self.error.code, Code::Postcondition | Code::Invariant | Code::Termination);
        if !self.exclude_wrapping(goal) && !is_promise {
            self.require_fact(goal);
        }
    }

    /// Makes the fact the caller's duty, unless this path contradicts it.
    pub(super) fn require_fact(&mut self, fact: &Term) {
        const WIDEST: usize = 80;
        let Some(naming) = self.names_in_contract(false) else { return };
        let text = naming.show(fact, self.unit);
        if naming.can_say(fact, self.unit) && text.len() <= WIDEST && !self.holds(&fact.negated()) {
            self.add_to_contract("if the caller must see to that", &[(Keyword::Requires, text)]);
        }
    }

    /// Says whether the goal would follow if a conversion or an unsigned operation in it did not wrap.
    fn exclude_wrapping(&mut self, goal: &Term) -> bool {
        let mut wrapped = Vec::new();
        goal.visit(&mut |term| {
            if let Some((Op::Wrap(int), [exact])) = term.as_app() {
                wrapped.push((*int, exact));
            }
        });
        for (int, exact) in wrapped.into_iter().take(3) {
            let mut bounds = exact.fits(int).conjuncts();
            bounds.retain(|bound| !self.holds(bound));
            let fits = Term::all(bounds);
            if !self.holds(&fits.negated()) && self.holds(&fits.implies(goal)) {
                self.note(format!("{} may wrap around as `{}`", quoted(self.show(exact)), int.name()));
                self.require_fact(&fits);
                return true;
            }
        }
        false
    }

    /// Points out a callee whose contract says nothing of the result that the goal is about.
    fn suspect_results(&mut self, goal: &Term) {
        for var in goal.free_vars() {
            let Some((callee, call)) = self.origin(&var.term()) else { continue };
            let mut is_described = self.unit.has_builtin_contract(callee);
            if let Some(contract) = self.unit.specs.contracts.get(&callee) {
                let is_result = |term: &Term| contract.result.as_ref().is_some_and(|it| term.mentions(it.id));
                walk(&contract.post, &mut |atom| {
                    is_described |= !matches!(atom, Atom::Pure(fact) if !is_result(fact));
                });
            }
            if !is_described && !self.logic.shared.calls.is_inlined(self.unit, callee) {
                let name = &self.unit.program.functions[callee].name;
                self.label(call, "nothing is known of what this returns");
                return self.help(format!(
                    "a caller sees only the contract of `{name}`: say in its `ensures` what `result` is"
                ));
            }
        }
    }
}
