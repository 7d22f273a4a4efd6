//! One path's state, in annotation syntax.

use num_rational::BigRational;
use sepal_kernel::{Atom, Content, Leaf, Operator, Scalar, Ty};
use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::GlobalKind;
use sepal_memmodel::source::Span;
use sepal_search::{Reasoner, ShowTy, TyExt};
use sepal_specs::{Linear, Op, Sort, Term, Unit};

use super::facts::Knowledge;
use super::probe::Sighting;
use super::scope::{Binders, Scope};
use super::{LocalView, PathView};
use crate::naming::is_string_address;

/// A state with the symbols left out that the user need not see, and a name for each of the others.
pub(super) struct Scene<'a> {
    pub unit: &'a Unit,
    pub scope: Scope<'a>,
    /// Each with whether it is lent.
    pub atoms: Vec<(Atom, bool)>,
    pub facts: Vec<Term>,
}

pub(super) fn describe<'a>(logic: &Reasoner<'a>, sighting: &Sighting<'a>, at: Span) -> PathView {
    let scene = Scene::new(logic, sighting, at);
    let mut binders = Binders::default();
    let [owns, reads] = [false, true].map(|wanted| {
        let atoms = scene.atoms.iter().filter(|(_, is_lent)| *is_lent == wanted);
        atoms.map(|(atom, _)| binders.bind(&scene.atom(atom))).collect()
    });
    let locals = scene.scope.variables.iter().map(|variable| LocalView {
        name: variable.name.clone(),
        value: variable.value.as_ref().map(|value| binders.bind(&scene.term(value))),
    });
    let locals = locals.collect();
    let equations = scene.scope.bound.iter().filter(|(name, value)| scene.term(value) != **name);
    let equations = equations.map(|(name, value)| scene.equation(name, value));
    let facts: Vec<_> = equations.chain(scene.facts.iter().map(|fact| scene.term(fact))).collect();
    PathView {
        calls: sighting.calls.clone(),
        branches: sighting.state.turns.iter().map(|turn| (turn.condition, turn.is_true)).collect(),
        returned: sighting.returned.as_ref().map(|(_, span)| *span),
        owns,
        reads,
        locals,
        facts: facts.iter().map(|fact| binders.bind(fact)).collect(),
        picture: scene.picture(&facts),
    }
}

impl<'a> Scene<'a> {
    fn new(logic: &Reasoner<'a>, sighting: &Sighting<'a>, at: Span) -> Self {
        let unit = logic.unit;
        let mut scope = Scope::new(unit, sighting, at);
        let knowledge = Knowledge::new(logic, &sighting.state, &scope);
        let simplify = |term: &Term| knowledge.values.term(term);
        let mut atoms = Vec::new();
        for held in sighting.state.heap.values() {
            let atom = Atom { ty: held.atom.ty.map_terms(&simplify), value: simplify(&held.atom.value) };
            let is_left_out = |root: &Term| scope.undeclared.contains(root) || is_constant(root, unit);
            if !atom.ty.is_zero().is_true() && !atom.ty.root().is_some_and(|(root, _)| is_left_out(root)) {
                atoms.push((atom, !held.access.is_owned()));
            }
        }
        atoms.sort_by_cached_key(|(atom, _)| position(&atom.ty));
        let variables = scope.variables.iter_mut().filter_map(|variable| variable.value.as_mut());
        let mut terms = Vec::new();
        for value in variables.chain(scope.bound.iter_mut().map(|(_, value)| value)) {
            *value = simplify(value);
            terms.push(value.clone());
        }
        let in_atoms = atoms.iter().flat_map(|(atom, _)| atom.ty.terms().into_iter().chain([&atom.value]));
        terms.splice(..0, in_atoms.cloned());
        let facts =
            knowledge.about(terms.iter().flat_map(Term::free_vars).map(|var| var.id).collect(), &scope);
        terms.extend(facts.iter().cloned());

        terms.iter().for_each(|term| scope.reserve(term));
        for (atom, _) in &atoms {
            atom.value.as_var().into_iter().for_each(|var| scope.invent(var, atom.ty.field_name(unit)));
        }
        terms.iter().flat_map(Term::free_vars).for_each(|var| scope.invent(&var, None));
        let mut scene = Self { unit, scope, atoms: Vec::new(), facts };
        scene.atoms = atoms
            .into_iter()
            .map(|(atom, is_lent)| (scene.retyped(&atom).unwrap_or(atom), is_lent))
            .collect();
        scene
    }

