//! Builds a heap for an assertion. It may go wrong in any way: each heap is matched before it is used.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sepal_memmodel::ctype::CType;
use sepal_memmodel::interp::BlockId;
use sepal_specs::eval::Value;
use sepal_specs::{Atom, Conjunct, Content, Contract, Kind, Op, Place, RType, Sort, Term, TypeId, Var};

use crate::annotations::{binders, indices};
use crate::element::Element;
use crate::harness::Bench;
use crate::heap::Numbering;
use crate::input::{Blueprint, Cell};
use crate::logic::Logic;
use crate::obstacle::Obstacle;
use crate::plan::{Plan, Preparation, is_var, plan};
use crate::region::{Region, Shape};
use crate::scope::{Known, Scope, Ty, collected, part};
use crate::tape::Tape;

/// By the address of an assertion, and the wishes on its result.
pub type Plans = FxHashMap<(*const Conjunct, Vec<Term>), Rc<Plan>>;

/// An abstract value, and then the subject and the type's other arguments.
pub type Built = (Rc<Value>, Vec<Known>);

/// A contract or a case whose variables are being chosen.
#[derive(Default)]
pub struct Draft {
    pub scope: Scope,
    /// Places whose contents are chosen as late as can be, when most is known of them.
    pub unwritten: Vec<(Region, Term)>,
    pub declared: Vec<(Var, CType)>,
}

/// Whether it is a variable, or a field of one at any depth.
fn is_field_path(term: &Term) -> bool {
    match term.as_app() {
        Some((Op::Field(_), [whole])) => is_field_path(whole),
        _ => term.as_var().is_some(),
    }
}

/// What a variable is needed as.
#[derive(Clone, Copy)]
pub enum Need<'t> {
    Length,
    /// The address of a place; of this type, if known.
    Address(Option<&'t CType>),
    Anything,
}

pub struct Generator<'g, 't> {
    pub logic: &'g Logic<'g>,
    pub numbering: &'g Numbering,
    pub bench: &'g Bench<'g>,
    pub tape: &'g mut Tape<'t>,
    pub blueprint: Blueprint,
    /// The types that are being built, outermost first.
    pub enclosing: Vec<TypeId>,
    /// Whether the memory at hand is lent or shared.
    pub may_alias: bool,
    /// The lent or shared structures so far.
    aliasable: Vec<(Ty, Built)>,
    /// Something that was needed, and can never be built.
    pub lacks: Option<Obstacle>,
}

impl<'g, 't> Generator<'g, 't> {
    pub fn new(bench: &'g Bench<'g>, tape: &'g mut Tape<'t>, blueprint: Blueprint) -> Self {
        let Bench { logic, numbering, .. } = bench;
        Self {
            logic,
            numbering,
            bench,
            tape,
            blueprint,
            enclosing: Vec::new(),
            may_alias: false,
            aliasable: Vec::new(),
            lacks: None,
        }
    }

    /// Values for the result and for the binders of the postcondition. `scope` is the precondition's.
    pub fn postcondition(&mut self, contract: &Contract, scope: Scope, result: &CType) -> Option<Scope> {
        let declared = contract.result.iter().map(|var| (var.clone(), result.clone())).collect();
        let mut draft = Draft { scope, declared, ..Draft::default() };
        self.assertion(&mut draft, &contract.post, None, &[])?;
        self.finish(&mut draft, contract.result.iter().chain(binders(&contract.post)), None)?;
        Some(draft.scope)
    }

