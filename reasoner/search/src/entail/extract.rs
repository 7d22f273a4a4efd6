//! bi-EP (Fig. 7): taking one type out of a whole state.
//!
//! The solver is asked about each atom that could be related (`∗L`), and what it reports missing is
//! taken from the rest. Where no atom will do, the state is opened up or split, and the search repeats.

use sepal_kernel::{Content, Held, HeldId, Law, Leaf, Refusal, Ty, for_paths, map_paths, parts};
use sepal_prover::budget::{Activity, Doing};
use sepal_specs::{Op, Property, RType, Sort, Term};

use super::hold::unit_law;
use super::sources::{serves, source_of};
use crate::algebra::Algebra;
use crate::{Attempt, Cause, Mode, Paths, Reasoner, Rule, ShowTy, State, TyExt};

/// In each case, an atom of the target's memory that is out of sight: owned for `Mode::Take`, else a view.
pub(crate) type Extraction = Attempt<Paths<HeldId>>;

/// Demands inside one another. Long concrete structures need many; a runaway search is cut off by forks.
const DEEPEST: u32 = 600;
const MOST_FORKS: u32 = 8;
/// Chasing a structure of unknown size further than this would need induction.
const MOST_GUESSES: u32 = 2;

/// One demand, and what the strategies that have passed on it have to tell the later ones.
pub(super) struct Quest<'q> {
    pub state: &'q State,
    pub target: &'q Ty,
    pub mode: Mode,
    /// Deciding this condition would help.
    pub open: Option<Term>,
    /// The case of the target's type that must not be folded this time.
    pub refused: Option<usize>,
}

impl<'q> Quest<'q> {
    pub fn demand(&self) -> (&'q State, &'q Ty, Mode) {
        (self.state, self.target, self.mode)
    }
}

/// Passes, or has the last word on a demand.
type Strategy<'a> = fn(&mut Reasoner<'a>, &mut Quest) -> Option<Extraction>;

