//! Renames the handles in annotations.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use sepal_specs::{
    Atom, Callback, Capture, Clause, Conjunct, Content, Contract, Datatype, Ghost, GhostCode, GhostKind,
    Kind, Lemma, LoopSpec, Measure, Op, Param, ParamId, RType, Sort, SpecFunction, Step, Term, TypeDef,
    TypeKind, Var,
};

use super::{Renaming, edited};

impl Renaming {
    pub fn param(&self, param: &Param) -> Param {
        edited(param, |it| it.subject.iter_mut().for_each(|ty| self.c_type(ty)))
    }

    pub fn datatype(&self, datatype: &Datatype) -> Datatype {
        edited(datatype, |it| {
            self.relocate(&mut it.span);
            self.head(&mut it.params, &mut []);
            it.constructors.iter_mut().flat_map(|it| &mut it.fields).for_each(|(_, sort)| self.sort(sort));
        })
    }

    pub fn spec_function(&self, function: &SpecFunction) -> SpecFunction {
        edited(function, |it| {
            self.relocate(&mut it.span);
            self.head(&mut it.params, &mut it.parameters);
            self.sort(&mut it.result);
            it.body.iter_mut().for_each(|body| self.term(body));
            self.measure(&mut it.decreases);
        })
    }

    pub fn type_def(&self, ty: &TypeDef) -> TypeDef {
        edited(ty, |it| {
            self.relocate(&mut it.span);
            if let TypeKind::Callback(id) = &mut it.kind {
                self.callbacks.apply(id);
            }
            self.head(&mut it.params, &mut it.parameters);
            self.sort(&mut it.subject.sort);
            self.c_type(&mut it.subject_type);
            self.sort(&mut it.sort);
            for case in &mut it.cases {
                self.relocate(&mut case.span);
                self.assertion(&mut case.assertion);
                self.term(&mut case.result);
            }
            it.derives.iter_mut().for_each(|(_, span)| self.relocate(span));
        })
    }

    pub fn contract(&self, contract: &Contract) -> Contract {
        edited(contract, |it| {
            self.relocate(&mut it.span);
            self.head(&mut it.params, &mut it.parameters);
            it.result.iter_mut().for_each(|var| self.sort(&mut var.sort));
            self.clauses(&mut it.pre);
            self.assertion(&mut it.post);
            self.measure(&mut it.decreases);
        })
    }

    pub fn callback(&self, callback: &Callback) -> Callback {
        edited(callback, |it| {
            it.contract = self.contract(&it.contract);
            it.instances = it.instances.map(|id| self.types[id]);
        })
    }

    pub fn lemma(&self, lemma: &Lemma) -> Lemma {
        edited(lemma, |it| {
            self.relocate(&mut it.span);
            it.contract = self.contract(&it.contract);
            it.body.iter_mut().flatten().for_each(|ghost| self.ghost(ghost));
        })
    }

    pub fn loop_spec(&self, spec: &LoopSpec) -> LoopSpec {
        edited(spec, |it| {
            self.relocate(&mut it.span);
            self.captures(&mut it.captures);
            self.clauses(&mut it.clauses);
            self.measure(&mut it.decreases);
        })
    }

    pub fn ghost_code(&self, code: &GhostCode) -> GhostCode {
        edited(code, |it| {
            self.captures(&mut it.captures);
            it.statements.iter_mut().for_each(|ghost| self.ghost(ghost));
        })
    }

    fn head(&self, params: &mut [ParamId], parameters: &mut [Var]) {
        params.iter_mut().for_each(|id| self.params.apply(id));
        parameters.iter_mut().for_each(|var| self.sort(&mut var.sort));
    }

    fn captures(&self, captures: &mut [Capture]) {
        captures.iter_mut().for_each(|capture| self.sort(&mut capture.var.sort));
    }

    fn measure(&self, measure: &mut Option<Measure>) {
        if let Some(measure) = measure {
            self.relocate(&mut measure.span);
            self.term(&mut measure.term);
        }
    }

    fn ghost(&self, ghost: &mut Ghost) {
        self.relocate(&mut ghost.span);
        match &mut ghost.kind {
            GhostKind::Assert(assertion) => self.assertion(assertion),
            GhostKind::Assume(fact) => self.term(fact),
            GhostKind::Use { lemma, sorts, arguments } => {
                self.lemmas.apply(lemma);
                sorts.iter_mut().flatten().for_each(|sort| self.sort(sort));
                arguments.iter_mut().for_each(|argument| self.term(argument));
            }
            GhostKind::Fold(conjunct) | GhostKind::Unfold(conjunct) => {
                self.assertion(std::slice::from_mut(conjunct));
            }
            GhostKind::If { condition, then, otherwise } => {
                self.term(condition);
                then.iter_mut().chain(otherwise).for_each(|ghost| self.ghost(ghost));
            }
        }
    }

    fn clauses(&self, clauses: &mut [Clause]) {
        clauses.iter_mut().for_each(|clause| self.assertion(&mut clause.assertion));
    }

