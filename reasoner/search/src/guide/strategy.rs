//! The guide's answer to each of the kernel's questions.

use std::rc::Rc;

use sepal_kernel::{
    Access, Annotated, Check, Content, Event, Evidence, Goal, Guess, Held, HeldId, Home, Joined, Juncture,
    Need, Pairing, Paths, Strategy, Tactics, Theorem, Ty, Witness,
};
use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{Expr, FunctionId, Loop};
use sepal_memmodel::source::Span;
use sepal_specs::{Clause, Conjunct, Contract, LemmaId, RType, Sort, Subst, Term, TypeId};

use super::{Guide, Observer, Setback};
use crate::entail::{Claim, atoms_of};
use crate::{Attempt, Cause, Mode, Reasoner, ShowTy, State, Turn, TyExt};

type Answer<'a, T> = Result<T, Box<Setback<'a>>>;

impl<'a, O: Observer<'a>> Guide<'a, O> {
    /// Puts a question to the search, and notes where it was put if that fails.
    fn asking<T>(
        &mut self,
        goal: Goal,
        task: impl FnOnce(&mut Reasoner<'a>, Goal) -> Attempt<T>,
    ) -> Answer<'a, T> {
        task(&mut self.logic, goal.clone())
            .map_err(|failure| self.setback(self.logic.state_of(goal), failure))
    }

    /// The same for one entailment. `used` says which atoms its answer has.
    fn searching<T>(
        &mut self,
        goal: Goal,
        used: impl Fn(&T) -> &[HeldId],
        mut search: impl FnMut(&mut Reasoner<'a>, State) -> Attempt<crate::Paths<T>>,
    ) -> Answer<'a, Paths<T>> {
        let state = self.logic.state_of(goal);
        let found =
            self.logic.answer(&state, used, |logic| logic.entail(|logic| search(logic, state.clone())));
        found.map_err(|failure| self.setback(state, failure))
    }

    fn warn_if_vacuous(&mut self, id: FunctionId, entered: &Paths<Subst>) {
        let contract = self.logic.specs().contract(id);
        let states = entered.iter().map(|(goal, _)| (State::of(goal.clone(), None), ())).collect();
        if !contract.pre.is_empty() && self.logic.are_impossible(&states) {
            let name = &self.logic.unit.program.functions[id].name;
            let message =
                format!("the precondition of `{name}` is contradictory, so nothing is proved of its body");
            self.warnings.push(Diagnostic::warning(Code::Vacuous, contract.span, message));
        }
    }
}

impl<'a, O: Observer<'a>> Tactics for Guide<'a, O> {
    type Failure = Box<Setback<'a>>;

    fn prove(&mut self, goal: Goal, fact: &Term) -> Answer<'a, Goal> {
        self.asking(goal, |logic, goal| logic.prove(goal, fact)).map_err(|mut setback| {
            // The proof stopped at the first part that fails, and a fix needs all of them.
            if let Cause::Unproved(part) = &mut setback.failure.cause {
                *part = fact.clone();
            }
            setback
        })
    }

    fn precondition(
        &mut self,
        goal: Goal,
        contract: &Contract,
        names: &Subst,
        arguments: (&[Term], &[Option<Sort>]),
    ) -> Answer<'a, Paths<Witness>> {
        self.asking(goal, |logic, goal| logic.precondition(goal, contract, names, arguments))
    }

    fn postcondition(
        &mut self,
        goal: Goal,
        post: &[Conjunct],
        names: &Subst,
        may_stay: &dyn Fn(&Ty) -> bool,
    ) -> Answer<'a, Paths<Witness>> {
        self.asking(goal, |logic, goal| logic.postcondition(goal, post, names, may_stay))
    }

    fn adopt(&mut self, goal: Goal, atoms: &[HeldId]) -> Goal {
        self.logic.adopt(goal, atoms)
    }
}

