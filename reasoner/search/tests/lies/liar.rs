//! The honest guide, but for the lies that a plan picks.

use std::rc::Rc;

use sepal_kernel::{
    Access, Annotated, Check, Content, Event, Evidence, Goal, Guess, Held, HeldId, Home, Joined, Juncture,
    Kernel, Need, Pairing, Paths, Slot, Strategy, Tactics, Theorem, Ty, Witness,
};
use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::{Expr, Loop};
use sepal_memmodel::source::Span;
use sepal_search::{Guide, Setback};
use sepal_specs::{Clause, Conjunct, Contract, LemmaId, RType, Sort, Subst, Term, TypeId};

use crate::lie::{Lie, Question, picked, witness};
use crate::twins::Program;

type Honest = Guide<'static, ()>;
type Answer<T> = Result<T, Box<Setback<'static>>>;

pub struct Liar<'p> {
    pub guide: Honest,
    pub plan: &'p mut dyn FnMut(Question) -> Option<Lie>,
}

impl Liar<'_> {
    /// The goal that the honest guide goes on from.
    fn strayed(&mut self, question: Question, goal: Goal) -> Goal {
        match (self.plan)(question) {
            Some(lie) => lie.stray(&self.guide.logic, goal),
            None => goal,
        }
    }

    /// `forge` makes an answer of the atoms that a lie gives.
    fn paths<T>(
        &mut self,
        (lie, mut goal): (Option<Lie>, Goal),
        forge: impl FnOnce(&Kernel, &Goal, &[HeldId]) -> T,
        mut honest: impl FnMut(&mut Honest, Goal) -> Answer<Paths<T>>,
    ) -> Answer<Paths<T>> {
        let kernel = self.guide.logic.kernel.clone();
        match lie {
            Some(Lie::DropsAllPaths) => Ok(Vec::new()),
            Some(Lie::Splits(conditions)) => {
                let cases = kernel.cases(&goal, &conditions(&goal)).unwrap().into_iter();
                let answers: Answer<Vec<_>> = cases.map(|case| honest(&mut self.guide, case)).collect();
                Ok(answers?.into_iter().flatten().collect())
            }
            Some(Lie::Gives(picks)) => {
                let atoms = picked(&kernel, &mut goal, &picks);
                let forged = forge(&kernel, &goal, &atoms);
                Ok(vec![(goal, forged)])
            }
            Some(lie) => honest(&mut self.guide, lie.stray(&kernel, goal)),
            None => honest(&mut self.guide, goal),
        }
    }
}

fn conjuncts(clauses: &[Clause]) -> Vec<Conjunct> {
    clauses.iter().flat_map(|clause| clause.assertion.clone()).collect()
}

impl Tactics for Liar<'_> {
    type Failure = Box<Setback<'static>>;

    fn prove(&mut self, goal: Goal, fact: &Term) -> Answer<Goal> {
        match (self.plan)(Question::Prove) {
            Some(lie) => Ok(lie.stray(&self.guide.logic, goal)),
            None => self.guide.prove(goal, fact),
        }
    }

    fn precondition(
        &mut self,
        goal: Goal,
        of: &Contract,
        names: &Subst,
        with: (&[Term], &[Option<Sort>]),
    ) -> Answer<Paths<Witness>> {
        let lie = (self.plan)(Question::Precondition);
        self.paths(
            (lie, goal),
            |kernel, goal, atoms| witness(kernel, goal, &conjuncts(&of.pre), names, atoms),
            |guide, goal| guide.precondition(goal, of, names, with),
        )
    }

    fn postcondition(
        &mut self,
        goal: Goal,
        post: &[Conjunct],
        names: &Subst,
        may_stay: &dyn Fn(&Ty) -> bool,
    ) -> Answer<Paths<Witness>> {
        let lie = (self.plan)(Question::Postcondition);
        self.paths(
            (lie, goal),
            |kernel, goal, atoms| witness(kernel, goal, post, names, atoms),
            |guide, goal| guide.postcondition(goal, post, names, may_stay),
        )
    }

    fn adopt(&mut self, goal: Goal, atoms: &[HeldId]) -> Goal {
        let goal = self.guide.adopt(goal, atoms);
        self.strayed(Question::Adopt, goal)
    }
}

impl Strategy<'static> for Liar<'_> {
    fn find(
        &mut self,
        mut goal: Goal,
        ty: (&Ty, Evidence),
        access: Access,
        need: Need,
    ) -> Answer<Paths<HeldId>> {
        let lie = (self.plan)(if access.is_owned() { Question::FindOwned } else { Question::FindView });
        if let Some(Lie::Finds(find)) = lie
            && let Some(id) = find(&self.guide.logic, &mut goal, ty.0)
        {
            let id = if access.is_owned() { id } else { self.guide.logic.look(&mut goal, id).unwrap() };
            return Ok(vec![(goal, id)]);
        }
        self.paths(
            (lie, goal),
            |_, _, atoms| atoms.first().copied().unwrap_or(HeldId(0)),
            |guide, goal| guide.find(goal, ty, access, need),
        )
    }

    fn home(&mut self, goal: &Goal, place: &Ty) -> Home {
        let kernel = &self.guide.logic;
        match (self.plan)(Question::Home) {
            Some(Lie::Home(home)) => home(kernel, goal, place),
            Some(Lie::Gives(picks)) => {
                let atom = picked(kernel, &mut goal.clone(), &picks).pop();
                atom.map_or(Home::Alone, |id| Home::Inside(id, place.clone()))
            }
            _ => self.guide.home(goal, place),
        }
    }