    /// Types for each `?T`, and values for the parameters and for the binders of the precondition.
    pub fn precondition(&mut self, contract: &Contract, types: &[CType]) -> Option<Scope> {
        let declared = contract.parameters.iter().cloned().zip(types.iter().cloned()).collect();
        let mut draft = Draft { declared, ..Draft::default() };
        for param in &contract.params {
            let element = Element::fitting(&self.logic.unit.specs.params[*param]).next();
            let is_wanted =
                |_: &Element| self.tape.choose(2, |random| usize::from(random.rng.u8(..4) > 0)) == 1;
            draft.scope.types.push((*param, element.filter(is_wanted).map_or(Ty::Val, Ty::Element)));
        }
        let clauses = contract.pre.iter();
        let conjuncts: Vec<_> =
            clauses.flat_map(|clause| clause.assertion.iter().map(|it| (it, clause.is_lent))).collect();
        let plan = self.plan(std::ptr::null(), conjuncts.iter().map(|(conjunct, _)| *conjunct), None, &[]);
        self.aim(&mut draft, &plan)?;
        for ((conjunct, is_lent), preparation) in conjuncts.iter().zip(&plan.steps) {
            self.may_alias = *is_lent;
            self.atom(&mut draft, &conjunct.atom, preparation)?;
        }
        let named = contract.pre.iter().flat_map(|clause| binders(&clause.assertion));
        self.finish(&mut draft, contract.parameters.iter().chain(named), None)?;
        Some(draft.scope)
    }