    /// A heap block is bytes until it is used, but the user thinks of it by the type of their pointer.
    fn retyped(&self, Atom { ty, .. }: &Atom) -> Option<Atom> {
        let ((root, byte), wanted) = (ty.root()?, self.local_pointee(ty.root()?.0)?);
        let [_, Operator { scalar: Scalar::Interval(low, high), .. }] = &ty.ops[..] else { return None };
        let records = &self.unit.program.records;
        if !ty.leaf.is_any() || records.size(byte) != Some(1) || *low != Term::int(0) {
            return None;
        }
        let count = divided(high, records.size(wanted)?)?;
        let step = if count == Term::int(1) {
            Operator::index(low.clone())
        } else {
            Operator::slice(low.clone(), count)
        };
        let ops = [Operator::reference(root.clone(), wanted.clone()), step];
        Some(Atom::any(Ty::cell(wanted, Content::Any).wrapped_in(&ops), self.unit))
    }

    pub fn term(&self, term: &Term) -> String {
        self.scope.naming.show(term, self.unit)
    }

    fn equation(&self, name: &str, value: &Term) -> String {
        let text = self.term(value);
        let is_loose =
            value.as_var().is_none() && (*value.sort() == Sort::Bool || text.contains(['?', '&', '|', '^']));
        if is_loose { format!("{name} == ({text})") } else { format!("{name} == {text}") }
    }

    pub fn atom(&self, Atom { ty, value }: &Atom) -> String {
        let text = self.scope.naming.ty(ty).show_with(&self.term(value), self.unit);
        let Leaf::Freeable(pointer) = &ty.leaf else { return text };
        let (share, _) = text.split_once("freeable(").unwrap_or_default();
        let size = self.pointee(pointer).and_then(|ty| self.unit.program.records.size(ty));
        let pointer = self.term(pointer);
        match size.and_then(|size| divided(value, size)) {
            Some(count) if count == Term::int(1) => format!("{share}freeable({pointer})"),
            Some(count) => format!("{share}freeable({pointer}, {})", self.term(&count)),
            None => format!("{share}freeable((void *){pointer}, {})", self.term(value)),
        }
    }

    /// What a pointer points to: by the type of a local that has its value, or else by what is held there.
    fn pointee(&self, pointer: &Term) -> Option<&CType> {
        let mut roots = self.atoms.iter().filter_map(|(atom, _)| atom.ty.root());
        self.local_pointee(pointer).or_else(|| roots.find(|(root, _)| *root == pointer).map(|(_, ty)| ty))
    }

    fn local_pointee(&self, pointer: &Term) -> Option<&'a CType> {
        let name = self.term(pointer);
        self.scope.variables.iter().find(|variable| *variable.name == name)?.ty?.pointee()
    }
}

/// `bytes / size`, if that is evidently whole.
fn divided(bytes: &Term, size: u64) -> Option<Term> {
    let count = Linear::of(bytes).scaled(&BigRational::new(1.into(), size.max(1).into()));
    count.is_integral().then(|| count.term(&Sort::Int))
}

/// Constants can always be read, so they would only be noise.
fn is_constant(root: &Term, unit: &Unit) -> bool {
    match root.as_app() {
        Some((Op::Global(id), _)) => unit.program.globals[*id].kind != GlobalKind::Mutable,
        _ => root.as_var().is_some_and(is_string_address),
    }
}

/// Older objects come first, each with its `freeable` and then its fields in order.
fn position(ty: &Ty) -> impl Ord + use<> {
    let age = ty.anchor().map_or(u32::MAX, Term::var_limit);
    let rank = match ty.leaf {
        Leaf::Freeable(_) => 0,
        Leaf::Cell(..) => 1,
        Leaf::Refines(..) => 2,
    };
    let steps = ty.ops.iter().flat_map(|op| match &op.scalar {
        Scalar::Path(fields) => fields.iter().map(|field| Term::int(field.index)).collect(),
        Scalar::Point(start) | Scalar::Interval(start, _) => vec![start.clone()],
        _ => Vec::new(),
    });
    let sums = steps.map(|step| Linear::of(&step)).map(|sum| (sum.summands, sum.constant));
    (age, ty.anchor().cloned(), rank, sums.collect::<Vec<_>>())
}