    fn assertion(&self, assertion: &mut [Conjunct]) {
        for conjunct in assertion {
            self.relocate(&mut conjunct.span);
            self.head(&mut [], &mut conjunct.binds);
            self.atom(&mut conjunct.atom);
        }
    }

    fn atom(&self, atom: &mut Atom) {
        match atom {
            Atom::Pure(fact) => self.term(fact),
            Atom::Refines { value, ty, subject } => {
                self.refinement(value, ty);
                self.term(subject);
            }
            Atom::PointsTo { place, content } => {
                self.term(&mut place.pointer);
                self.c_type(&mut place.pointee);
                place.steps.iter_mut().for_each(|step| match step {
                    Step::Field(field) => self.field(field),
                    Step::Index(index) => self.term(index),
                    Step::Range(low, high) => [low, high].into_iter().for_each(|end| self.term(end)),
                });
                if let Content::Value { value, ty } = content {
                    self.refinement(value, ty);
                }
            }
            Atom::Freeable { pointer, count, .. } => {
                [pointer, count].into_iter().for_each(|it| self.term(it))
            }
            Atom::Share { fraction, atom } => {
                self.term(fraction);
                self.atom(atom);
            }
            Atom::If { condition, then, otherwise } => {
                self.term(condition);
                self.assertion(then);
                self.assertion(otherwise);
            }
            Atom::Each { value, var, domain, ty, subject } => {
                self.refinement(value, ty);
                self.term(subject);
                self.sort(&mut var.sort);
                *domain = domain.map(|term| edited(term, |term| self.term(term)));
            }
        }
    }

    fn refinement(&self, value: &mut Term, ty: &mut RType) {
        self.term(value);
        self.rtype(ty);
    }

    fn rtype(&self, ty: &mut RType) {
        match ty {
            RType::Val(sort) => self.sort(sort),
            RType::Param(id) => self.params.apply(id),
            RType::Named { id, types, arguments } => {
                *id = self.types[*id];
                types.iter_mut().for_each(|ty| self.rtype(ty));
                arguments.iter_mut().for_each(|argument| self.term(argument));
            }
            RType::Record(fields) => {
                for (field, ty) in fields {
                    self.field(field);
                    self.rtype(ty);
                }
            }
        }
    }

    fn sort(&self, sort: &mut Sort) {
        match sort {
            Sort::Bool | Sort::Int | Sort::Rat | Sort::Ptr | Sort::Opaque => {}
            Sort::Seq(element) | Sort::Set(element) | Sort::Bag(element) => self.sort(Arc::make_mut(element)),
            Sort::Map(key, value) => [key, value].into_iter().for_each(|it| self.sort(Arc::make_mut(it))),
            Sort::Record(fields) => Arc::make_mut(fields).iter_mut().for_each(|(_, sort)| self.sort(sort)),
            Sort::Data(id, arguments) => {
                self.datatypes.apply(id);
                self.sorts(arguments);
            }
            Sort::Param(id) => self.params.apply(id),
            Sort::Function(sorts) => self.sorts(sorts),
        }
    }

    fn sorts(&self, sorts: &mut Arc<[Sort]>) {
        Arc::make_mut(sorts).iter_mut().for_each(|sort| self.sort(sort));
    }

    fn term(&self, term: &mut Term) {
        *term = self.shared_term(term, &mut FxHashMap::default());
    }

    /// Terms share subterms, so a plain walk could take exponential time.
    fn shared_term(&self, term: &Term, done: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(renamed) = done.get(term) {
            return renamed.clone();
        }
        let kind = edited(term.kind(), |kind| match kind {
            Kind::Bool(_) | Kind::Int(_) | Kind::Rat(_) => {}
            Kind::Var(var) => self.sort(&mut var.sort),
            Kind::App(op, operands) => {
                self.operator(op);
                operands.iter_mut().for_each(|operand| *operand = self.shared_term(operand, done));
            }
            Kind::Bind(binding) => {
                self.sort(&mut binding.var.sort);
                binding.domain = binding.domain.map(|bound| self.shared_term(bound, done));
                binding.body = self.shared_term(&binding.body, done);
            }
        });
        let renamed = Term::raw(kind, edited(term.sort(), |sort| self.sort(sort)));
        done.insert(term.clone(), renamed.clone());
        renamed
    }

    fn operator(&self, op: &mut Op) {
        match op {
            Op::Global(id) => *id = self.globals[*id],
            Op::Function(id) => *id = self.functions[*id],
            Op::PtrAdd { element: ty, .. } | Op::Decay(ty) => self.c_type(ty),
            Op::FieldPtr { field, .. } => self.field(field),
            Op::Construct(id) | Op::Is(id) | Op::Select(id, _) => self.datatypes.apply(&mut id.datatype),
            Op::Call(id, sorts) => {
                self.spec_functions.apply(id);
                self.sorts(sorts);
            }
            Op::Closure(id) => self.spec_functions.apply(id),
            _ => {}
        }
    }
}