impl<'a> Reasoner<'a> {
    /// For memory, a `freeable` or an iterated `∗`, in order.
    const FOR_MEMORY: &'a [Strategy<'a>] = &[
        Self::as_held,
        Self::as_empty,
        Self::at_own_root,
        Self::as_characters,
        Self::retype_fresh_block,
        Self::at_other_root,
        Self::in_iteration,
        Self::by_lemma,
        Self::by_deciding,
        Self::retype,
        Self::switch_member,
        Self::at_far_end,
        Self::point_by_point,
        Self::field_by_field,
    ];

    /// For a refinement type at its subject.
    const FOR_TYPES: &'a [Strategy<'a>] = &[
        Self::as_held,
        Self::of_nothing,
        Self::at_own_subject,
        Self::fold_in_crowd,
        Self::at_other_subject,
        Self::in_iteration,
        Self::by_lemma,
        Self::by_bridge,
        Self::by_refinement,
        Self::by_terminator,
        Self::by_folding,
    ];

    /// Takes `target` from the state, or with `Mode::Peek` only finds it.
    pub(crate) fn extract(&mut self, state: State, target: &Ty, mode: Mode) -> Extraction {
        if self.search.fuel == 0 || self.search.depth >= DEEPEST {
            return Cause::Limit.at(state);
        }
        self.search.fuel -= 1;
        let _doing = Doing(Activity::Search);
        let is_share_idle = mode == Mode::Peek || self.owns_nothing(target);
        let target = self.spelling(&state, if is_share_idle { target.unshared() } else { target.clone() });
        let found = self.measured(state, &target, |this, state| {
            this.search.depth += 1;
            let result = this.decompose(state, &target, mode);
            this.search.depth -= 1;
            result
        });
        found.map_err(|mut failure| {
            // The search doesn't foresee these side conditions. Without them, the target is just not there.
            if let Cause::Refused(
                Refusal::NoObject | Refusal::NotHeld | Refusal::NotSmaller | Refusal::NotReal,
            ) = failure.cause
            {
                failure.cause = Cause::Missing(target);
            }
            failure
        })
    }

    /// The values of memory, if it can be read.
    pub fn peek(&mut self, state: &State, target: &Ty) -> Option<Paths<Term>> {
        let found =
            self.speculate(|this| this.entail(|this| this.extract(state.clone(), target, Mode::Peek)));
        let with_value = |(state, id): (State, HeldId)| {
            let value = state.atom(id).atom.value.clone();
            (state, value)
        };
        Some(found.ok()?.into_iter().map(with_value).collect())
    }

    /// Memory is held by the way that its address was computed, unless nothing showed the objects on that way.
    pub(super) fn spelling(&self, state: &State, target: Ty) -> Ty {
        let located = self.located(&target);
        let is_held_plain =
            || parts(&state.heap).iter().any(|part| part.held.atom.ty.root() == target.root());
        if located == target || is_held_plain() { target } else { located }
    }

    pub(crate) fn extract_all(
        &mut self,
        state: State,
        targets: &[Ty],
        mode: Mode,
    ) -> Attempt<Paths<Vec<HeldId>>> {
        targets.iter().try_fold(vec![(state, Vec::new())], |paths, target| {
            for_paths(paths, |state, ids| {
                Ok(map_paths(self.extract(state, target, mode)?, |id| [&ids[..], &[id]].concat()))
            })
        })
    }

    /// Finds each piece of `whole`, and joins them.
    fn assemble(&mut self, state: State, whole: &Ty, law: &Law, mode: Mode) -> Extraction {
        let Some(pieces) = self.pieces(whole, law) else { return Cause::Missing(whole.clone()).at(state) };
        for_paths(self.extract_all(state, &pieces, mode)?, |mut state, ids| {
            let id = state.by(|goal| self.kernel.join(goal, whole, law, &ids, mode.access()))?;
            Ok(vec![(state, id)])
        })
    }

    /// Brings the target to the normal form that `hold` gives to sources.
    fn decompose(&mut self, mut state: State, target: &Ty, mode: Mode) -> Extraction {
        if let Some(law) = unit_law(target) {
            self.note(Rule::Template(Property::Unit), |unit| format!("unwrap `{}`", target.show(unit)));
            return self.assemble(state, target, &law, mode);
        }
        let strategies = match &target.leaf {
            _ if target.has_container() => Self::FOR_MEMORY,
            Leaf::Refines(RType::Val(_), subject) => {
                let id = state.by(|goal| self.kernel.value(goal, subject))?;
                return Ok(vec![(state, id)]);
            }
            Leaf::Refines(RType::Record(_), _) | Leaf::Cell(_, Content::Refined(RType::Record(_))) => {
                return self.assemble(state, target, &Law::Fields, mode);
            }
            Leaf::Cell(_, Content::Refined(_)) => {
                let places = self.extract(state, &target.holding(Content::Value), mode)?;
                return for_paths(places, |state, place| self.seal(state, place, target, mode));
            }
            Leaf::Refines(..) => Self::FOR_TYPES,
            Leaf::Cell(..) | Leaf::Freeable(_) => Self::FOR_MEMORY,
        };
        let mut quest = Quest { state: &state, target, mode, open: None, refused: None };
        let found = strategies.iter().find_map(|strategy| strategy(self, &mut quest));
        found.unwrap_or_else(|| self.last_resort(state, target, mode))
    }

    /// Finds what the value at a place must own for the place to have the type `whole`.
    pub(super) fn seal(&mut self, state: State, place: HeldId, whole: &Ty, mode: Mode) -> Extraction {
        let Leaf::Cell(_, Content::Refined(refinement)) = &whole.leaf else {
            return Cause::Missing(whole.clone()).at(state);
        };
        let stored = Ty::refines(refinement.clone(), state.atom(place).atom.value.clone());
        for_paths(self.extract(state, &stored.scaled(whole.fraction()), mode)?, |mut state, refined| {
            let id = state.by(|goal| self.kernel.seal_place(goal, whole, [place, refined], mode.access()))?;
            Ok(vec![(state, id)])
        })
    }

    /// The newest atom of just this type.
    fn as_held(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let is_exact = |held: &Held| {
            held.atom.ty.is_share_of(target) && serves(held, mode) && source_of(held, mode) == *target
        };
        let (id, held) = state.heap.iter().filter(|(_, held)| is_exact(held)).max_by_key(|(id, _)| **id)?;
        self.ask(quest, vec![(*id, held.clone())], target)
    }

    /// S0, right to left: a target that is provably empty.
    fn as_empty(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let mut containers = target.ops.iter().filter(|op| op.is_container());
        let container = containers.position(|op| self.holds(state.facts(), &op.scalar.is_zero()))?;
        self.note(Rule::Template(Property::Zero), |unit| format!("`{}` is empty", target.show(unit)));
        Some(self.assemble(state.clone(), target, &Law::Sum { container, parts: Vec::new() }, mode))
    }

    /// Joins what adds up, or else splits on the condition that an earlier strategy left open.
    fn by_deciding(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (condition, mut state) = (quest.open.take()?, quest.state.clone());
        Some(match quest.target.root().is_some_and(|(root, _)| self.coalesce(&mut state, root)) {
            true => self.extract(state, quest.target, quest.mode),
            false => self.split(state, &condition, quest.target, quest.mode),
        })
    }

    /// `∗R` on a struct.
    fn field_by_field(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        target.leaf.fields(self.records()).filter(|fields| !fields.is_empty() && !target.has_container())?;
        self.speculate(|this| this.assemble(state.clone(), target, &Law::Fields, mode)).ok().map(Ok)
    }

    /// SD and S1 on a target that no atom has as a whole: a few points, each found by itself.
    fn point_by_point(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let scalar = &target.container()?.1.scalar;
        let law = match scalar.points() {
            Some(points) => {
                Law::Sum { container: 0, parts: points.iter().map(|it| scalar.unit_at(it)).collect() }
            }
            None => {
                let mut units = scalar.units().into_iter();
                let (point, _) = units.find(|(_, condition)| self.holds(state.facts(), condition))?;
                Law::Unit { container: 0, point }
            }
        };
        let found = self.speculate(|this| {
            this.note(Rule::Template(Property::Unit), |unit| format!("unwrap `{}`", target.show(unit)));
            this.assemble(state.clone(), target, &law, mode)
        });
        found.ok().map(Ok)
    }

    /// Splits on a conditional address, or else gives up: the fallback that leaves the target missing.
    pub(super) fn last_resort(&mut self, state: State, target: &Ty, mode: Mode) -> Extraction {
        let address = target.anchor();
        let mut conditions = Vec::new();
        address.iter().for_each(|address| {
            address.visit(&mut |term| {
                if let Some((Op::Ite, [condition, ..])) = term.as_app() {
                    conditions.push(condition.clone());
                }
            });
        });
        match conditions.into_iter().find(|condition| self.is_open(&state, condition)) {
            Some(condition) => self.split(state, &condition, target, mode),
            None => match address.and_then(|address| self.table_rows(&state, address)) {
                Some(rows) => {
                    let cases = self.in_cases(state.clone(), &rows)?;
                    self.retry_in(state, cases, target, mode)
                }
                None => self.fail_if_reachable(state, Cause::Missing(target.clone())),
            },
        }
    }

    /// For an address that is read from a table of known entries: a condition for each that it may be.
    fn table_rows(&mut self, state: &State, address: &Term) -> Option<Vec<Term>> {
        const MOST: usize = 64;
        let mut reads = Vec::new();
        address.visit(&mut |term| {
            if let Some((Op::Index, [table, index])) = term.as_app()
                && let Some((Op::SeqLit, rows)) = table.as_app()
                && rows.len() <= MOST
                && *term.sort() != Sort::Int
            {
                reads.push((index.clone(), rows.len()));
            }
        });
        let (index, count) = reads.pop()?;
        let mut rows: Vec<_> = (0..count).map(|row| index.equals(&Term::int(row))).collect();
        self.holds(state.facts(), &Term::any(rows.clone())).then_some(())?;
        rows.retain(|row| !self.holds(state.facts(), &row.negated()));
        (rows.len() > 1).then_some(rows)
    }

    pub(crate) fn is_open(&mut self, state: &State, condition: &Term) -> bool {
        !self.holds(state.facts(), condition) && !self.holds(state.facts(), &condition.negated())
    }

    pub(super) fn unfold_and_retry(
        &mut self,
        state: State,
        id: HeldId,
        target: &Ty,
        mode: Mode,
    ) -> Extraction {
        let above = self.search.guesses.get(&id).copied().unwrap_or(0);
        let has_one_case = state.heap[&id].cases.as_ref().is_some_and(|cases| cases.len() == 1);
        let cases = self.unfold(state.clone(), id)?;
        let guesses = above + u32::from(cases.len() > 1 || (self.search.forks > 0 && !has_one_case));
        if guesses > MOST_GUESSES {
            return Cause::Missing(target.clone()).at(state);
        }
        for part in
            cases.iter().flat_map(|case| case.heap.keys()).filter(|part| !state.heap.contains_key(part))
        {
            self.search.guesses.insert(*part, guesses);
        }
        self.retry_in(state, cases, target, mode)
    }

    pub(super) fn split(&mut self, state: State, condition: &Term, target: &Ty, mode: Mode) -> Extraction {
        if !self.is_open(&state, condition) {
            return self.fail_if_reachable(state, Cause::Missing(target.clone()));
        }
        self.note(Rule::CaseSplit, |unit| format!("on `{}`", unit.show(condition)));
        let cases = self.in_cases(state.clone(), &[condition.clone(), condition.negated()])?;
        self.retry_in(state, cases, target, mode)
    }

    pub(super) fn retry_in(
        &mut self,
        state: State,
        cases: Vec<State>,
        target: &Ty,
        mode: Mode,
    ) -> Extraction {
        let forks = u32::from(cases.len() > 1);
        if self.search.forks + forks > MOST_FORKS {
            return Cause::Missing(target.clone()).at(state);
        }
        self.search.forks += forks;
        let result = for_paths(cases.into_iter().map(|state| (state, ())).collect(), |state, ()| {
            self.extract(state, target, mode)
        });
        self.search.forks -= forks;
        result
    }
}
