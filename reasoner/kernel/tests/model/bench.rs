//! The unit that all tests share, and short ways to write its types, goals and witnesses.

use std::ops::Deref;
use std::sync::LazyLock;

use num_rational::BigRational;
use sepal_kernel::{
    Access, Atom, Content, Family, Functor, Goal, HeldId, Kernel, Leaf, Mapping, Operator, Paths, Refusal,
    Ruled, Scalar, Statement, Theorem, Ty, TypeSlot, Witness,
};
use sepal_memmodel::ctype::{CType, FieldId, IntType, Records};
use sepal_prover::{Effort, Facts, Options, Theory, Verdict};
use sepal_specs::{
    self as specs, CallGraph, Conjunct, Contract, LemmaId, Op, RType, Sort, Subst, Term, TypeId,
};
use sepal_specs::{Unit, Var};

/// `unit.c`, and then the random claims of the hostile search.
pub static UNIT: LazyLock<Unit> = LazyLock::new(|| {
    let load = || {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("unit.c");
        std::fs::write(&path, [include_str!("unit.c"), &crate::claims::text()].concat()).unwrap();
        let loaded = sepal_frontend::load(&path, &Default::default());
        assert_eq!(loaded.diagnostics, []);
        loaded.unit
    };
    std::thread::Builder::new().stack_size(256 << 20).spawn(load).unwrap().join().unwrap()
});
static CALLS: LazyLock<CallGraph> = LazyLock::new(|| CallGraph::new(&UNIT));

pub fn records() -> &'static Records {
    &UNIT.program.records
}

/// A scalar type, or a struct or union by its tag.
pub fn ctype(name: &str) -> CType {
    match name {
        "int" => CType::INT,
        "int *" => CType::INT.pointer(),
        "int[2]" => CType::Array(CType::INT.into(), Some(2)),
        "int[3]" => CType::Array(CType::INT.into(), Some(3)),
        "bool" => CType::Int(IntType::Bool),
        "char" => CType::Int(IntType::Char),
        "byte" => CType::BYTE,
        "short" => CType::Int(IntType::Short),
        _ => CType::Record(records().iter().find(|(_, it)| it.name.as_deref() == Some(name)).unwrap().0),
    }
}

pub fn field(record: &CType, name: &str) -> FieldId {
    let CType::Record(record) = record else { panic!("{record:?} has no field {name}") };
    records().fields(*record).find(|(_, it)| it.name.as_deref() == Some(name)).unwrap().0
}

pub fn int(value: i64) -> Term {
    Term::int(value)
}

pub fn ratio(above: i64, below: i64) -> Term {
    Term::rat(BigRational::new(above.into(), below.into()))
}

pub fn interval(low: i64, high: i64) -> Scalar {
    Scalar::Interval(int(low), int(high))
}

pub fn set(members: &[i64]) -> Term {
    let sort = Sort::Set(Sort::Int.into());
    let insert = |set, member: &i64| Term::app(Op::Insert, vec![set, int(*member)], sort.clone());
    members.iter().fold(Term::app(Op::Empty, vec![], sort.clone()), insert)
}

/// Initialised memory. The way is indices, ranges and fields, as in `"0 d 0..2"` for `root[0].d[0..2]`.
pub fn place(root: &Term, pointee: &str, way: &str) -> Ty {
    let mut ty = ctype(pointee);
    let mut ops = vec![Operator::reference(root.clone(), ty.clone())];
    for step in way.split(' ') {
        let Ok(ends) = step.split("..").map(|it| it.parse().map(int)).collect::<Result<Vec<_>, _>>() else {
            ops.push(Operator::field(field(&ty, step)));
            ty = records().field(field(&ty, step)).ty.clone();
            continue;
        };
        if let (CType::Array(element, _), 2..) = (&ty, ops.len()) {
            ty = (**element).clone();
        }
        ops.push(match &ends[..] {
            [low, high] => Operator::slice(low.clone(), high.clone()),
            _ => Operator::index(ends[0].clone()),
        });
    }
    Ty::cell(&ty, Content::Value).wrapped_in(&ops)
}

pub fn raw(root: &Term, pointee: &str, way: &str) -> Ty {
    place(root, pointee, way).holding(Content::Any)
}

pub fn storing(ty: Ty, content: RType) -> Ty {
    ty.holding(Content::refined(content))
}

pub fn shared(ty: Ty, above: i64, below: i64) -> Ty {
    ty.scaled(Some(&ratio(above, below)))
}

pub fn type_id(name: &str) -> TypeId {
    UNIT.specs.types.iter().find(|(_, it)| &*it.name == name).unwrap().0
}

pub fn applied(name: &str, types: &[RType], arguments: &[Term]) -> RType {
    RType::Named { id: type_id(name), types: types.to_vec(), arguments: arguments.to_vec() }
}

pub fn named(name: &str) -> RType {
    applied(name, &[], &[])
}

pub fn of(name: &str, subject: &Term) -> Ty {
    Ty::refines(named(name), subject.clone())
}

