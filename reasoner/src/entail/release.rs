//! Transforming to `emp` (Fig. 6): what can't is a leak.

use sepal_specs::{Property, Term};

use crate::Rule;
use crate::algebra::{Atom, Leaf, Operator};
use crate::context::{Attempt, Cause, Reasoner};
use crate::state::{Access, Held, State};

impl Reasoner<'_> {
    /// Proves that the state owns nothing.
    pub(crate) fn release_all(&mut self, state: State) -> Attempt<()> {
        let (mut leaked, mut is_certain) = (Vec::new(), false);
        for held in state.heap.values().filter(|held| held.access.is_owned() && !held.is_pure) {
            let (assumed, is_empty) = self.emptiness(state.clone(), held);
            let gave_up = match is_empty.is_false() {
                true => Some(false),
                false => self.oblige(assumed, &is_empty).err().map(|failure| failure.gave_up),
            };
            if let Some(gave_up) = gave_up {
                is_certain |= !gave_up;
                leaked.push(held.atom.ty.clone());
            } else {
                let property = if held.atom.ty.has_container() { Property::Zero } else { Property::Empty };
                self.note(Rule::Template(property), |unit| {
                    format!("`{}` owns nothing", held.atom.ty.show(unit))
                });
            }
        }
        if leaked.is_empty() {
            Ok(())
        } else {
            self.fail_if_reachable::<()>(state, Cause::Leak(leaked)).map(drop).map_err(|mut failure| {
                failure.gave_up = !is_certain;
                failure
            })
        }
    }

    /// A condition under which the atom is `emp`, and the state to prove it in.
    fn emptiness(&mut self, mut state: State, held: &Held) -> (State, Term) {
        let ty = &held.atom.ty;
        let (Leaf::Refines(..), Some(depth)) = (&ty.leaf, ty.ops.iter().position(Operator::is_container))
        else {
            return (state, is_empty(held));
        };
        let op = &ty.ops[depth];
        let Some(element) = op.element(|sort| self.fresh("k", sort)) else { return (state, is_empty(held)) };
        let key = element.key.term();
        state = State::of_facts(&state.facts.with(element.keys.contains(&key)));
        let atom =
            Atom { ty: op.inner_at(&ty.suffix(depth + 1), &element.point), value: held.atom.value.at(&key) };
        self.hold(&mut state, atom, Access::OWNED);
        let all = Term::all(state.heap.values().map(|held| is_empty(held)));
        // The goal is never evidently false, since there may be no element at all.
        let goal = element.keys.contains(&key).implies(&all);
        (State::of_facts(&state.facts), goal)
    }
}

/// A condition under which the atom owns nothing.
pub(crate) fn is_empty(held: &Held) -> Term {
    match &held.cases {
        _ if held.is_pure => Term::bool(true),
        Some(cases) => Term::any(
            cases
                .iter()
                .map(|case| case.selector.and(&Term::all(case.parts.iter().map(|part| is_empty(part))))),
        ),
        None => held.atom.ty.is_zero(),
    }
}
