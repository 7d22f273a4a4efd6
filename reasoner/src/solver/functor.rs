//! The templates at users' types, by the properties derived for them.

use sepal_memmodel::ctype::Records;
use sepal_specs::{Op, Property, RType, Sort, Subst, Term, TypeId, Var};

use super::{Answer, Miss, Mode, Problem, Solution};
use crate::Rule;
use crate::algebra::{Atom, Leaf, Scalar, Ty};
use crate::context::{Attempt, Reasoner};
use crate::derive::Mapping;
use crate::state::{Access, Paths, State};
use sepal_prover::Facts;

impl Reasoner<'_> {
    pub(super) fn between_refinements(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        if !problem.is_generic {
            return self.same_definition(problem, source, target);
        }
        let (value, learned) = self.transform(problem, Some(source.clone()), target)?;
        let learned = if value == source.value { Vec::new() } else { learned };
        Ok(Solution { learned, ..Solution::of(value) })
    }

    fn same_definition(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        let (Leaf::Refines(held, subject), Leaf::Refines(wanted, other)) = (&source.ty.leaf, &target.leaf)
        else {
            return Err(Miss::Unrelated);
        };
        if subject.sort() != other.sort() || !self.holds(&problem.facts, &subject.equals(other)) {
            return Err(Miss::Unrelated);
        }
        let (
            RType::Named { id, types, arguments },
            RType::Named { id: wanted_id, types: wanted_types, arguments: others },
        ) = (held, wanted)
        else {
            return if held == wanted {
                Ok(self.identity(problem, source))
            } else {
                self.by_hypothesis(problem, source, wanted)
            };
        };
        if id != wanted_id || !arguments.iter().map(Term::sort).eq(others.iter().map(Term::sort)) {
            return Err(Miss::Unrelated);
        }
        if self.holds(&problem.facts, &all_equal(arguments, others)) {
            return self.same_arguments(problem, source, target);
        }
        // The source is cut at its own type arguments, and the target is joined at the target's.
        let module = self.module_of(*id, wanted_types).ok_or(Miss::Unrelated)?;
        if self.module_of(*id, types).is_none_or(|own| !own.has_scalar_of(&module)) {
            return Err(Miss::Unrelated);
        }
        let (from, to) = (module.scalar(&source.ty), module.scalar(target));
        let at = |ty: &Ty, scalar: Scalar| module.with_scalar(ty, &scalar);
        let aligned = at(target, from.clone());
        if !self.holds(
            &problem.facts,
            &module.same_arguments(&source.ty, &aligned).and(&module.condition(target)),
        ) {
            return Err(Miss::Unrelated);
        }
        let solution =
            self.relate_scalars(problem, (source, &from), (target, &to), &at, Self::same_arguments)?;
        match module.outside(target).filter(|_| !solution.missing.is_empty()) {
            Some(place) => Ok(Solution { outside: Some(place), ..solution }),
            None => Ok(solution),
        }
    }

    /// TF, one type argument at a time, which is functor composition (§2):
    ///
    /// ```text
    /// e :: T ⟶ f(e) :: U, for each e in d(x)
    /// ──────────────────────────────────────
    ///      x :: F(T) ⟶ m(f)(x) :: F(U)
    /// ```
    pub(super) fn same_arguments(&mut self, problem: &Problem, source: &Atom, target: &Ty) -> Answer {
        let (
            Leaf::Refines(RType::Named { id, types, .. }, _),
            Leaf::Refines(RType::Named { types: wanted, .. }, _),
        ) = (&source.ty.leaf, &target.leaf)
        else {
            return Err(Miss::Unrelated);
        };
        if let Some(answer) =
            (0..types.len()).find_map(|position| self.separate_fields(problem, source, target, position))
        {
            return answer;
        }
        let mut solution = Solution::of(source.value.clone());
        let mut mapped = false;
        for (position, (from, to)) in types.iter().zip(wanted).enumerate() {
            if !self.holds(&problem.facts, &same_type(from, to)) {
                self.map_elements(problem, (*id, types), position, to, &mut solution)?;
                mapped = true;
            }
        }
        if !mapped {
            return Ok(self.identity(problem, source));
        }
        self.note(Rule::Fallback, |_| "FB1: a TP is a bi-TP with nothing left over".into());
        self.note(Rule::Template(Property::Functor), |unit| {
            format!("`{}` to `{}`", source.ty.show(unit), target.show(unit))
        });
        Ok(solution)
    }

    fn map_elements(
        &mut self,
        problem: &Problem,
        (id, types): (TypeId, &[RType]),
        position: usize,
        to: &RType,
        solution: &mut Solution,
    ) -> Result<(), Miss> {
        let (definition, records) = (&self.specs().types[id], self.records());
        let (param, from) = (definition.params[position], &types[position]);
        let subject_type = self.specs().params[param].subject.as_ref().ok_or(Miss::Unrelated)?;
        if !same_coverage(from, to, records) {
            return Err(Miss::Unrelated);
        }
        let element = self.fresh("e", self.specs().abstraction(from, records));
        let subject = self.symbol("v", Sort::of(subject_type, records));
        let is_element = self
            .is_element(&definition.sort, param, &solution.value, &element.term())
            .ok_or(Miss::Unrelated)?;
        let facts = problem.facts.with(is_element);
        let inner = Problem { facts, mode: problem.mode, is_generic: true };
        let source = Atom { ty: Ty::refines(from.clone(), subject.clone()), value: element.term() };
        let target = Ty::refines(to.clone(), subject);
        let (image, learned) =
            self.by_induction_if(&definition.sort, |this| this.transform(&inner, Some(source), &target))?;
        let facts = learned.iter().fold(inner.facts, |facts, fact| facts.with(fact.clone()));
        let whole = solution.value.clone();
        if let Some(image) = self
            .as_function_of(&facts, &learned, &element, &image)
            .filter(|_| self.is_functor(id, types, position, Mapping::Function))
        {
            solution.value =
                self.map_over(&definition.sort, param, &whole, &element, &image).ok_or(Miss::Unrelated)?;
        } else if self.is_functor(id, types, position, Mapping::Relation) {
            let like = self.symbol("_", image.sort().clone());
            let mapped =
                self.map_over(&definition.sort, param, &whole, &element, &like).ok_or(Miss::Unrelated)?;
            solution.value = self.symbol("_", mapped.sort().clone());
            let sorts = (&element.sort, image.sort());
            solution.learned.push(
                self.same_shape(&definition.sort, param, (&whole, &solution.value), sorts)
                    .ok_or(Miss::Unrelated)?,
            );
        } else {
            return Err(Miss::Unrelated);
        }
        Ok(())
    }

    /// `image` as a term over `element` and older symbols alone, if the equations in `learned` allow.
    fn as_function_of(
        &mut self,
        facts: &Facts,
        learned: &[Term],
        element: &Var,
        image: &Term,
    ) -> Option<Term> {
        let is_local = |var: &Var| var.id > element.id;
        let mut equations = Vec::new();
        for fact in learned {
            fact.visit(&mut |term| {
                if let Some((Op::Eq, [left, right])) = term.as_app() {
                    equations.extend([(left, right), (right, left)]);
                }
            });
        }
        let mut guess = Subst::default();
        for (known, pattern) in equations.iter().cycle().take(3 * equations.len()) {
            let known = guess.term(known);
            if known.mentions(element.id) && !known.free_vars().iter().any(is_local) {
                let locals: Vec<_> = pattern.free_vars().into_iter().filter(is_local).collect();
                self.unify(pattern, &known, &locals, &mut guess);
            }
        }
        let function = guess.term(image);
        let is_closed = !function.free_vars().iter().any(is_local);
        (is_closed && self.holds(facts, &function.equals(image))).then_some(function)
    }

    /// A TP between the types of one element, by the whole reasoner. Returns the target's abstraction,
    /// and what is known of the symbols in it.
    pub(super) fn transform(
        &mut self,
        problem: &Problem,
        source: Option<Atom>,
        target: &Ty,
    ) -> Result<(Term, Vec<Term>), Miss> {
        let mode = if problem.mode == Mode::Peek { Mode::Peek } else { Mode::Take };
        let was_scalable = std::mem::replace(&mut self.is_scalable, true);
        // It is an entailment of its own, whose impossible cases are worth a full proof.
        let outer = (std::mem::take(&mut self.search.speculation), std::mem::take(&mut self.search.forks));
        let paths = self.tentatively(|this| -> Attempt<Paths<Term>> {
            let mut state = State::of_facts(&problem.facts);
            if let Some(source) = source {
                this.hold(&mut state, source, Access::OWNED);
            }
            let paths = this.extract(state, target, mode)?;
            for (state, _) in paths.iter().filter(|_| mode == Mode::Take) {
                this.release_all(state.clone())?;
            }
            Ok(paths)
        });
        self.is_scalable = was_scalable;
        (self.search.speculation, self.search.forks) = outer;
        let paths = paths.map_err(|_| Miss::Unrelated)?;
        let learned = |state: &State| state.facts.since(&problem.facts);
        Ok(match &paths[..] {
            [(state, value)] => (value.clone(), learned(state)),
            _ => {
                let value = match paths.split_first() {
                    Some(((_, first), rest)) if rest.iter().all(|(_, value)| value == first) => first.clone(),
                    _ => self.symbol("_", target.sort(self.unit)),
                };
                let cases =
                    paths.iter().map(|(state, found)| Term::all(learned(state)).and(&value.equals(found)));
                (value.clone(), vec![Term::any(cases)])
            }
        })
    }
}

