//! What to know of an assertion before building a heap for it.
//!
//! A condition on a type's abstract value, such as `balanced(t)`, is passed down to the type's cases as a
//! *wish*, and unfolded there. A structure is then made right node by node, not drawn whole and rejected.

use sepal_memmodel::ctype::CType;
use sepal_specs::{
    Atom, Conjunct, Content, Op, Place, RType, Sort, SpecFunction, Step, Subst, Term, Unit, Var, VarId,
};

use crate::annotations::without_share;

const UNFOLDINGS: u32 = 3;

pub struct Plan {
    /// What must hold, known from the start so that it guides every guess.
    pub goals: Vec<Term>,
    /// One for each conjunct.
    pub steps: Vec<Preparation>,
}

#[derive(Default)]
pub struct Preparation {
    /// Conditions on the conjunct's value, for which `hole` stands.
    pub wishes: Vec<Term>,
    /// Integers that come before that value in the case's result. Drawn first, they rise in order.
    pub earlier: Vec<Var>,
}

/// Variables go by their ids, since a plan's may have other sorts than the case's.
pub fn is_among(var: &Var, vars: &[Var]) -> bool {
    vars.iter().any(|other| other.id == var.id)
}

pub fn is_var(term: &Term, var: &Var) -> bool {
    term.as_var().is_some_and(|other| other.id == var.id)
}

fn hole(unit: &Unit, sort: &Sort) -> Var {
    Var { id: VarId(unit.specs.var_limit), name: "_".into(), sort: sort.clone() }
}

/// `result` is that of the case whose conjuncts these are, and `wishes` are on it.
pub fn plan(unit: &Unit, conjuncts: &[&Conjunct], result: Option<&Term>, wishes: &[Term]) -> Plan {
    let (mut goals, mut definitions, mut instance) = (Vec::new(), Subst::default(), Subst::default());
    // A wish has the sorts of the type's use, so the case is given those too. Its variables keep their ids.
    if let Some((result, hole)) = result.zip(wishes.iter().flat_map(Term::free_vars).next()) {
        match_sorts(result.sort(), &hole.sort, &mut instance);
    }
    let result = result.map(|result| instance.term(result));
    for conjunct in conjuncts {
        match without_share(&conjunct.atom) {
            Atom::Pure(fact) => {
                let fact = definitions.term(&instance.term(fact));
                if let Some((var, value)) = definition(&fact, &conjunct.binds) {
                    definitions.bind(var, value.clone());
                }
                goals.extend(unfold(unit, &fact, UNFOLDINGS).conjuncts());
            }
            Atom::PointsTo { place, .. } => {
                goals.extend(bounds(unit, place).iter().map(|fact| instance.term(fact)))
            }
            _ => {}
        }
    }
    if let Some(result) = &result {
        for wish in wishes {
            let wish = definitions.term(&wish.with(&hole(unit, result.sort()), result));
            goals.extend(unfold(unit, &wish, UNFOLDINGS).conjuncts());
        }
    }
    goals.retain(|goal| !goal.is_true());
    let order = result.as_ref().map(Term::free_vars).unwrap_or_default();
    let steps =
        conjuncts.iter().map(|conjunct| prepare(unit, conjunct, &instance, &order, &mut goals)).collect();
    Plan { goals, steps }
}

/// Binds the parameters in `generic` so that it becomes `actual`.
fn match_sorts(generic: &Sort, actual: &Sort, instance: &mut Subst) {
    let parts: Vec<(&Sort, &Sort)> = match (generic, actual) {
        (Sort::Param(param), _) => return instance.bind_sort(*param, actual.clone()),
        (Sort::Seq(a), Sort::Seq(b)) | (Sort::Set(a), Sort::Set(b)) | (Sort::Bag(a), Sort::Bag(b)) => {
            vec![(&**a, &**b)]
        }
        (Sort::Map(a, x), Sort::Map(b, y)) => vec![(&**a, &**b), (&**x, &**y)],
        (Sort::Record(a), Sort::Record(b)) => a.iter().zip(b.iter()).map(|(a, b)| (&a.1, &b.1)).collect(),
        (Sort::Data(_, a), Sort::Data(_, b)) => a.iter().zip(b.iter()).collect(),
        _ => Vec::new(),
    };
    parts.into_iter().for_each(|(generic, actual)| match_sorts(generic, actual, instance));
}

