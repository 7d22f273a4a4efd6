//! Cutting an arrow before its last element (App. I), which lets a list be opened from its far end.
//!
//! ```text
//! x :: F(a → c), x ≠ []  ⟶  ∃b y z. z :: F(b → c) * y :: F(a → b) ∧ x = y ++ z ∧ len(z) = 1
//! ```

use sepal_kernel::{HeldId, Leaf, Scalar, Theorem, Ty};
use sepal_specs::{Property, RType, Term, TypeId, Var};

use super::Derived;
use super::module::Module;
use super::statement::{Statement, Use, refines};
use crate::entail::{Claim, same_definition};
use crate::{Attempt, Cause, Mode, Reasoner, Rule, ShowTy, State};

impl Reasoner<'_> {
    /// Absent unless the type's scalar is an arrow that can be cut before its last element.
    pub(crate) fn cut_law(&mut self, id: TypeId, types: &[RType]) -> Option<Theorem> {
        let module = self.module_of(id, types).filter(|module| module.is_plain_arrow())?;
        let (shared, coverage) = (self.shared, self.coverage(types));
        let derive = || shared.deriver_at(id, &coverage).derive_cut(id, &module).ok();
        shared.derivations.cuts.get(&shared.options, (id, coverage.clone()), derive)
    }

    /// Replaces a held atom that is not empty by its front and its last element. Gives the last.
    fn cut(&mut self, state: &mut State, id: HeldId, law: &Theorem) -> Attempt<HeldId> {
        let mode = Mode::of(state.atom(id).access);
        let parts = self.by_plain_law(state, law, &[id], &[], mode)?;
        parts.iter().rev().for_each(|part| self.hold(state, *part));
        Ok(parts[0])
    }

    /// The cases of a held arrow: empty, or with its last element unfolded.
    pub(crate) fn unfold_last(&mut self, state: State, id: HeldId, law: &Theorem) -> Attempt<Vec<State>> {
        let (held, mut cases) = (state.heap[&id].clone(), Vec::new());
        for (mut state, is_empty) in self.branch(state, &is_empty(&held.atom.value))? {
            if is_empty {
                cases.extend(self.unfold(state, id)?);
                continue;
            }
            let (last, mark) = (self.cut(&mut state, id, law)?, self.tick());
            self.note(Rule::Template(Property::Dist), |unit| {
                format!("cut the last element off `{}`", held.atom.ty.show(unit))
            });
            // What remains after the last element is empty, and says what the arrow's head is.
            for state in self.unfold(state, last)? {
                match smaller_atom(&state, mark, &held.atom.ty) {
                    Some(rest) => cases.extend(self.unfold(state, rest)?),
                    None => cases.push(state),
                }
            }
        }
        Ok(cases)
    }

    fn derive_cut(&mut self, id: TypeId, module: &Module) -> Derived<Theorem> {
        let at = self.generic_use(id);
        let Scalar::Arrow(tail, head) = module.scalar(&at.ty()) else {
            return Err("its scalar is no arrow".into());
        };
        let [x, y, z] = ["x", "front", "last"].map(|name| self.abstraction_of(name, &at));
        let middle: Vec<_> = head.iter().map(|term| self.fresh("middle", term.sort().clone())).collect();
        let terms: Vec<_> = middle.iter().map(Var::term).collect();
        let [front, last] = [Scalar::Arrow(tail, terms.clone()), Scalar::Arrow(terms, head)]
            .map(|scalar| Use::of(&module.with_scalar(&at.ty(), &scalar)));
        let statement = Statement::new(self.span)
            .given(&x, &at)
            .assuming(is_empty(&x.term()).negated())
            .ensures(&middle.iter().chain([&z]).collect::<Vec<_>>(), refines(&z.term(), &last))
            .ensures(&[&y], refines(&y.term(), &front))
            .showing(
                x.term().equals(&y.term().concat(&z.term())).and(&z.term().length().equals(&Term::int(1))),
            );
        self.by_cases(statement, |this, state, given, hypothesis| {
            let (whole, mut paths) = (state.atom(given.atoms[0]).atom.ty.clone(), Vec::new());
            for state in this.open_up(state, given.atoms[0])? {
                let Some(rest) = smaller_atom(&state, HeldId(0), &whole) else {
                    this.fail_if_reachable::<()>(state, Cause::Limit)?;
                    continue;
                };
                for (mut state, is_last) in
                    this.branch(state.clone(), &is_empty(&state.heap[&rest].atom.value))?
                {
                    let last = if is_last {
                        whole.clone()
                    } else {
                        let last = this.cut(&mut state, rest, hypothesis)?;
                        state.atom(last).atom.ty.clone()
                    };
                    let (Scalar::Arrow(start, _), mut names) = (module.scalar(&last), given.names.clone())
                    else {
                        continue;
                    };
                    names.bind_all(&middle, &start);
                    let claim = Claim { is_repeat: true, ..Claim::new(Mode::Take) };
                    paths.extend(this.conclude(
                        state,
                        &names,
                        (&hypothesis.contract().post, claim),
                        &|_| false,
                    )?);
                }
            }
            Ok(paths)
        })
    }
}

fn is_empty(sequence: &Term) -> Term {
    sequence.equals(&Scalar::zero_value(sequence.sort()))
}

/// An atom newer than `since` with the same definition as `like`.
fn smaller_atom(state: &State, since: HeldId, like: &Ty) -> Option<HeldId> {
    let is_alike = |ty: &Ty| matches!(ty.leaf, Leaf::Refines(..)) && same_definition(ty, like);
    state.heap.iter().find(|(id, held)| **id > since && is_alike(&held.atom.ty)).map(|(id, _)| *id)
}
