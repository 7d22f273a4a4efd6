//! Assertions: adding one to a goal, and checking that some atoms of a goal make one up.

use sepal_specs::survey::bound_by;

use crate::prelude::*;

/// The values of an assertion's names, and its atoms in the order of its text.
#[derive(Clone, Default)]
pub struct Witness {
    pub names: Subst,
    pub atoms: Vec<HeldId>,
}

impl Witness {
    pub fn of(names: Subst) -> Witness {
        Witness { names, atoms: Vec::new() }
    }
}

/// How an assertion's atoms are held, where they are added or looked for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Manner<'m> {
    pub scale: Option<&'m Term>,
    /// The conjunct that an induction is on.
    pub subject: Option<&'m Conjunct>,
}

impl<'m> Manner<'m> {
    pub fn scaled(scale: Option<&'m Term>) -> Self {
        Manner { scale, subject: None }
    }

    fn is_subject(&self, conjunct: &Conjunct) -> bool {
        self.subject.is_some_and(|subject| std::ptr::eq(subject, conjunct))
    }
}

/// A goal, and the atoms that have been added to it so far.
type Path = (Goal, Witness);
type Produced = Ruled<Vec<Path>>;

/// The atoms of a witness that were found to make up some clauses. They are still in the goal.
pub(crate) struct Found<'w> {
    witness: &'w Witness,
    /// The values of the names, with those of the clauses' binders.
    pub names: Subst,
    pub given: Vec<HeldId>,
    pub lent: Vec<HeldId>,
    /// That of the subject of the induction.
    pub height: Height,
}

impl<'w> Found<'w> {
    pub fn new(names: Subst, witness: &'w Witness) -> Self {
        Found { witness, names, given: Vec::new(), lent: Vec::new(), height: Height::Unknown }
    }
}