pub fn lemma(name: &str) -> LemmaId {
    UNIT.specs.lemmas.iter().find(|(_, it)| &*it.name == name).unwrap().0
}

pub fn contract(name: &str) -> &'static Contract {
    &UNIT.specs.lemmas[lemma(name)].contract
}

pub fn law(contract: &Contract, is_real: bool) -> Statement {
    Statement::Law { contract: contract.clone().into(), is_real }
}

pub fn slot(name: &str) -> TypeSlot {
    TypeSlot::own(&UNIT.specs, type_id(name), 0)
}

pub fn conjunct(binds: &[&Var], atom: specs::Atom) -> Conjunct {
    Conjunct { binds: binds.iter().copied().cloned().collect(), atom, span: contract("keep").span }
}

pub fn value_of(goal: &Goal, id: HeldId) -> Term {
    goal.held(id).unwrap().atom.value.clone()
}

pub struct Bench(Kernel<'static>);

impl Deref for Bench {
    type Target = Kernel<'static>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl Bench {
    /// Most questions here are small, and many are false, so the solver gives up early.
    pub fn new() -> Bench {
        let theory = Theory::new(&UNIT, Options { rlimit: 150_000, ..Options::default() });
        Bench(Kernel::new(Box::leak(Box::new(theory)), &CALLS))
    }

    /// Another kernel of the same theory.
    pub fn sibling(&self) -> Bench {
        Bench(Kernel::new(self.theory(), &CALLS))
    }

    /// A kernel, an empty real goal, and a pointer.
    pub fn start() -> (Bench, Goal, Term) {
        let bench = Bench::new();
        let (goal, pointer) = (bench.goal(true), bench.symbol("p", Sort::Ptr));
        (bench, goal, pointer)
    }

    pub fn goal(&self, is_real: bool) -> Goal {
        self.supposing(&Facts::default(), is_real)
    }

    pub fn assuming(&self, goal: &Goal, fact: Term) -> Goal {
        let mut goal = goal.clone();
        self.suppose(&mut goal, fact);
        goal
    }

    pub fn shows(&self, goal: &Goal, fact: &Term) -> bool {
        self.verdict(goal.facts(), fact, Effort::Full) == Verdict::Proved
    }

    pub fn hold(&self, goal: &mut Goal, ty: Ty) -> HeldId {
        self.suppose_atom(goal, Atom { value: self.symbol("x", ty.sort(&UNIT)), ty })
    }

    /// A view of memory from outside.
    pub fn lend(&self, goal: &mut Goal, ty: Ty) -> HeldId {
        let mut scratch = self.goal(false);
        let id = self.hold(&mut scratch, ty);
        self.suppose_held(goal, &scratch.held(id).unwrap(), Access::Lent)
    }

    pub fn each(&self, domain: Scalar, body: impl FnOnce(&Term) -> Ty) -> Ty {
        let point = Var { id: self.each_point(), name: "i".into(), sort: Sort::Int };
        body(&point.term()).under(Operator { family: Family::Each(point), scalar: domain })
    }

    /// Extends a witness by an assertion. `pick` gives the atom for each type, and binders are read off those.
    pub fn fit(
        &self,
        goal: &Goal,
        assertion: &[Conjunct],
        witness: &mut Witness,
        pick: &mut dyn FnMut(&Ty) -> Option<HeldId>,
    ) {
        for Conjunct { binds, atom, .. } in assertion {
            for var in binds {
                witness.names.bind(var, self.symbol("_", witness.names.sort(&var.sort)));
            }
            let inner = if let specs::Atom::Share { atom, .. } = atom { atom } else { atom };
            if let specs::Atom::If { condition, then, otherwise } = inner {
                let is_true = self.holds(goal.facts(), &witness.names.term(condition));
                let (taken, skipped) = if is_true { (then, otherwise) } else { (otherwise, then) };
                for var in specs::survey::bound_by(skipped) {
                    witness.names.bind(var, self.symbol("_", witness.names.sort(&var.sort)));
                }
                self.fit(goal, taken, witness, pick);
            }
            let Some(resource) = self.resource(atom, &witness.names, None) else { continue };
            let Some(id) = pick(&resource.ty) else { continue };
            witness.atoms.push(id);
            let Ok(held) = goal.held(id) else { continue };
            let mut pairs: Vec<_> = resource.value.iter().zip([&held.atom.value]).collect();
            pairs.extend(resource.ty.leaf.terms().into_iter().zip(held.atom.ty.leaf.terms()));
            for (open, found) in pairs.into_iter().filter(|(open, found)| open.sort() == found.sort()) {
                if let Some(var) = binds.iter().find(|var| witness.names.get(var.id) == Some(open)) {
                    witness.names.bind(var, found.clone());
                }
            }
        }
    }

    /// The witness that has these atoms, in order.
    pub fn witness(&self, goal: &Goal, assertion: &[Conjunct], names: Subst, ids: &[HeldId]) -> Witness {
        let (mut witness, mut ids) = (Witness::of(names), ids.iter().copied());
        self.fit(goal, assertion, &mut witness, &mut |_| ids.next());
        witness
    }

    /// A case of a user's type, and the values of its names.
    pub fn case(&self, ty: &Ty, case: usize) -> Option<(&'static [Conjunct], Subst)> {
        let Leaf::Refines(RType::Named { id, types, arguments }, subject) = &ty.leaf else { return None };
        Some((
            &UNIT.specs.types[*id].cases.get(case)?.assertion,
            self.instance(*id, types, arguments, subject),
        ))
    }

    pub fn fold_from(&self, goal: &mut Goal, ty: &Ty, case: usize, ids: &[HeldId]) -> Ruled<HeldId> {
        let (assertion, names) = self.case(ty, case).unwrap_or_default();
        let witness = self.witness(goal, assertion, names, ids);
        self.fold(goal, ty, case, &witness, Access::Owned)
    }

    /// The witness of a theorem's precondition.
    pub fn arguments(&self, goal: &Goal, theorem: &Theorem, values: &[Term], ids: &[HeldId]) -> Witness {
        let (contract, mut names) = (theorem.contract(), Subst::default());
        names.bind_all(&contract.parameters, values);
        let pre: Vec<_> = contract.pre.iter().flat_map(|clause| clause.assertion.clone()).collect();
        self.witness(goal, &pre, names, ids)
    }

    /// Tries a claim whose postcondition is made of the first atoms of its precondition.
    pub fn trivially(&self, contract: &Contract, is_real: bool) -> Ruled<Theorem> {
        self.induct(&law(contract, is_real), None, |goal, given, _| Ok(vec![(goal, given)]))
    }

    /// Proves a fact about a type that follows from its cases, and from the same fact about their parts.
    pub fn by_cases(&self, contract: &Contract, is_real: bool) -> Ruled<Theorem> {
        self.induct(&law(contract, is_real), Some((0, 0)), |goal, given, hypothesis| {
            let conclude = |(mut goal, parts): (Goal, Vec<HeldId>)| {
                let snapshot = self.remember(&mut goal, parts.iter().copied())?;
                self.deduce(&mut goal, &snapshot, &mut |_| vec![(hypothesis.clone(), Subst::default())])?;
                Ok((goal, Witness::default()))
            };
            self.unfold(&goal, given.atoms[0])?.into_iter().map(conclude).collect()
        })
    }

    /// Proves the functor law of a type whose elements are stored in its own places.
    pub fn functor_law(&self, name: &str, mapping: Mapping) -> Ruled<Functor> {
        let slot = slot(name);
        self.functor(&slot, mapping, |goal, given, law, [premise, claim]| {
            let post = &claim.contract().post;
            let target = self.resource(&post[0].atom, &given.names, None).unwrap().ty;
            let Leaf::Refines(RType::Named { types, .. }, _) = &target.leaf else { unreachable!() };
            let convert = |goal: &Goal, id: HeldId, access| -> Ruled<(Goal, HeldId)> {
                let subject = goal.held(id)?.atom.ty.leaf.terms()[0].clone();
                let witness = self.arguments(goal, premise, &[subject], &[id]);
                let (goal, result) = self.apply(goal, premise, &witness, None, access)?.remove(0);
                Ok((goal, result.atoms[0]))
            };
            let mut paths = Paths::new();
            for (case, (mut goal, mut parts)) in self.unfold(&goal, given.atoms[0])?.into_iter().enumerate() {
                for part in &mut parts {
                    let ty = goal.held(*part)?.atom.ty.clone();
                    if let Leaf::Cell(_, Content::Refined(_)) = ty.leaf {
                        let [cell, element] = self.unseal(&mut goal, *part, "v")?;
                        let (next, element) = convert(&goal, element, Access::Owned)?;
                        let sealed = storing(ty, types[0].clone());
                        goal = next;
                        *part = self.seal_place(&mut goal, &sealed, [cell, element], Access::Owned)?;
                    } else if let Leaf::Refines(..) = ty.leaf {
                        let chosen = choosing(&slot, RType::Param(slot.param));
                        let change = (&slot, &chosen, &types[0]);
                        *part = self.map(&mut goal, *part, change, Access::Owned, |inner, id, _| {
                            let (inner, id) = convert(&inner, id, Access::Owned)?;
                            let image = value_of(&inner, id);
                            Ok::<_, Refusal>((vec![(inner, vec![id])], law.clone(), image))
                        })?;
                    }
                }
                let whole = self.fold_from(&mut goal, &target, case, &parts)?;
                let witness = self.witness(&goal, post, given.names.clone(), &[whole]);
                paths.push((goal, witness));
            }
            Ok(paths)
        })
    }
}

pub fn choosing(slot: &TypeSlot, ty: RType) -> Subst {
    let mut chosen = Subst::default();
    chosen.bind_type(slot.param, ty.clone(), UNIT.specs.abstraction(&ty, records()));
    chosen
}