/// Of `?x == e`.
pub fn definition<'t>(fact: &'t Term, binds: &[Var]) -> Option<(&'t Var, &'t Term)> {
    let (Op::Eq, [left, right]) = fact.as_app()? else { return None };
    [(left, right), (right, left)].into_iter().find_map(|(name, value)| {
        name.as_var().filter(|var| is_among(var, binds) && !value.mentions(var.id)).map(|var| (var, value))
    })
}

/// Unfolds the calls that are on a constructor, outside quantifiers.
fn unfold(unit: &Unit, term: &Term, depth: u32) -> Term {
    let Some((op, operands)) = term.as_app() else { return term.clone() };
    let operands: Vec<_> = operands.iter().map(|operand| unfold(unit, operand, depth)).collect();
    let is_built = |operand: &Term| match operand.as_app() {
        Some((Op::SeqLit | Op::Concat, _)) => *term.sort() == Sort::Bool,
        head => matches!(head, Some((Op::Construct(_), _))),
    };
    if let Op::Call(id, sorts) = op
        && let function @ SpecFunction { body: Some(body), .. } = &unit.specs.functions[*id]
        && depth > 0
        && operands.iter().any(is_built)
    {
        let mut instance = Subst::of_sorts(&function.params, sorts);
        instance.bind_all(&function.parameters, &operands);
        return unfold(unit, &instance.term(body), depth - 1);
    }
    Term::app(op.clone(), operands, term.sort().clone())
}

/// What the place implies of its own indices.
fn bounds(unit: &Unit, place: &Place) -> Vec<Term> {
    let (mut facts, mut ty) = (Vec::new(), &place.pointee);
    for (position, step) in place.steps.iter().enumerate() {
        let mut length = None;
        match (step, ty) {
            (Step::Field(field), _) => ty = &unit.program.records.field(*field).ty,
            (_, CType::Array(element, count)) if position > 0 => {
                (ty, length) = (element, count.filter(|count| *count > 0))
            }
            _ => {}
        }
        if let Step::Range(low, high) = step {
            facts.push(low.at_most(high));
            facts.extend(length.map(|length| high.at_most(&Term::int(length)).or(&low.equals(high))));
        }
    }
    facts
}

/// Moves the goals that speak only of the conjunct's value into its wishes.
fn prepare(
    unit: &Unit,
    conjunct: &Conjunct,
    instance: &Subst,
    order: &[Var],
    goals: &mut Vec<Term>,
) -> Preparation {
    let value = match without_share(&conjunct.atom) {
        Atom::Refines { value, ty: RType::Named { .. }, .. } => value,
        Atom::PointsTo { place, content: Content::Value { value, ty: RType::Named { .. } } }
            if !place.steps.iter().any(|step| matches!(step, Step::Range(..))) =>
        {
            value
        }
        _ => return Preparation::default(),
    };
    let value = &instance.term(value);
    let (mut parts, mut wishes) = (Subst::default(), Vec::new());
    take_apart(unit, value, &hole(unit, value.sort()).term(), &conjunct.binds, &mut parts, &mut wishes);
    let is_wish = |goal: &mut Term| {
        let free = goal.free_vars();
        !free.is_empty() && free.iter().all(|var| parts.get(var.id).is_some())
    };
    wishes.extend(goals.extract_if(.., is_wish).map(|goal| parts.term(&goal)));
    let is_solved = |var: &Var| {
        goals.iter().any(|goal| matches!(goal.as_app(), Some((Op::Eq, _))) && goal.mentions(var.id))
    };
    let position = order.iter().position(|var| value.mentions(var.id)).unwrap_or(0);
    let earlier =
        order[..position].iter().filter(|var| var.sort != Sort::Ptr && !is_solved(var)).cloned().collect();
    Preparation { wishes, earlier }
}

/// Names each binder of a pattern as a part of `whole`.
fn take_apart(
    unit: &Unit,
    pattern: &Term,
    whole: &Term,
    binds: &[Var],
    parts: &mut Subst,
    wishes: &mut Vec<Term>,
) {
    if let Some(var) = pattern.as_var().filter(|var| is_among(var, binds)) {
        parts.bind(var, whole.clone());
    } else if let Some((Op::Construct(constructor), fields)) = pattern.as_app() {
        wishes.push(whole.is(*constructor));
        for (index, field) in (0..).zip(fields) {
            take_apart(unit, field, &unit.specs.select(*constructor, index, whole), binds, parts, wishes);
        }
    }
}
