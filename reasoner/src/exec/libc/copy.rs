//! `memcpy` and `memmove`. What the copied elements own moves with them; it is never duplicated.

use sepal_memmodel::ctype::{CType, IntType};
use sepal_specs::{Binder, Domain, Sort, Term};

use super::LibraryCall;
use super::run::Run;
use crate::algebra::{Content, Leaf};
use crate::context::{Attempt, Reasoner};
use crate::entail::{covers_subject, for_paths, map_paths};
use crate::exec::{Checked, Executor};
use crate::solver::Mode;
use crate::state::{Paths, State, parts};

struct Transfer {
    target: Run,
    source: Run,
    may_overlap: bool,
}

impl Executor<'_> {
    pub(super) fn copy(&mut self, state: State, call: &LibraryCall) -> Checked<Paths<Term>> {
        let [to, from] = [0, 1].map(|at| self.element_type(&state, &call.arguments[at], &call.values[at]));
        let from = from.or(to.clone()).unwrap_or(CType::BYTE);
        let (state, target) = self.run(state, call, 0, to.unwrap_or(from.clone()))?;
        let (mut state, source) = self.run(state, call, 1, from)?;
        state.remember_heap();
        let transfer = Transfer { target, source, may_overlap: call.name == "memmove" };
        let informative = self.logic.contents_of(&state, &transfer).into_iter().find_map(|content| {
            self.logic
                .speculate(|logic| logic.entail(|logic| logic.transfer(state.clone(), &transfer, &content)))
                .ok()
        });
        let copied = informative.map(Ok).unwrap_or_else(|| {
            self.logic.entail(|logic| logic.transfer(state.clone(), &transfer, &Content::Any))
        });
        let problem = if transfer.may_overlap {
            "needs to own its target and to read its source"
        } else {
            "needs to own its target, and to read a source that doesn't overlap it"
        };
        let paths = copied.map_err(|failure| self.bad_run(&failure, call, problem))?;
        Ok(map_paths(paths, |()| call.values[0].clone()))
    }
}

impl Reasoner<'_> {
    /// What the source may hold, the most informative first. A single element needs no refinement type:
    /// the state holds that beside the place, for the value wherever it goes.
    fn contents_of(&mut self, state: &State, Transfer { target, source, .. }: &Transfer) -> Vec<Content> {
        let mut found = Vec::new();
        for part in
            parts(&state.heap).iter().filter(|_| source.element == target.element && !source.is_single())
        {
            let ty = &part.held.atom.ty;
            if let (Leaf::Cell(cell, content @ Content::Refined(refinement)), Some((root, _))) =
                (&ty.leaf, ty.root())
                && *cell == source.element
                && covers_subject(refinement, self.records())
                && !found.contains(content)
                && self.holds(&state.facts, &root.block().equals(&source.pointer.block()))
            {
                found.push(content.clone());
            }
        }
        found.push(Content::Value);
        found
    }

    /// ```text
    /// {dst[0..n] |-> _, src[0..n] |-> s :: T}  {dst[0..n] |-> s :: T, src[0..n] |-> ?v}
    /// ```
    /// The source stays as it is if `T` is pure. A target that is taken first can't overlap the source.
    fn transfer(&mut self, state: State, transfer: &Transfer, content: &Content) -> Attempt<Paths<()>> {
        let Transfer { target, source, may_overlap } = transfer;
        let moves = matches!(content, Content::Refined(ty) if !self.is_pure_type(ty));
        let clear = |this: &mut Self, state, is_now: bool| match is_now {
            true => target.extract(this, state, &Content::Any, Mode::Take),
            false => Ok(vec![(state, Term::unit())]),
        };
        let read = for_paths(clear(self, state, !may_overlap)?, |state, _| {
            source.extract(self, state, content, if moves { Mode::Take } else { Mode::Peek })
        })?;
        for_paths(read, |mut state, values| {
            if moves {
                let stale = source.unknown_values(self);
                source.hold(self, &mut state, Some((&Content::Value, stale)));
            }
            let values = if *content == Content::Any { None } else { self.reinterpret(transfer, values) };
            for_paths(clear(self, state, *may_overlap)?, |mut state, _| {
                target.hold(self, &mut state, values.clone().map(|values| (content, values)));
                Ok(vec![(state, ())])
            })
        })
    }

    /// The source's values as the target's. Absent if its bytes may be no values of that type.
    fn reinterpret(&mut self, Transfer { target, source, .. }: &Transfer, values: Term) -> Option<Term> {
        match (&source.element, &target.element) {
            (from, to) if from == to => Some(values),
            (_, CType::Int(IntType::Bool)) | (CType::Int(IntType::Bool), _) => None,
            (from, to @ CType::Int(int)) if from.is_character() && to.is_character() => {
                let key = self.fresh("k", Sort::Int);
                let element = values.at(&key.term()).wrapped(*int);
                Some(Term::bind(
                    Binder::Collect,
                    key,
                    Domain::Range(Term::int(0), target.count.clone()),
                    element,
                ))
            }
            (from @ (CType::Int(_) | CType::Float(_)), to @ (CType::Int(_) | CType::Float(_)))
                if from.is_character() || to.is_character() =>
            {
                Some(target.unknown_values(self))
            }
            _ => None,
        }
    }
}