fn all_equal(left: &[Term], right: &[Term]) -> Term {
    Term::all(
        left.iter()
            .zip(right)
            .map(|(a, b)| if a.sort() == b.sort() { a.equals(b) } else { Term::bool(false) }),
    )
}

/// The condition under which two atoms of refinement types have the same type, subject and share.
pub(crate) fn same_instance(left: &Ty, right: &Ty) -> Term {
    let (Leaf::Refines(a, subject), Leaf::Refines(b, other)) = (&left.leaf, &right.leaf) else {
        return Term::bool(false);
    };
    let share = |ty: &Ty| ty.fraction().cloned().unwrap_or_else(|| Term::number(1, &Sort::Rat));
    let are_single = Term::bool(!left.has_container() && !right.has_container());
    Term::all([
        are_single,
        same_type(a, b),
        all_equal(&[subject.clone(), share(left)], &[other.clone(), share(right)]),
    ])
}

/// The condition under which two types are the same.
fn same_type(left: &RType, right: &RType) -> Term {
    match (left, right) {
        (
            RType::Named { id, types, arguments },
            RType::Named { id: other, types: others, arguments: rest },
        ) if id == other => {
            Term::all(types.iter().zip(others).map(|(a, b)| same_type(a, b))).and(&all_equal(arguments, rest))
        }
        _ => Term::bool(left == right),
    }
}

/// Whether, under `|->`, the two types own the same parts of a place.
fn same_coverage(left: &RType, right: &RType, records: &Records) -> bool {
    match (left, right) {
        (RType::Record(left), RType::Record(right)) => {
            left.len() == right.len()
                && left.iter().zip(right).all(|(a, b)| a.0 == b.0 && same_coverage(&a.1, &b.1, records))
        }
        _ => crate::entail::covers_subject(left, records) && crate::entail::covers_subject(right, records),
    }
}
