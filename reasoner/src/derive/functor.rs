//! Deriving TF (Routine 4): assume `e :: T ⟶ f(e) :: U` of the elements, and prove it of the whole.

use sepal_specs::{Op, ParamId, RType, Sort, SpecFunction, SpecFunctionId, Term, TypeId};

use super::{Goal, Proof};
use crate::Rule;
use crate::algebra::{Atom, Leaf};
use crate::context::{Attempt, Reasoner};
use crate::solver::{Answer, Miss, Mode, Problem, Solution};
use crate::state::{Access, State};
use sepal_prover::{Effort, Facts, Verdict};

/// How an element's new abstraction depends on its old one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mapping {
    Function,
    /// In no way that can be named. Only the container's shape is kept.
    Relation,
}

/// The rule that Routine 4 puts before all others.
#[derive(Clone)]
pub(super) struct Hypothesis {
    from: ParamId,
    to: ParamId,
    function: Option<SpecFunctionId>,
    /// The shape and the abstraction whose elements it holds of.
    shape: Sort,
    whole: Term,
}

impl Reasoner<'_> {
    pub(crate) fn is_functor(&mut self, id: TypeId, position: usize, mapping: Mapping) -> bool {
        self.shared.prove(Goal::Functor(id, position, mapping), &self.induction).is_ok()
    }

    pub(crate) fn by_hypothesis(&mut self, problem: &Problem, source: &Atom, wanted: &RType) -> Answer {
        let Some(Hypothesis { from, to, function, shape, whole }) = self.induction.mapping.clone() else {
            return Err(Miss::Unrelated);
        };
        if !matches!(&source.ty.leaf, Leaf::Refines(RType::Param(held), _) if *held == from)
            || *wanted != RType::Param(to)
        {
            return Err(Miss::Unrelated);
        }
        let is_element = self.is_element(&shape, from, &whole, &source.value).ok_or(Miss::Unrelated)?;
        let is_recursive = problem.facts.iter().any(|fact| self.mappers.occur_in(fact));
        let effort = if is_recursive { Effort::Inductive } else { Effort::Full };
        if self.verdict(&problem.facts, &is_element, effort) != Verdict::Proved {
            return Err(Miss::Unrelated);
        }
        self.note(Rule::AdHoc, |_| "the hypothesis on the elements".into());
        Ok(Solution::of(match function {
            Some(function) => image(function, &source.value, to),
            None => self.symbol("_", Sort::Param(to)),
        }))
    }

    pub(super) fn derive_functor(&mut self, id: TypeId, position: usize, mapping: Mapping) -> Proof {
        let (definition, specs) = (&self.specs().types[id], self.specs());
        let (from, to) = (definition.params[position], specs.params.next_handle());
        if let Some(var) = definition.parameters.iter().find(|var| var.sort.mentions(from)) {
            return Err(format!("the sort of `{}` depends on the type argument", var.name));
        }
        if specs.params[from].is_pure {
            self.induction.pure.push(to);
        }
        let source = self.generic_use(id);
        let mut types = source.types.clone();
        types[position] = RType::Param(to);
        let (target, whole) = (source.of_types(types), self.abstraction_of("x", &source).term());
        let element = self.fresh("e", Sort::Param(from));
        let function = self.prover.define(|_| SpecFunction {
            name: "f".into(),
            params: Vec::new(),
            parameters: vec![element.clone()],
            result: Sort::Param(to),
            body: None,
            decreases: None,
            span: definition.span,
        });
        let no_mapper =
            || format!("no mapper is known for the sort `{}`", self.unit.show_sort(&definition.sort));
        let no_mapper = no_mapper();
        let mapped = self
            .map_over(&definition.sort, from, &whole, &element, &image(function, &element.term(), to))
            .ok_or(no_mapper)?;
        let mut laws = Facts::default();
        if mapping == Mapping::Function {
            self.add_fusion_laws((id, from), &element, &image(function, &element.term(), to), &mut laws);
        } else {
            // Two values have the same shape if they are equal once their elements are erased.
            for erased in [element, self.fresh("e", Sort::Param(to))] {
                self.add_fusion_laws((id, from), &erased, &Term::unit(), &mut laws);
            }
        }
        let function = (mapping == Mapping::Function).then_some(function);
        self.induction.mapping =
            Some(Hypothesis { from, to, function, shape: definition.sort.clone(), whole: whole.clone() });
        let proof = self.for_each_case(Atom { ty: source.ty(), value: whole.clone() }, |this, mut state| {
            laws.iter().for_each(|law| state.assume(law.clone()));
            for (state, found) in this.extract(state, &target.ty(), Mode::Take)? {
                let goal = match mapping {
                    Mapping::Function => Some(found.equals(&mapped)),
                    Mapping::Relation => this.same_shape(
                        &definition.sort,
                        from,
                        (&whole, &found),
                        (&Sort::Param(from), &Sort::Param(to)),
                    ),
                };
                let state = this.oblige(state, &goal.unwrap_or(Term::bool(false)))?;
                this.release_all(state)?;
            }
            Ok(())
        });
        proof.map_err(|failure| self.why(&failure))
    }

    /// Proves something of an atom from its parts, in each case of its type.
    pub(super) fn for_each_case(
        &mut self,
        atom: Atom,
        mut prove: impl FnMut(&mut Self, State) -> Attempt<()>,
    ) -> Attempt<()> {
        let mut state = State::default();
        self.hold(&mut state, atom, Access::OWNED);
        let root = state.heap.keys().next().copied().expect("an atom of a user's type is held whole");
        self.open_for_induction(state, root)
            .into_iter()
            .try_for_each(|state| self.entail(|this| prove(this, state.clone())))
    }
}

fn image(function: SpecFunctionId, element: &Term, to: ParamId) -> Term {
    Term::app(Op::Call(function, [].into()), vec![element.clone()], Sort::Param(to))
}
