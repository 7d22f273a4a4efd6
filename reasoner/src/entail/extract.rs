//! bi-EP (Fig. 7): taking one type out of a whole state.
//!
//! The solver is asked about each atom that could be related (`∗L`), and what it reports missing is
//! taken from the rest. Where no atom will do, the state is opened up or split, and the search repeats.

use sepal_memmodel::ctype::FieldId;
use sepal_specs::{Op, Property, RType, Sort, Term};

use super::hold::without_unit;
use super::sources::{Found, serves, source_of};
use super::{for_paths, map_paths};
use crate::Rule;
use crate::algebra::{Content, Leaf, Operator, Ty};
use crate::context::{Attempt, Cause, Reasoner};
use crate::solver::Mode;
use crate::state::{Held, HeldId, Paths, State};
use sepal_prover::budget::{Activity, Doing};

pub(crate) type Extraction = Attempt<Paths<Term>>;

/// Demands inside one another. Long concrete structures need many; a runaway search is cut off by forks.
const DEEPEST: u32 = 600;
const MOST_FORKS: u32 = 8;
/// Chasing a structure of unknown size further than this would need induction.
const MOST_GUESSES: u32 = 2;

impl Reasoner<'_> {
    /// Takes `target` from the state, or with `Mode::Peek` only finds it. Gives its abstraction.
    pub(crate) fn extract(&mut self, state: State, target: &Ty, mode: Mode) -> Extraction {
        if self.search.fuel == 0 || self.search.depth >= DEEPEST {
            return Cause::Limit.at(state);
        }
        self.search.fuel -= 1;
        let _doing = Doing(Activity::Search);
        let target =
            if mode == Mode::Peek || self.owns_nothing(target) { target.unshared() } else { target.clone() };
        self.measured(state, &target, |this, state| {
            this.search.depth += 1;
            let result = this.decompose(state, &target, mode);
            this.search.depth -= 1;
            result
        })
    }

    pub(crate) fn extract_all(
        &mut self,
        state: State,
        targets: &[Ty],
        mode: Mode,
    ) -> Attempt<Paths<Vec<Term>>> {
        let mut paths = vec![(state, Vec::new())];
        for target in targets {
            paths = for_paths(paths, |state, values| {
                self.extract(state, target, mode)
                    .map(|paths| map_paths(paths, |value| [&values[..], &[value]].concat()))
            })?;
        }
        Ok(paths)
    }

    /// Brings the target to the normal form that `hold` gives to sources.
    fn decompose(&mut self, state: State, target: &Ty, mode: Mode) -> Extraction {
        if let Some((inner, scalar, point)) = without_unit(target) {
            self.note(Rule::Template(Property::Unit), |unit| format!("unwrap `{}`", target.show(unit)));
            return Ok(map_paths(self.extract(state, &inner, mode)?, |value| scalar.wrap(&point, &value)));
        }
        match &target.leaf {
            _ if target.has_container() => {}
            Leaf::Refines(RType::Val(_), subject) => return Ok(vec![(state, subject.clone())]),
            Leaf::Refines(RType::Record(fields), subject) => {
                let part = |(field, ty): &(FieldId, RType)| {
                    Ty::refines(ty.clone(), subject.field(field.index)).scaled(target.fraction())
                };
                let paths = self.extract_all(state, &fields.iter().map(part).collect::<Vec<_>>(), mode)?;
                return Ok(map_paths(paths, |values| Term::app(Op::Record, values, target.sort(self.unit))));
            }
            Leaf::Cell(_, Content::Refined(RType::Record(_))) => {
                return self.field_by_field(state, target, mode);
            }
            Leaf::Cell(_, Content::Refined(refinement)) => {
                let paths = self.extract(state, &target.holding(Content::Value), mode)?;
                return for_paths(paths, |state, stored| {
                    self.extract(
                        state,
                        &Ty::refines(refinement.clone(), stored).scaled(target.fraction()),
                        mode,
                    )
                });
            }
            _ => {}
        }
        let is_exact = |held: &Held| {
            held.atom.ty.is_share_of(target) && serves(held, mode) && source_of(held, mode).ty == *target
        };
        let exact = state.heap.iter().filter(|(_, held)| is_exact(held)).max_by_key(|(id, _)| **id);
        let exact = exact.map(|(id, held)| (*id, held.clone()));
        if let Some(source) = exact
            && let Found::Done(result) = self.ask(&state, vec![source], target, mode)
        {
            return result;
        }
        if let Some(value) = self.zero_value(&state.facts, target) {
            return Ok(vec![(state, value)]);
        }
        match target.leaf {
            Leaf::Refines(..) if !target.has_container() => self.extract_refinement(state, target, mode),
            _ => self.extract_resource(state, target, mode),
        }
    }

    /// `∗R` on a struct.
    fn field_by_field(&mut self, state: State, target: &Ty, mode: Mode) -> Extraction {
        let (leaf, records) = (&target.leaf, self.records());
        let fields = leaf.fields(records).unwrap_or_default().into_iter().enumerate();
        let components: Vec<_> = fields
            .map(|(position, field)| leaf.component(position, field, records).wrapped_in(&target.ops))
            .collect();
        Ok(map_paths(self.extract_all(state, &components, mode)?, |values| leaf.assemble(values, self.unit)))
    }

    /// Memory, a `freeable`, or an iterated `∗`.
    fn extract_resource(&mut self, mut state: State, target: &Ty, mode: Mode) -> Extraction {
        let mut open = match self.nearby(&state, target, mode) {
            Found::Done(result) => return result,
            Found::Open(condition) => Some(condition),
            Found::Nothing => None,
        };
        if let Some(result) =
            self.as_characters(&state, target, mode).or_else(|| self.retype_fresh_block(&state, target, mode))
        {
            return result;
        }
        for alias in self.aliases(&state, target) {
            match self.nearby(&state, &alias.ty, mode) {
                Found::Done(result) => {
                    return result.map(|paths| map_paths(paths, |value| alias.value(value)));
                }
                Found::Open(condition) => open = open.or(Some(condition)),
                Found::Nothing => {}
            }
        }
        if let Some(result) =
            self.in_iteration(&state, target, mode).or_else(|| self.by_lemma(&state, target, mode))
        {
            return result;
        }
        if let Some(condition) = open {
            if target.root().is_some_and(|(root, _)| self.coalesce(&mut state, root)) {
                return self.extract(state, target, mode);
            }
            return self.split(state, &condition, target, mode);
        }
        if let Some(result) =
            self.retype(&state, target, mode).or_else(|| self.switch_member(&state, target, mode))
        {
            return result;
        }
        if let Some(result) =
            self.at_far_end(&state, target, mode).or_else(|| self.point_by_point(&state, target, mode))
        {
            return result;
        }
        if !target.has_container()
            && target.leaf.fields(self.records()).is_some_and(|fields| !fields.is_empty())
            && let Ok(paths) = self.speculate(|this| this.field_by_field(state.clone(), target, mode))
        {
            return Ok(paths);
        }
        self.last_resort(state, target, mode)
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
                Some(cases) => self.retry_in(state, cases, target, mode),
                None => self.fail_if_reachable(state, Cause::Missing(target.clone())),
            },
        }
    }

    /// For an address that is read from a table of known entries: a case for each that it may be.
    fn table_rows(&mut self, state: &State, address: &Term) -> Option<Vec<State>> {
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
        let rows: Vec<_> = (0..count).map(|row| index.equals(&Term::int(row))).collect();
        self.holds(&state.facts, &Term::any(rows.clone())).then_some(())?;
        let open = rows.into_iter().filter(|row| !self.holds(&state.facts, &row.negated()));
        let cases: Vec<_> = open.map(|row| state.clone().assuming(row)).collect();
        (cases.len() > 1).then_some(cases)
    }

    pub(crate) fn is_open(&mut self, state: &State, condition: &Term) -> bool {
        !self.holds(&state.facts, condition) && !self.holds(&state.facts, &condition.negated())
    }

    pub(super) fn unfold_and_retry(
        &mut self,
        state: State,
        id: HeldId,
        target: &Ty,
        mode: Mode,
    ) -> Extraction {
        let above = self.search.guesses.get(&id).copied().unwrap_or(0);
        let cases = self.unfold(state.clone(), id);
        let guesses =
            above + u32::from(cases.len() > 1 || (self.search.forks > 0 && !state.heap[&id].has_one_case()));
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
        let cases = [condition.clone(), condition.negated()].map(|fact| state.clone().assuming(fact));
        self.retry_in(state, cases.into(), target, mode)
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

    /// SD and S1 on a target that no atom has as a whole: a few points, each found by itself.
    fn point_by_point(&mut self, state: &State, target: &Ty, mode: Mode) -> Option<Extraction> {
        let depth = target.ops.iter().position(Operator::is_container)?;
        let (op, inner) = (&target.ops[depth], target.suffix(depth + 1));
        let points = match op.scalar.points() {
            Some(points) => points,
            None => vec![
                op.scalar.units().into_iter().find(|(_, condition)| self.holds(&state.facts, condition))?.0,
            ],
        };
        let targets: Vec<_> =
            points.iter().map(|point| op.eliminate(&inner, point).wrapped_in(&target.ops[..depth])).collect();
        let paths = self.speculate(|this| {
            this.note(Rule::Template(Property::Unit), |unit| format!("unwrap `{}`", target.show(unit)));
            this.extract_all(state.clone(), &targets, mode)
        });
        let join = |values: Vec<Term>| {
            let wrapped = points.iter().zip(&values).map(|(point, value)| op.scalar.wrap(point, value));
            wrapped
                .reduce(|left, right| op.scalar.join(&left, &right).0)
                .unwrap_or_else(|| Term::seq(vec![], Sort::unit()))
        };
        paths.ok().map(|paths| Ok(map_paths(paths, join)))
    }
}