    fn plan<'c>(
        &mut self,
        key: *const Conjunct,
        conjuncts: impl Iterator<Item = &'c Conjunct>,
        result: Option<&Term>,
        wishes: &[Term],
    ) -> Rc<Plan> {
        let make = || {
            self.logic.spend(100 * (1 + wishes.len() as u64));
            Rc::new(plan(self.logic.unit, &conjuncts.collect::<Vec<_>>(), result, wishes))
        };
        self.bench.plans.borrow_mut().entry((key, wishes.to_vec())).or_insert_with(make).clone()
    }

    fn aim(&self, draft: &mut Draft, plan: &Plan) -> Option<()> {
        plan.goals.iter().try_for_each(|goal| draft.scope.require(self.logic, goal)).ok()
    }

    pub fn assertion(
        &mut self,
        draft: &mut Draft,
        assertion: &[Conjunct],
        result: Option<&Term>,
        wishes: &[Term],
    ) -> Option<()> {
        // Empty assertions share one address, so the result tells their plans apart.
        let plan = match assertion.is_empty() {
            true => Rc::new(plan(self.logic.unit, &[], result, wishes)),
            false => self.plan(assertion.as_ptr(), assertion.iter(), result, wishes),
        };
        self.aim(draft, &plan)?;
        assertion
            .iter()
            .zip(&plan.steps)
            .try_for_each(|(conjunct, preparation)| self.atom(draft, &conjunct.atom, preparation))
    }

    fn atom(&mut self, draft: &mut Draft, atom: &Atom, preparation: &Preparation) -> Option<()> {
        let logic = self.logic;
        logic.spend(4).then_some(())?;
        for var in &preparation.earlier {
            if draft.unwritten.iter().any(|(_, term)| is_var(term, var)) {
                self.settle(draft, var, Need::Anything)?;
            }
        }
        match atom {
            // It is among the plan's goals.
            Atom::Pure(_) => Some(()),
            Atom::Refines { value, ty, subject } => {
                self.refines(draft, value, ty, subject, &preparation.wishes)
            }
            Atom::PointsTo { place, content } => self.points_to(draft, place, content, &preparation.wishes),
            Atom::Freeable { pointer, count, size } => {
                let (block, _) = self.address(draft, pointer, None)?;
                self.force(draft, count, Need::Length)?;
                let bytes = u64::try_from(logic.int(count, &draft.scope.env)?).ok()?.checked_mul(*size)?;
                self.blueprint.extents.push((block, bytes));
                Some(())
            }
            Atom::Share { fraction, atom } => {
                self.force(draft, fraction, Need::Anything)?;
                let outer = std::mem::replace(&mut self.may_alias, true);
                let built = self.atom(draft, atom, preparation);
                self.may_alias = outer;
                built
            }
            Atom::If { condition, then, otherwise } => {
                self.force(draft, condition, Need::Anything)?;
                let branch = if logic.truth(condition, &draft.scope.env)? { then } else { otherwise };
                self.assertion(draft, branch, None, &[])
            }
            Atom::Each { value, var, domain, ty, subject } => {
                domain.terms().into_iter().try_for_each(|term| self.force(draft, term, Need::Length))?;
                let (keys, expected) =
                    (logic.members(domain, &draft.scope.env)?, draft.scope.known(logic, value));
                let mut values = Vec::new();
                for (index, key) in keys.iter().enumerate() {
                    draft.scope.env.set(var, Some(Rc::new(key.clone())));
                    self.force(draft, subject, Need::Address(None))?;
                    let (subject, ty) =
                        (logic.eval(subject, &draft.scope.env), draft.scope.resolve(logic, ty));
                    values.push(Rc::unwrap_or_clone(
                        self.refine(subject, None, &ty, part(&expected, index), &[])?.0,
                    ));
                }
                draft.scope.unify(logic, value, Rc::new(collected(domain, &keys, values))).ok()
            }
        }
    }

    fn address(
        &mut self,
        draft: &mut Draft,
        pointer: &Term,
        pointee: Option<&CType>,
    ) -> Option<(BlockId, i128)> {
        self.force(draft, pointer, Need::Address(pointee))?;
        self.numbering.target(&*self.logic.eval(pointer, &draft.scope.env)?).ok()
    }

    fn refines(
        &mut self,
        draft: &mut Draft,
        value: &Term,
        written: &RType,
        subject: &Term,
        wishes: &[Term],
    ) -> Option<()> {
        let logic = self.logic;
        if draft.scope.resolve(logic, written) == Ty::Val {
            return draft
                .scope
                .require(
                    logic,
                    &Term::raw(Kind::App(Op::Eq, vec![value.clone(), subject.clone()]), Sort::Bool),
                )
                .ok();
        }
        // A field of a struct that is still open is chosen by its type, and the struct after it.
        if !is_field_path(subject) || matches!(written, RType::Record(_)) {
            self.force(draft, subject, Need::Address(None))?;
        }
        self.reserve_structs_around(draft, subject);
        self.force_functions(draft, written)?;
        let (known, expected) = (draft.scope.known(logic, subject), draft.scope.known(logic, value));
        let declared = subject.as_var().and_then(|var| draft.type_of(var));
        let (ty, can_alias) =
            (draft.scope.resolve(logic, written), self.may_alias && self.enclosing.is_empty());
        let (found, arguments) = match can_alias.then(|| self.alias(&ty, &known)).flatten() {
            Some(earlier) => earlier,
            None => self.refine(known, declared.as_ref(), &ty, expected, wishes)?,
        };
        self.aliasable.extend(can_alias.then(|| (ty, (found.clone(), arguments.clone()))));
        draft.scope.unify_arguments(logic, subject, written, &arguments).ok()?;
        draft.scope.unify(logic, value, found).ok()
    }

    /// A subject that is spelt `&s->field` says that there is a whole `*s`.
    fn reserve_structs_around(&mut self, draft: &Draft, subject: &Term) -> Option<()> {
        let (op @ (Op::FieldPtr { .. } | Op::PtrAdd { .. } | Op::Decay(_)), [base, ..]) = subject.as_app()?
        else {
            return None;
        };
        if let Op::FieldPtr { field, .. } = op {
            let (block, offset) = self.numbering.target(&*draft.scope.known(self.logic, base)?).ok()?;
            let size = self.logic.records().size(&CType::Record(field.record))?;
            self.blueprint.extents.push((block, u64::try_from(offset).ok()?.checked_add(size)?));
        }
        self.reserve_structs_around(draft, base)
    }

    /// Perhaps an earlier structure of this type, which two loans or shares may both be of.
    fn alias(&mut self, ty: &Ty, subject: &Known) -> Option<Built> {
        let is_alike = |(other, (_, arguments)): &&(Ty, Built)| {
            let (Ty::Named { id, types, .. }, Ty::Named { id: theirs, types: others, .. }) = (ty, other)
            else {
                return false;
            };
            (id, types) == (theirs, others) && (subject.is_none() || arguments.first() == Some(subject))
        };
        let earlier = self.aliasable.iter().rfind(is_alike)?.1.clone();
        let aliases =
            subject.is_some() || self.tape.choose(2, |random| usize::from(random.rng.u8(..4) == 0)) == 1;
        aliases.then_some(earlier)
    }

    /// Chooses a logical function before the structure that it orders, if there are laws that it must meet.
    fn force_functions(&mut self, draft: &mut Draft, written: &RType) -> Option<()> {
        let RType::Named { arguments, .. } = written else { return Some(()) };
        for var in arguments.iter().filter_map(Term::as_var).filter(|it| matches!(it.sort, Sort::Function(_)))
        {
            if draft
                .scope
                .goals
                .iter()
                .any(|(goal, _)| self.logic.prepare(goal).free == std::slice::from_ref(var))
            {
                self.settle(draft, var, Need::Anything)?;
            }
        }
        Some(())
    }

    fn points_to(
        &mut self,
        draft: &mut Draft,
        place: &Place,
        content: &Content,
        wishes: &[Term],
    ) -> Option<()> {
        let logic = self.logic;
        place.steps.iter().flat_map(indices).try_for_each(|index| self.force(draft, index, Need::Length))?;
        let shape = Shape::of(logic, place, &draft.scope.env, matches!(content, Content::Any)).ok()?;
        let pointer = if shape.is_empty() {
            None
        } else {
            Some(self.address(draft, &place.pointer, Some(&place.pointee))?)
        };
        let region = shape.at(logic, pointer).ok()?;
        self.blueprint.reserve(&region, logic.records());
        let Content::Value { value, ty: written } = content else { return Some(()) };
        self.force_functions(draft, written)?;
        match draft.scope.resolve(logic, written) {
            Ty::Val => draft.unwritten.push((region, value.clone())),
            ty => {
                let (found, arguments) = self.fill(&region, &ty, draft.scope.known(logic, value), wishes)?;
                draft.scope.unify_arguments(logic, &Term::null(), written, &arguments).ok()?;
                draft.scope.unify(logic, value, found).ok()?;
            }
        }
        Some(())
    }

    /// Chooses all that is still open, and writes the places that waited for it.
    pub fn finish<'v>(
        &mut self,
        draft: &mut Draft,
        mut variables: impl Iterator<Item = &'v Var>,
        result: Option<&Term>,
    ) -> Option<()> {
        for index in 0..draft.unwritten.len() {
            let (region, term) = draft.unwritten[index].clone();
            self.force(draft, &term, Need::Anything)?;
            let is_hidden = term
                .as_var()
                .zip(result)
                .is_some_and(|(var, result)| !self.logic.prepare(result).free.contains(var));
            self.write(&region, &*self.logic.eval(&term, &draft.scope.env)?, is_hidden)?;
        }
        variables.try_for_each(|var| self.settle(draft, var, Need::Anything))?;
        while let Some((goal, _)) = draft.scope.goals.first().cloned() {
            self.force(draft, &goal, Need::Anything)?;
            draft.scope.goals.retain(|(other, _)| *other != goal);
        }
        Some(())
    }

    pub fn write(&mut self, region: &Region, value: &Value, is_hidden: bool) -> Option<()> {
        let parts = match region {
            Region::Many(parts) => parts.clone(),
            Region::One(spot) => match spot.parts(self.logic).ok()? {
                Some(parts) => parts.into_iter().map(Region::One).collect(),
                None => {
                    self.blueprint.cells.push(Cell { spot: spot.clone(), value: value.clone(), is_hidden });
                    return self.logic.spend(4).then_some(());
                }
            },
        };
        let (Value::Seq(values) | Value::Record(values)) = value else { return None };
        (values.len() == parts.len()).then_some(())?;
        parts.iter().zip(values).try_for_each(|(part, value)| self.write(part, value, is_hidden))
    }
}
