//! An independent check that specifications are well sorted and closed, since the reasoner trusts that.

use sepal_memmodel::ctype::CType;
use sepal_specs::{
    Assertion, Atom, Binder, Content, Contract, Domain, Ghost, GhostKind, Kind, Op, RType, Sort, Step, Subst,
    Term, Unit, Var,
};

#[derive(Clone)]
struct Scope<'a> {
    unit: &'a Unit,
    vars: Vec<Var>,
}

pub fn check(unit: &Unit) {
    let specs = &unit.specs;
    let scope = |vars: &[Var]| Scope { unit, vars: vars.to_vec() };
    for (_, function) in specs.functions.iter() {
        function.body.iter().for_each(|body| scope(&function.parameters).expect(body, &function.result));
    }
    for (_, ty) in specs.types.iter() {
        assert_eq!(ty.subject.sort, Sort::of(&ty.subject_type, &unit.program.records));
        for case in &ty.cases {
            let mut scope = scope(&[std::slice::from_ref(&ty.subject), &ty.parameters].concat());
            scope.assertion(&case.assertion);
            scope.expect(&case.result, &ty.sort);
        }
    }
    for (_, lemma) in specs.lemmas.iter() {
        scope(&[]).contract(&lemma.contract).statements(lemma.body.as_deref().unwrap_or_default());
    }
    let mut in_bodies = scope(&[]);
    for contract in
        specs.contracts.values().chain(specs.callbacks.iter().map(|(_, callback)| &callback.contract))
    {
        in_bodies.vars.extend(scope(&[]).contract(contract).vars);
    }
    // The tables don't say how loops and statements interleave, so each may see what any other binds.
    let mut bound = Vec::new();
    for (_, spec) in specs.loops.iter() {
        spec.clauses.iter().for_each(|clause| binders(&clause.assertion, &mut bound));
    }
    for statement in specs.ghosts.iter().flat_map(|(_, code)| &code.statements) {
        match &statement.kind {
            GhostKind::Assert(assertion) => binders(assertion, &mut bound),
            GhostKind::Fold(conjunct) | GhostKind::Unfold(conjunct) => bound.extend(conjunct.binds.clone()),
            _ => {}
        }
    }
    in_bodies.vars.extend(bound);
    for (_, spec) in specs.loops.iter() {
        let mut scope = in_bodies.with(spec.captures.iter().map(|capture| &capture.var));
        spec.clauses.iter().for_each(|clause| scope.assertion(&clause.assertion));
        spec.decreases.iter().for_each(|measure| scope.expect(&measure.term, &Sort::Int));
    }
    for (_, code) in specs.ghosts.iter() {
        in_bodies.with(code.captures.iter().map(|capture| &capture.var)).statements(&code.statements);
    }
}

fn binders(assertion: &Assertion, found: &mut Vec<Var>) {
    for conjunct in assertion {
        found.extend(conjunct.binds.clone());
        if let Atom::If { then, otherwise, .. } = &conjunct.atom {
            [then, otherwise].into_iter().for_each(|branch| binders(branch, found));
        }
    }
}

fn member_sort(collection: &Sort) -> &Sort {
    match collection {
        Sort::Seq(member) | Sort::Set(member) | Sort::Bag(member) | Sort::Map(member, _) => member,
        other => panic!("{other:?} is no collection"),
    }
}

