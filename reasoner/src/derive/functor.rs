//! Deriving TF (Routine 4): assume `e :: T ⟶ f(e) :: U` of the elements, and prove it of the whole.

use sepal_specs::{Op, ParamId, RType, Sort, SpecFunction, SpecFunctionId, Term, TypeId, Var};

use super::coverage::Coverage;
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
    /// One for a whole type argument; one for each field of a record that leaves out others.
    pieces: Vec<Piece>,
    /// The abstraction whose elements it holds of, its shape, and the parameter that stands for an element there.
    whole: Term,
    shape: Sort,
    param: ParamId,
    element: Var,
}

#[derive(Clone)]
struct Piece {
    from: ParamId,
    to: ParamId,
    /// This piece of the hypothesis's element.
    value: Term,
    function: Option<SpecFunctionId>,
}

impl Reasoner<'_> {
    pub(crate) fn is_functor(
        &mut self,
        id: TypeId,
        types: &[RType],
        position: usize,
        mapping: Mapping,
    ) -> bool {
        self.shared.prove(Goal::Functor(id, self.coverage(types), position, mapping), &self.induction).is_ok()
    }

    pub(crate) fn by_hypothesis(&mut self, problem: &Problem, source: &Atom, wanted: &RType) -> Answer {
        let (Some(hypothesis), Leaf::Refines(RType::Param(held), _)) =
            (self.induction.mapping.clone(), &source.ty.leaf)
        else {
            return Err(Miss::Unrelated);
        };
        let Hypothesis { pieces, whole, shape, param, element } = hypothesis;
        let piece = pieces.into_iter().find(|it| it.from == *held && *wanted == RType::Param(it.to));
        let Piece { to, value, function, .. } = piece.ok_or(Miss::Unrelated)?;
        let is_element = match record_around(&source.value, &value).filter(|it| *it.sort() == element.sort) {
            Some(record) => self.is_element(&shape, param, &whole, record),
            None if shape.mentions(param) => {
                let is_param = |sort: &Sort| *sort == Sort::Param(param);
                self.some_element(&shape, &is_param, &whole, &element, &value.equals(&source.value))
            }
            None => Some(Term::bool(true)),
        };
        let is_element = is_element.ok_or(Miss::Unrelated)?;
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

    /// Makes up a function for each piece of `value :: from`, and returns what they make of it at `to`.
    fn map_pieces(&mut self, value: Term, (from, to): (&RType, &RType), pieces: &mut Vec<Piece>) -> Term {
        if let (RType::Param(from), RType::Param(to)) = (from, to) {
            let (element, span) = (self.fresh("e", Sort::Param(*from)), self.span);
            let function = self.prover.define(|_| SpecFunction {
                name: "f".into(),
                params: Vec::new(),
                parameters: vec![element.clone()],
                result: Sort::Param(*to),
                body: None,
                decreases: None,
                span,
            });
            let mapped = image(function, &value, *to);
            pieces.push(Piece { from: *from, to: *to, value, function: Some(function) });
            return mapped;
        }
        let (RType::Record(old), RType::Record(new)) = (from, to) else {
            unreachable!("both have one coverage")
        };
        let fields = old.iter().zip(new).zip(0..);
        let fields = fields
            .map(|(((_, from), (_, to)), index)| self.map_pieces(value.field(index), (from, to), pieces));
        let fields = fields.collect();
        Term::app(Op::Record, fields, self.specs().abstraction(to, self.records()))
    }

    pub(super) fn derive_functor(
        &mut self,
        id: TypeId,
        coverage: &[Coverage],
        position: usize,
        mapping: Mapping,
    ) -> Proof {
        self.can_vary(id, position)?;
        self.state_laws_at(id, coverage);
        let definition = &self.specs().types[id];
        let (param, shape, source) = (definition.params[position], &definition.sort, self.generic_use(id));
        let mut types = source.types.clone();
        types[position] = self.arbitrary_argument(param, &coverage[position]);
        let (target, whole) = (source.of_types(types), self.abstraction_of("x", &source).term());
        let (from, to) = (&source.types[position], &target.types[position]);
        let (element, mut pieces) =
            (self.fresh("e", self.specs().abstraction(from, self.records())), Vec::new());
        let image = self.map_pieces(element.term(), (from, to), &mut pieces);
        let no_mapper = format!("no mapper is known for the sort `{}`", self.unit.show_sort(shape));
        let mapped = self.map_over(shape, param, &whole, &element, &image).ok_or(no_mapper)?;
        let mut laws = Facts::default();
        if mapping == Mapping::Function {
            self.add_fusion_laws((id, param), &element, &image, &mut laws);
        } else {
            pieces.iter_mut().for_each(|piece| piece.function = None);
            // Two values have the same shape if they are equal once their elements are erased.
            for erased in [element.clone(), self.fresh("e", image.sort().clone())] {
                self.add_fusion_laws((id, param), &erased, &Term::unit(), &mut laws);
            }
        }
        self.induction.mapping = Some(Hypothesis {
            pieces,
            whole: whole.clone(),
            shape: shape.clone(),
            param,
            element: element.clone(),
        });
        let proof = self.for_each_case(Atom { ty: source.ty(), value: whole.clone() }, |this, mut state| {
            laws.iter().for_each(|law| state.assume(law.clone()));
            for (state, found) in this.extract(state, &target.ty(), Mode::Take)? {
                let goal = match mapping {
                    Mapping::Function => Some(found.equals(&mapped)),
                    Mapping::Relation => {
                        this.same_shape(shape, param, (&whole, &found), (&element.sort, image.sort()))
                    }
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

/// What `value` is a field of, by the same steps that lead from a variable to `piece`.
fn record_around<'t>(value: &'t Term, piece: &Term) -> Option<&'t Term> {
    match (value.as_app(), piece.as_app()) {
        (_, None) => Some(value),
        (Some((op, [record])), Some((step, [rest]))) if op == step => record_around(record, rest),
        _ => None,
    }
}

fn image(function: SpecFunctionId, element: &Term, to: ParamId) -> Term {
    Term::app(Op::Call(function, [].into()), vec![element.clone()], Sort::Param(to))
}