impl Kernel<'_> {
    /// Adds clauses from outside the goal.
    pub(crate) fn assume_clauses(&self, goal: Goal, names: Subst, pre: &[Clause]) -> Produced {
        self.grant((goal, Witness::of(names)), pre, &[], Manner::default())
    }

    /// The same, where the views of `reads` depend on `lenders`.
    pub(crate) fn grant(&self, path: Path, pre: &[Clause], lenders: &[HeldId], how: Manner) -> Produced {
        let lent = Source { linked: lenders.to_vec(), ..Source::outside(Lent) };
        pre.iter().try_fold(vec![path], |paths, clause| {
            let source = if clause.is_lent { &lent } else { &Source::outside(Owned) };
            self.produce(paths, &clause.assertion, source, how)
        })
    }

    /// Adds an assertion to each path: its binders become new symbols, and its formulas facts.
    pub(crate) fn produce(&self, paths: Vec<Path>, all: &[Conjunct], from: &Source, how: Manner) -> Produced {
        all.iter().try_fold(paths, |paths, conjunct| {
            for_paths(paths, |goal, witness| self.produce_one((goal, witness), conjunct, from, how))
        })
    }

    fn produce_one(&self, path: Path, conjunct: &Conjunct, source: &Source, how: Manner) -> Produced {
        let (mut goal, mut witness) = path;
        self.bind_new(&mut witness.names, &conjunct.binds);
        if let Some(resource) = self.resource(&conjunct.atom, &witness.names, how.scale) {
            self.admit_type(&resource.ty)?;
            let atom = Atom { ty: resource.ty, value: resource.value.unwrap_or_else(Term::unit) };
            goal.assume(Term::all([resource.condition, resource.bounds, self.implied_facts(&atom)]));
            for (claims, lasts) in self.written_claims(&conjunct.atom, &witness.names) {
                claims.into_iter().for_each(|claim| self.note_seen(&mut goal, claim, lasts));
            }
            // A container may be empty, and then it has no derivation to do induction on.
            let is_subject = how.is_subject(conjunct) && !atom.ty.has_container();
            let source = source.at(if is_subject { Height::AtMost } else { source.height });
            witness.atoms.push(self.put(&mut goal, &source, atom.ty, atom.value));
            return Ok(vec![(goal, witness)]);
        }
        let (atom, scale, is_proper) = unshare(&conjunct.atom, &witness.names, how.scale);
        goal.assume(is_proper);
        let (None, specs::Atom::If { condition, then, otherwise }) = (as_pure(atom), atom) else {
            return Ok(goal.narrowed(witness.names.term(&as_pure(atom).ok_or(IllFormed)?), witness));
        };
        for_paths(self.branch(goal, &witness.names.term(condition)), |goal, is_true| {
            let (taken, skipped) = if is_true { (then, otherwise) } else { (otherwise, then) };
            let mut witness = witness.clone();
            self.bind_new(&mut witness.names, bound_by(skipped));
            self.produce(vec![(goal, witness)], taken, source, Manner { scale: scale.as_ref(), ..how })
        })
    }

    pub(crate) fn bind_new<'v>(&self, names: &mut Subst, vars: impl IntoIterator<Item = &'v Var>) {
        for var in vars {
            names.bind(var, self.symbol(var.name.clone(), names.sort(&var.sort)));
        }
    }

    /// Checks that the next atoms of the witness make up these clauses. The rule that takes them checks their access.
    pub(crate) fn check_all(&self, goal: &mut Goal, found: &mut Found, all: &[Clause], how: Manner) -> Valid {
        for clause in all {
            let given = found.given.len();
            self.check(goal, found, &clause.assertion, how)?;
            found.lent.extend(found.given.extract_if(given.., |_| clause.is_lent));
        }
        Ok(())
    }

    /// The same for one assertion, whose atoms count as given.
    pub(crate) fn check(&self, goal: &mut Goal, found: &mut Found, all: &[Conjunct], how: Manner) -> Valid {
        for conjunct in all {
            let Found { witness, names, given, lent, height } = found;
            self.choose_values(names, &conjunct.binds, &witness.names)?;
            if let Some(resource) = self.resource(&conjunct.atom, names, how.scale) {
                let id = *witness.atoms.get(given.len() + lent.len()).ok_or(NotHeld)?;
                self.demand(goal, &resource.condition.and(&resource.bounds))?;
                self.matches(goal, id, &resource.ty, resource.value.as_ref())?;
                self.check_objects(goal, &conjunct.atom, names)?;
                if how.is_subject(conjunct) {
                    *height = goal.held(id)?.height;
                }
                given.push(id);
                continue;
            }
            let (atom, scale, is_proper) = unshare(&conjunct.atom, names, how.scale);
            self.demand(goal, &is_proper)?;
            let (None, specs::Atom::If { condition, then, otherwise }) = (as_pure(atom), atom) else {
                self.demand(goal, &names.term(&as_pure(atom).ok_or(IllFormed)?))?;
                continue;
            };
            let condition = names.term(condition);
            let is_true = !self.knows(goal, &condition.negated()) && self.holds(&goal.facts, &condition);
            self.demand(goal, &if is_true { condition } else { condition.negated() })?;
            let (taken, skipped) = if is_true { (then, otherwise) } else { (otherwise, then) };
            self.choose_values(names, bound_by(skipped), &witness.names)?;
            self.check(goal, found, taken, Manner { scale: scale.as_ref(), ..how })?;
        }
        Ok(())
    }

    /// Checks that the objects are there which an atom's text leads through to a type's subject or argument.
    pub fn check_objects(&self, goal: &Goal, atom: &specs::Atom, names: &Subst) -> Ruled<()> {
        self.written_claims(atom, names).iter().try_for_each(|(claims, lasts)| {
            self.require_claims(goal, &[], claims, if *lasts { Evidence::Current } else { Evidence::Past })
        })
    }

    /// Checks that a held atom has this type, and this abstraction if one is given. Any view has every share.
    pub(crate) fn matches(&self, goal: &mut Goal, id: HeldId, ty: &Ty, value: Option<&Term>) -> Ruled<()> {
        let held = goal.held(id)?;
        let ty = if held.owns_memory() { ty } else { &ty.unshared() };
        self.same_memory(goal, &held.atom.ty, ty, Evidence::Current)?;
        let Some(value) = value.filter(|_| !ty.leaf.is_any()) else { return Ok(()) };
        self.demand(goal, &value.equals(&held.atom.value))
    }

    /// The same for several atoms, each with its type. Gives their abstractions.
    pub(crate) fn match_all(&self, goal: &mut Goal, ids: &[HeldId], types: &[Ty]) -> Ruled<Vec<Term>> {
        ensure(ids.len() == types.len(), Mismatch)?;
        ids.iter().zip(types).map(|(id, ty)| self.matches(goal, *id, ty, None).and(goal.value(*id))).collect()
    }

    /// Checks a type that the search wants to have an atom of.
    pub(crate) fn admit_target(&self, goal: &Goal, ty: &Ty) -> Ruled<()> {
        self.admit_type(ty)?;
        ty.fraction().map_or(Ok(()), |share| self.demand(goal, &Term::number(0, &Sort::Rat).below(share)))
    }

    /// Checks that the witness makes up a postcondition, and takes that out. Gives the types of all else that is owned.
    pub(crate) fn conclude(&self, path: Path, names: &Subst, post: &[Conjunct]) -> Ruled<Vec<Ty>> {
        let (mut goal, mut found) = (path.0, Found::new(names.clone(), &path.1));
        self.check(&mut goal, &mut found, post, Manner::default())?;
        goal.take(&found.given, Owned)?;
        Ok(goal.owned().map(|(_, held)| held.atom.ty.clone()).collect())
    }
}
