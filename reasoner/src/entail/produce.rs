//! Adding an assertion to a state: its binders become symbols (`S∃`), and its pure parts facts.

use sepal_specs::{self as specs, Conjunct, RType, Subst, Term};

use super::resource::{unshare, walk};
use crate::algebra::Atom;
use crate::context::Reasoner;
use crate::state::{Access, Paths, State};

/// How an assertion's atoms are to be held.
#[derive(Clone, Copy)]
pub(super) struct Grant<'a> {
    pub access: Access,
    pub scale: Option<&'a Term>,
    /// The types whose cases are being worked out.
    pub enclosing: &'a [RType],
}

impl Reasoner<'_> {
    pub(crate) fn produce(
        &mut self,
        state: State,
        names: Subst,
        assertion: &[Conjunct],
        access: Access,
    ) -> Paths<Subst> {
        self.grant(state, names, assertion, Grant { access, scale: None, enclosing: &[] })
    }

    pub(super) fn grant(
        &mut self,
        state: State,
        names: Subst,
        assertion: &[Conjunct],
        grant: Grant,
    ) -> Paths<Subst> {
        let mut paths = vec![(state, names)];
        for conjunct in assertion {
            paths = paths
                .into_iter()
                .flat_map(|(state, names)| self.grant_conjunct(state, names, conjunct, grant))
                .collect();
        }
        paths
    }

    fn grant_conjunct(
        &mut self,
        mut state: State,
        mut names: Subst,
        conjunct: &Conjunct,
        grant: Grant,
    ) -> Paths<Subst> {
        for var in &conjunct.binds {
            let symbol = self.symbol(var.name.clone(), names.sort(&var.sort));
            names.bind(var, symbol);
        }
        if let Some(resource) = self.resource(&conjunct.atom, &names, grant.scale) {
            let atom = match resource.value {
                Some(value) => Atom { ty: resource.ty, value },
                None => Atom::any(resource.ty, self.unit),
            };
            let implied = self.implied_facts(&atom);
            state.assume(Term::all([resource.condition, resource.bounds, implied]));
            self.hold_inside(&mut state, atom, grant.access, grant.enclosing);
            return vec![(state, names)];
        }
        let (atom, scale, is_proper) = unshare(&conjunct.atom, &names, grant.scale);
        state.assume(is_proper);
        if let Some(fact) = as_pure(atom) {
            let fact = names.term(&fact);
            return if fact.is_false() { Vec::new() } else { vec![(state.assuming(fact), names)] };
        }
        let specs::Atom::If { condition, then, otherwise } = atom else {
            unreachable!("the other atoms are resources")
        };
        let mut paths = Vec::new();
        for (state, is_true) in self.branch(state, &names.term(condition)) {
            let (taken, skipped) = if is_true { (then, otherwise) } else { (otherwise, then) };
            let mut names = names.clone();
            self.bind_arbitrarily(&mut names, skipped);
            paths.extend(self.grant(state, names, taken, Grant { scale: scale.as_ref(), ..grant }));
        }
        paths
    }

    /// Gives the names that a skipped branch would have bound values of which nothing is known.
    pub(super) fn bind_arbitrarily(&mut self, names: &mut Subst, skipped: &[Conjunct]) {
        let mut binders: Vec<_> = skipped.iter().flat_map(|conjunct| &conjunct.binds).collect();
        walk(skipped, &mut |atom| {
            if let specs::Atom::If { then, otherwise, .. } = atom {
                binders.extend(then.iter().chain(otherwise).flat_map(|conjunct| &conjunct.binds));
            }
        });
        for var in binders {
            let symbol = self.symbol(var.name.clone(), names.sort(&var.sort));
            names.bind(var, symbol);
        }
    }
}

/// The atom as one formula, if it owns nothing and binds nothing inside.
pub(super) fn as_pure(atom: &specs::Atom) -> Option<Term> {
    let all = |assertion: &[Conjunct]| {
        let facts =
            assertion.iter().map(|conjunct| as_pure(&conjunct.atom).filter(|_| conjunct.binds.is_empty()));
        facts.collect::<Option<Vec<_>>>().map(Term::all)
    };
    match atom {
        specs::Atom::Pure(fact) => Some(fact.clone()),
        specs::Atom::If { condition, then, otherwise } => {
            Some(condition.implies(&all(then)?).and(&condition.negated().implies(&all(otherwise)?)))
        }
        _ => None,
    }
}