impl<'a, O: Observer<'a>> Strategy<'a> for Guide<'a, O> {
    fn find(
        &mut self,
        goal: Goal,
        (ty, evidence): (&Ty, Evidence),
        access: Access,
        need: Need,
    ) -> Answer<'a, Paths<HeldId>> {
        let speculation = u32::from(need == Need::Optional);
        self.logic.search.accessed = (evidence == Evidence::Past).then(|| ty.clone());
        self.logic.search.speculation += speculation;
        let found = self.searching(goal, std::slice::from_ref, |logic, mut state| {
            if access.is_owned() {
                logic.remember_heap(&mut state);
            }
            logic.extract(state, ty, Mode::of(access))
        });
        self.logic.search.speculation -= speculation;
        self.logic.search.accessed = None;
        found
    }

    fn home(&mut self, goal: &Goal, place: &Ty) -> Home {
        let state = State::of(goal.clone(), None);
        if let Some(id) = self.logic.home_of(&state, place) {
            return Home::Inside(id, place.clone());
        }
        // Characters keep the sign that they are held with, so that their array stays in one piece.
        let address =
            sepal_kernel::positions(&place.ops, self.logic.records()).pop().filter(|it| it.ty.is_character());
        let sign = address.and_then(|it| match it.ty {
            CType::Int(int) => self.logic.other_sign(&state, &it.pointer, int),
            _ => None,
        });
        sign.map_or(Home::Alone, Home::Character)
    }

    fn separate(&mut self, goal: Goal, pointers: [&Term; 2]) -> Goal {
        let mut state = self.logic.state_of(goal);
        self.logic.separate(&mut state, pointers);
        state.into_goal()
    }

    fn assertion(
        &mut self,
        goal: Goal,
        all: &[Conjunct],
        names: &Subst,
        of: &Check,
    ) -> Answer<'a, Paths<Witness>> {
        self.searching(goal, atoms_of, |logic, state| match of {
            Check::Fold | Check::Unfold => logic.gather(state, names, all, matches!(of, Check::Unfold)),
            _ => logic.assert(state, names, all),
        })
    }

    fn lemma(&mut self, id: LemmaId) -> Option<Theorem> {
        self.logic.shared.lemma(id)
    }

    fn instances(&mut self, goal: &Goal, id: TypeId, pointer: &Term) -> Vec<RType> {
        self.logic.instances(&State::of(goal.clone(), None), id, pointer)
    }

    fn more_invariant(&mut self, goal: &Goal, repeat: &'a Loop) -> Vec<Clause> {
        self.unchanged_locals(&State::of(goal.clone(), None), repeat)
    }

    fn guesses(&mut self, goal: &Goal, annotated: &Annotated<'a>) -> Vec<Guess> {
        self.guess_initialisation(goal, annotated)
    }

    fn enter_loop(
        &mut self,
        goal: Goal,
        annotated: &Annotated<'a>,
        names: &Subst,
    ) -> Answer<'a, Paths<Witness>> {
        self.warn_if_contradictory(&goal, annotated, names);
        self.searching(goal, atoms_of, |logic, state| {
            logic.consume_clauses(state, names.clone(), &annotated.clauses, Claim::new(Mode::Take))
        })
    }

    fn end_round(
        &mut self,
        goal: Goal,
        annotated: &Annotated<'a>,
        names: &Subst,
        frame: &[(HeldId, Rc<Held>, bool)],
    ) -> Answer<'a, Paths<(Vec<HeldId>, Witness)>> {
        let mut is_frame_changed = false;
        let found = self.asking(goal, |logic, goal| {
            logic.next_round(logic.state_of(goal), (&annotated.clauses, names), frame, &mut is_frame_changed)
        });
        found.map_err(|setback| Box::new(Setback { is_frame_changed, ..*setback }))
    }

    fn lacks_memory(&self, setback: &Self::Failure) -> bool {
        matches!(setback.failure.cause, Cause::Missing(_))
    }

    fn leave_loop(&mut self, goal: Goal, since: HeldId, outer: &[HeldId]) -> Goal {
        self.logic.end_loans(self.logic.state_of(goal), since, outer).into_goal()
    }

    fn pairing(&mut self, paths: &Paths<Term>, count: usize, juncture: Juncture) -> Option<Pairing> {
        self.joining.next_pair(paths, count, juncture)
    }

    fn name_of(&self, ty: &Ty) -> String {
        ty.show(self.logic.unit)
    }

    fn joined(&mut self, goal: Goal, joined: &Joined) -> Goal {
        self.settle(goal, joined).into_goal()
    }

    fn turned(&mut self, goal: Goal, condition: Span, is_true: bool) -> Goal {
        let (mut state, turn) = (self.logic.state_of(goal), Turn { condition, is_true });
        if state.turns.last() != Some(&turn) {
            state.turns.push_back(turn);
        }
        state.into_goal()
    }

    fn element_type(&mut self, goal: &Goal, argument: &Expr, pointer: &Term) -> Option<CType> {
        self.logic.element_type(goal, argument, pointer)
    }

    fn contents(&mut self, goal: &Goal, pointer: &Term, element: &CType) -> Vec<Content> {
        self.logic.contents(goal, pointer, element)
    }

    fn expose(&mut self, goal: Goal, pointer: &Term) -> Paths<CType> {
        let states = self.logic.expose(self.logic.state_of(goal), pointer, 0);
        let with_type = |state: State| {
            let pieces = state.heap.values().map(|held| &held.atom.ty).filter(|ty| ty.fraction().is_none());
            let mut typed =
                pieces.filter(|ty| ty.root().is_some_and(|(_, element)| *element != CType::BYTE)).rev();
            let piece = typed.find(|ty| {
                ty.anchor().is_some_and(|root| self.logic.holds(state.facts(), &root.equals(pointer)))
            });
            let element = piece.and_then(Ty::root).map_or(CType::BYTE, |(_, element)| element.clone());
            (state.into_goal(), element)
        };
        states.into_iter().map(with_type).collect()
    }

    fn notice(&mut self, event: Event<'_, 'a>) {
        match event {
            Event::At(span) => self.logic.span = span,
            Event::Before(stmt, _) => self.logic.span = stmt.span,
            Event::Running(stack) => self.stack = stack.to_vec(),
            Event::Entered(id, entered) => self.warn_if_vacuous(id, entered),
            _ => {}
        }
        self.observer.notice(&mut self.logic, &self.stack, &event);
    }
}