impl Scope<'_> {
    fn with<'v>(&self, vars: impl IntoIterator<Item = &'v Var>) -> Self {
        Scope { unit: self.unit, vars: self.vars.iter().cloned().chain(vars.into_iter().cloned()).collect() }
    }

    /// Returns the scope of the body.
    fn contract(&self, contract: &Contract) -> Self {
        let mut scope = self.with(&contract.parameters);
        contract.pre.iter().for_each(|clause| scope.assertion(&clause.assertion));
        contract.decreases.iter().for_each(|measure| scope.expect(&measure.term, &Sort::Int));
        scope.with(&contract.result).assertion(&contract.post);
        scope
    }

    fn statements(&mut self, statements: &[Ghost]) {
        for statement in statements {
            match &statement.kind {
                GhostKind::Assert(assertion) => self.assertion(assertion),
                GhostKind::Assume(fact) => self.expect(fact, &Sort::Bool),
                GhostKind::Fold(conjunct) | GhostKind::Unfold(conjunct) => {
                    self.assertion(&vec![conjunct.clone()])
                }
                GhostKind::Use { lemma, sorts, arguments } => {
                    let contract = &self.unit.specs.lemmas[*lemma].contract;
                    assert_eq!(
                        (sorts.len(), arguments.len()),
                        (contract.params.len(), contract.parameters.len())
                    );
                    arguments.iter().for_each(|argument| self.term(argument));
                }
                GhostKind::If { condition, then, otherwise } => {
                    self.expect(condition, &Sort::Bool);
                    [then, otherwise].into_iter().for_each(|branch| self.clone().statements(branch));
                }
            }
        }
    }

    fn assertion(&mut self, assertion: &Assertion) {
        for conjunct in assertion {
            self.vars.extend(conjunct.binds.clone());
            self.atom(&conjunct.atom);
        }
    }

    fn atom(&mut self, atom: &Atom) {
        let records = &self.unit.program.records;
        match atom {
            Atom::Pure(fact) => self.expect(fact, &Sort::Bool),
            Atom::Refines { value, ty, subject } => {
                self.term(subject);
                self.expect(value, &self.abstraction(ty, subject.sort()));
            }
            Atom::Each { value, var, domain, ty, subject } => {
                let inner = self.under(var, domain);
                inner.term(subject);
                let element = inner.abstraction(ty, subject.sort());
                let is_map = matches!(domain, Domain::Set(_));
                self.expect(
                    value,
                    &if is_map { Sort::Map(var.sort.clone().into(), element.into()) } else { element.seq() },
                );
            }
            Atom::PointsTo { place, content } => {
                self.expect(&place.pointer, &Sort::Ptr);
                let (mut ty, mut rank) = (CType::Array(place.pointee.clone().into(), None), 0);
                for step in &place.steps {
                    let bounds = match step {
                        Step::Field(_) => vec![],
                        Step::Index(index) => vec![index],
                        Step::Range(low, high) => vec![low, high],
                    };
                    bounds.iter().for_each(|bound| self.expect(bound, &Sort::Int));
                    rank += bounds.len() / 2;
                    ty = match (step, ty) {
                        (Step::Field(field), CType::Record(record)) if field.record == record => {
                            records.field(*field).ty.clone()
                        }
                        (Step::Index(_) | Step::Range(..), CType::Array(element, _)) => (*element).clone(),
                        (step, ty) => panic!("{step:?} on {ty:?}"),
                    };
                }
                if let Content::Value { value, ty: rtype } = content {
                    let element = self.abstraction(rtype, &Sort::of(&ty, records));
                    self.expect(value, &(0..rank).fold(element, |sort, _| sort.seq()));
                }
            }
            Atom::Freeable { pointer, count, .. } => {
                self.expect(pointer, &Sort::Ptr);
                self.expect(count, &Sort::Int);
            }
            Atom::Share { fraction, atom } => {
                self.expect(fraction, &Sort::Rat);
                self.atom(atom);
            }
            Atom::If { condition, then, otherwise } => {
                self.expect(condition, &Sort::Bool);
                [then, otherwise].into_iter().for_each(|branch| self.assertion(branch));
            }
        }
    }

    fn abstraction(&self, ty: &RType, subject: &Sort) -> Sort {
        let (specs, records) = (&self.unit.specs, &self.unit.program.records);
        let subject_of = |param| specs.params[param].subject.as_ref().map(|ty| Sort::of(ty, records));
        match ty {
            RType::Val(sort) => assert_eq!(sort, subject),
            RType::Param(param) => assert!(subject_of(*param).is_none_or(|sort| sort == *subject)),
            RType::Record(fields) => {
                assert!(fields.is_sorted_by_key(|(id, _)| id));
                fields.iter().for_each(|(id, ty)| {
                    drop(self.abstraction(ty, &Sort::of(&records.field(*id).ty, records)))
                });
            }
            RType::Named { id, types, arguments } => {
                let definition = &specs.types[*id];
                assert_eq!((&definition.subject.sort, definition.params.len()), (subject, types.len()));
                let sort = |(param, ty): (&_, _)| match subject_of(*param) {
                    Some(subject) => self.abstraction(ty, &subject),
                    None => specs.abstraction(ty, records),
                };
                let sorts: Vec<_> = definition.params.iter().zip(types).map(sort).collect();
                let instance = Subst::of_sorts(&definition.params, &sorts);
                self.expect_all(arguments, definition.parameters.iter().map(|var| instance.sort(&var.sort)));
            }
        }
        specs.abstraction(ty, records)
    }

    fn under(&self, var: &Var, domain: &Domain) -> Self {
        let sort = if matches!(domain, Domain::Set(_)) {
            Sort::Set(var.sort.clone().into())
        } else {
            var.sort.clone()
        };
        domain.terms().into_iter().for_each(|bound| self.expect(bound, &sort));
        assert!(!matches!(domain, Domain::Range(..)) || var.sort == Sort::Int);
        self.with([var])
    }

    fn expect(&self, term: &Term, sort: &Sort) {
        assert_eq!(term.sort(), sort, "the sort of {term:?}");
        self.term(term);
    }

    fn expect_all(&self, terms: &[Term], sorts: impl ExactSizeIterator<Item = Sort>) {
        assert_eq!(terms.len(), sorts.len());
        terms.iter().zip(sorts).for_each(|(term, sort)| self.expect(term, &sort));
    }

    fn term(&self, term: &Term) {
        assert!(
            !self.unit.show_sort(term.sort()).contains(" _") && self.unit.show_sort(term.sort()) != "_",
            "{term:?} has a placeholder"
        );
        let sort = match term.kind() {
            Kind::Bool(_) => Sort::Bool,
            Kind::Int(_) => Sort::Int,
            Kind::Rat(_) => Sort::Rat,
            Kind::Var(var) => self
                .vars
                .iter()
                .find(|known| *known == var)
                .unwrap_or_else(|| panic!("{term:?} is unbound"))
                .sort
                .clone(),
            Kind::Bind(binding) => {
                let inner = self.under(&binding.var, &binding.domain);
                match binding.binder {
                    Binder::Collect => inner.expect(&binding.body, term.sort().element().unwrap()),
                    Binder::Forall | Binder::Exists => inner.expect(&binding.body, &Sort::Bool),
                }
                return;
            }
            Kind::App(op, operands) => {
                let (sorts, result) = self.signature(op, operands, term.sort());
                self.expect_all(operands, sorts.into_iter());
                result
            }
        };
        assert_eq!(&sort, term.sort(), "the sort of {term:?}");
    }

    /// The sorts that the operands and the result must have.
    fn signature(&self, op: &Op, operands: &[Term], result: &Sort) -> (Vec<Sort>, Sort) {
        let specs = &self.unit.specs;
        let (result, first) =
            (result.clone(), operands.first().map_or(Sort::Opaque, |first| first.sort().clone()));
        let all = |sort: &Sort| vec![sort.clone(); operands.len()];
        let member = |sort: &Sort| member_sort(sort).clone();
        let key = |sort: &Sort| if matches!(sort, Sort::Seq(_)) { Sort::Int } else { member(sort) };
        let fields = |sort: &Sort| match (sort, op) {
            (Sort::Record(fields), _) => fields.iter().map(|(_, sort)| sort.clone()).collect::<Vec<_>>(),
            (Sort::Data(id, arguments), Op::Construct(made) | Op::Is(made) | Op::Select(made, _))
                if made.datatype == *id =>
            {
                let instance = Subst::of_sorts(&specs.datatypes[*id].params, arguments);
                specs.constructor(*made).fields.iter().map(|(_, sort)| instance.sort(sort)).collect()
            }
            _ => panic!("{op:?} on {sort:?}"),
        };
        let number = if first == Sort::Rat { Sort::Rat } else { Sort::Int };
        match op {
            Op::Not | Op::And | Op::Or | Op::Implies => (all(&Sort::Bool), Sort::Bool),
            Op::Ite => (vec![Sort::Bool, result.clone(), result.clone()], result),
            Op::Eq | Op::AllDifferent => (all(&first), Sort::Bool),
            Op::Lt | Op::Le => (all(&number), Sort::Bool),
            Op::Add | Op::Mul | Op::Div => (all(&number), number),
            Op::Rem | Op::Wrap(_) | Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr => {
                (all(&Sort::Int), Sort::Int)
            }
            Op::ToRat => (vec![Sort::Int], Sort::Rat),
            Op::Null | Op::Global(_) | Op::Function(_) | Op::FieldPtr { .. } | Op::Decay(_) => {
                (all(&Sort::Ptr), Sort::Ptr)
            }
            Op::PtrAdd { .. } => (vec![Sort::Ptr, Sort::Int], Sort::Ptr),
            Op::Block | Op::Offset => (vec![Sort::Ptr], Sort::Int),
            Op::Float(_) => (vec![], Sort::Opaque),
            Op::SeqLit => (all(&member(&result)), member(&result).seq()),
            Op::Concat | Op::Rev => (all(&result), member(&result).seq()),
            Op::Len => (vec![member(&first).seq()], Sort::Int),
            Op::Index => (vec![first.clone(), key(&first)], first.element().cloned().unwrap_or(Sort::Int)),
            Op::Slice => (vec![result.clone(), Sort::Int, Sort::Int], member(&result).seq()),
            Op::Update => (vec![result.clone(), key(&result), result.element().unwrap().clone()], result),
            Op::Member => (vec![member(operands[1].sort()), operands[1].sort().clone()], Sort::Bool),
            Op::Repeat => (vec![first.clone(), Sort::Int], first.seq()),
            Op::Sum => (vec![Sort::Int.seq()], Sort::Int),
            Op::Sorted => (vec![Sort::Int.seq()], Sort::Bool),
            Op::Distinct | Op::Perm => (all(&member(&first).seq()), Sort::Bool),
            Op::SetOf => (vec![member(&first).seq()], Sort::Set(member(&first).into())),
            Op::BagOf => (vec![member(&first).seq()], Sort::Bag(member(&first).into())),
            Op::Empty | Op::Union => {
                assert!(matches!(result, Sort::Set(_) | Sort::Bag(_) | Sort::Map(..)));
                (all(&result), result)
            }
            Op::Insert | Op::Remove => (vec![result.clone(), member(&result)], result),
            Op::Difference => (vec![result.clone(), Sort::Set(member(&result).into())], result),
            Op::Dom => (all(&first), Sort::Set(member(&first).into())),
            Op::Size => (all(&first), Sort::Int),
            Op::Record | Op::Construct(_) => (fields(&result), result),
            Op::Field(index) | Op::Select(_, index) => (all(&first), fields(&first).remove(*index as usize)),
            Op::WithField(index) => (vec![result.clone(), fields(&result).remove(*index as usize)], result),
            Op::Is(_) => (all(&first), Sort::Bool),
            Op::Closure(id) => {
                let function = &specs.functions[*id];
                let sorts = function.parameters.iter().map(|var| &var.sort).chain([&function.result]);
                (vec![], Sort::Function(sorts.cloned().collect()))
            }
            Op::Apply => {
                let Sort::Function(sorts) = &first else { panic!("{op:?} on {first:?}") };
                let (result, parameters) = sorts.split_last().unwrap();
                ([std::slice::from_ref(&first), parameters].concat(), result.clone())
            }
            Op::Call(id, sorts) => {
                let function = &specs.functions[*id];
                let instance = Subst::of_sorts(&function.params, sorts);
                (
                    function.parameters.iter().map(|var| instance.sort(&var.sort)).collect(),
                    instance.sort(&function.result),
                )
            }
        }
    }
}