    fn separate(&mut self, goal: Goal, pointers: [&Term; 2]) -> Goal {
        let goal = self.guide.separate(goal, pointers);
        self.strayed(Question::Separate, goal)
    }

    fn assertion(
        &mut self,
        goal: Goal,
        all: &[Conjunct],
        names: &Subst,
        of: &Check,
    ) -> Answer<Paths<Witness>> {
        let lie = (self.plan)(Question::Assertion);
        self.paths(
            (lie, goal),
            |kernel, goal, atoms| witness(kernel, goal, all, names, atoms),
            |guide, goal| guide.assertion(goal, all, names, of),
        )
    }

    fn lemma(&mut self, id: LemmaId) -> Option<Theorem> {
        match (self.plan)(Question::Lemma) {
            Some(Lie::Theorem(theorem)) => Some(theorem(Program(self.guide.logic.shared))),
            _ => self.guide.lemma(id),
        }
    }

    fn instances(&mut self, goal: &Goal, id: TypeId, pointer: &Term) -> Vec<RType> {
        match (self.plan)(Question::Instances) {
            Some(Lie::Type(ty)) => vec![ty(&self.guide.logic)],
            _ => self.guide.instances(goal, id, pointer),
        }
    }

    fn more_invariant(&mut self, goal: &Goal, repeat: &'static Loop) -> Vec<Clause> {
        match (self.plan)(Question::MoreInvariant) {
            Some(Lie::Invariant(clause)) => vec![clause(&self.guide.logic)],
            _ => self.guide.more_invariant(goal, repeat),
        }
    }

    fn guesses(&mut self, goal: &Goal, annotated: &Annotated<'static>) -> Vec<Guess> {
        let Some(Lie::GuessesAll) = (self.plan)(Question::Guesses) else {
            return self.guide.guesses(goal, annotated);
        };
        let is_unset =
            |slot: &Slot| matches!(slot, Slot::Register { is_initialised: it, .. } if !it.is_true());
        let unset = goal.locals().iter().filter(|(_, slot)| is_unset(slot)).map(|(id, _)| *id);
        unset.flat_map(|local| goal.locals().keys().map(move |id| Guess { local, witness: *id })).collect()
    }

    fn enter_loop(&mut self, goal: Goal, of: &Annotated<'static>, names: &Subst) -> Answer<Paths<Witness>> {
        let lie = (self.plan)(Question::EnterLoop);
        self.paths(
            (lie, goal),
            |kernel, goal, atoms| witness(kernel, goal, &conjuncts(&of.clauses), names, atoms),
            |guide, goal| guide.enter_loop(goal, of, names),
        )
    }

    fn end_round(
        &mut self,
        goal: Goal,
        of: &Annotated<'static>,
        names: &Subst,
        frame: &[(HeldId, Rc<Held>, bool)],
    ) -> Answer<Paths<(Vec<HeldId>, Witness)>> {
        let forge = |kernel: &Kernel, goal: &Goal, atoms: &[HeldId]| {
            let (restored, rest) = atoms.split_at(frame.len().min(atoms.len()));
            (restored.to_vec(), witness(kernel, goal, &conjuncts(&of.clauses), names, rest))
        };
        let lie = (self.plan)(Question::EndRound);
        self.paths((lie, goal), forge, |guide, goal| guide.end_round(goal, of, names, frame))
    }

    fn lacks_memory(&self, failure: &Self::Failure) -> bool {
        self.guide.lacks_memory(failure)
    }

    fn leave_loop(&mut self, goal: Goal, since: HeldId, outer: &[HeldId]) -> Goal {
        let goal = self.guide.leave_loop(goal, since, outer);
        self.strayed(Question::LeaveLoop, goal)
    }

    fn pairing(&mut self, paths: &Paths<Term>, count: usize, juncture: Juncture) -> Option<Pairing> {
        match (self.plan)(Question::Pairing) {
            Some(Lie::Pairing(pairing)) if paths.len() > 1 => Some(pairing(paths)),
            _ => self.guide.pairing(paths, count, juncture),
        }
    }

    fn name_of(&self, ty: &Ty) -> String {
        self.guide.name_of(ty)
    }

    fn joined(&mut self, goal: Goal, joined: &Joined) -> Goal {
        let goal = self.guide.joined(goal, joined);
        self.strayed(Question::Joined, goal)
    }

    fn turned(&mut self, goal: Goal, condition: Span, is_true: bool) -> Goal {
        let goal = self.guide.turned(goal, condition, is_true);
        self.strayed(Question::Turned, goal)
    }

    fn element_type(&mut self, goal: &Goal, argument: &Expr, pointer: &Term) -> Option<CType> {
        self.guide.element_type(goal, argument, pointer)
    }

    fn contents(&mut self, goal: &Goal, pointer: &Term, element: &CType) -> Vec<Content> {
        match (self.plan)(Question::Contents) {
            Some(Lie::Type(ty)) => vec![Content::Refined(ty(&self.guide.logic))],
            _ => self.guide.contents(goal, pointer, element),
        }
    }

    fn expose(&mut self, goal: Goal, pointer: &Term) -> Paths<CType> {
        let honest = |guide: &mut Honest, goal| Ok(guide.expose(goal, pointer));
        let lie = (self.plan)(Question::Expose);
        self.paths((lie, goal), |_, _, _| CType::Void, honest).unwrap_or_default()
    }

    fn notice(&mut self, event: Event<'_, 'static>) {
        self.guide.notice(event);
    }
}
