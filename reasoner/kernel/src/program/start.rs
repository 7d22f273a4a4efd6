//! How `main` starts and ends. Nobody calls it, so it gets what C gives it: the globals at their initial
//! values, and `argc` strings. Whatever else it requires is proved from those, or listed as an assumption.

use std::iter::repeat;

use sepal_specs::survey::{bound_by, is_spatial, takes_arguments};

use super::*;

type Started<'u, S> = Checked<'u, Option<Paths<Subst>>, S>;

const CHAR: CType = CType::Int(IntType::Char);

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    pub fn enter_main(&mut self, goal: Goal, names: Subst, id: FunctionId, values: &[Term]) -> Named<'u, S> {
        let (contract, mut standard) = (self.specs().contract(id), goal.clone());
        if takes_arguments(self.function(id)) {
            standard = self.hold_arguments(standard, &values[0], &values[1])?;
        }
        // Memory of the user's own description may be the arguments', so the two are never held together.
        if let Some(paths) = self.require_of_main((standard, names.clone()), contract, false)? {
            return Ok(paths);
        }
        Ok(self.require_of_main((goal, names), contract, true)?.expect("the second try assumes such memory"))
    }

    /// Absent if it requires memory that is neither a global nor among the standard arguments, and may not assume that.
    fn require_of_main(&mut self, start: Bound, main: &Contract, may_assume: bool) -> Started<'u, S> {
        // The variables whose values come from whoever starts the program.
        let mut outside: BTreeSet<_> = main.parameters.iter().map(|var| var.id).collect();
        let mut paths = vec![start];
        for (is_lent, conjunct) in main.pre.iter().flat_map(|it| repeat(it.is_lent).zip(&it.assertion)) {
            let assertion = std::slice::from_ref(conjunct);
            let is_outside = self.specs().is_about_arguments(conjunct, &outside);
            let is_memory = is_outside && is_spatial(assertion);
            outside.extend(bound_by(assertion).into_iter().filter(|_| is_outside).map(|var| var.id));
            for (goal, names) in std::mem::take(&mut paths) {
                match self.assert(goal.clone(), assertion, &names, (Check::Start, conjunct.span)) {
                    Ok(found) if !(is_memory && may_assume) => paths.extend(found),
                    Err(fault) if !is_outside => return Err(fault),
                    _ if is_memory && !may_assume => return Ok(None),
                    _ => {
                        self.rests_on().note(&self.item, Reason::RequiresOfMain, conjunct.span);
                        let clause = Clause { is_lent, assertion: assertion.to_vec() };
                        paths.extend(self.adopt_all(self.assume_clauses(goal, names, &[clause])?)?);
                    }
                }
            }
        }
        Ok(Some(paths))
    }

    /// C11 5.1.2.2.1: `argv[0..argc]` are strings, `argv[argc]` is `NULL`, and all may be written.
    fn hold_arguments(&mut self, goal: Goal, argc: &Term, argv: &Term) -> Next<'u, S> {
        let (pointer, Some(id)) = (CHAR.pointer(), self.string_type()) else { return Ok(goal) };
        let root = Operator::reference(argv.clone(), pointer.clone());
        let words = Ty::cell(&pointer, Content::Refined(RType::plain(id)));
        let words = words.wrapped_in(&[root.clone(), Operator::slice(Term::int(0), argc.clone())]);
        let end = Ty::cell(&pointer, Content::Value).wrapped_in(&[root, Operator::index(argc.clone())]);
        let words = Atom { ty: words, value: self.symbol("_", Sort::Int.seq().seq()) };
        let atoms = vec![words, Atom { ty: end, value: Term::null() }];
        self.gain(goal.assuming(Term::int(0).at_most(argc)), atoms, Owned, true)
    }
}

impl Kernel<'_> {
    /// Whether `main` may still own this when it returns: a global with what its value leads to, or the
    /// arguments. Characters that are part of a heap block leave that block's `freeable` to be missed.
    pub(super) fn may_outlast(&self, main: &Function, ty: &Ty) -> bool {
        let is_string = |ty: &RType| matches!(ty, RType::Named { id, .. } if Some(*id) == self.string_type());
        let is_argument = match &ty.leaf {
            Leaf::Cell(_, Content::Refined(ty)) | Leaf::Refines(ty, _) => is_string(ty),
            Leaf::Cell(cell, _) => *cell == CHAR || *cell == CHAR.pointer(),
            Leaf::Freeable(_) => false,
        };
        let is_global = ty.root().is_some_and(|(root, _)| self.unit().global_type(root).is_some());
        let is_reached = || ty.leaf.refinement().is_none_or(|ty| self.specs().is_reached_from_subject(ty));
        (is_argument && takes_arguments(main)) || (is_global && is_reached())
    }
}
