//! For each way in which memory can be missing: where that began, and how to put it right.

use sepal_kernel::{Content, Leaf, Operator, Ty, parts};
use sepal_memmodel::diagnostic::{Code, Edit};
use sepal_memmodel::ir::{Expr, ExprKind, GlobalKind};
use sepal_memmodel::source::Span;
use sepal_memmodel::walk::{Node, walk_block};
use sepal_search::{ShowTy, TyExt};
use sepal_specs::{self as specs, Clause, Conjunct, Op, RType, Sort, Term};

use super::Inquiry;
use super::absence::{Absence, extent, inside, overlaps};
use super::edits::{self, Keyword};
use super::notes::{is_literal, quoted};
use crate::naming::includes;

/// What a function does with memory that its contract would have to give it.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Use {
    Read,
    Change,
    /// Frees it, or gives it away.
    Consume,
}

impl<'a> Inquiry<'_, 'a> {
    /// Without a `usage`, more `requires` is no fix.
    pub(super) fn remedy(&mut self, absence: &Absence, ty: &Ty, usage: Option<Use>) {
        let Some(pointer) = ty.anchor() else { return };
        match absence {
            Absence::Uninitialised => self.initialise(ty, pointer),
            Absence::ReadOnly => self.make_writable(ty, usage),
            Absence::Shared => self.help("reading takes any share, but writing and freeing take the whole"),
            Absence::Null { is_certain } => self.exclude_null(pointer, *is_certain),
            Absence::Freed(call) => {
                self.label(*call, "freed here");
                self.help(match ty.leaf {
                    Leaf::Freeable(_) => "free a block once on each path, after its last use",
                    _ => "take what is needed from the block before it is freed, or free it later",
                });
            }
            Absence::GivenAway(callee, call) => {
                let name = &self.unit.program.functions[*callee].name;
                self.label(*call, "given away here");
                self.help(format!(
                    "if `{name}` doesn't keep or free it, hand it back in the `ensures` of `{name}`; \
                     if it only reads it, make that a `reads` clause"
                ));
            }
            Absence::Ended(local, place) => {
                self.label(local.span, "declared here");
                self.label(*place, "its lifetime ends here");
                self.help(format!("declare `{}` in an outer block, or use `malloc`", local.name));
            }
            Absence::TakenTwice => self.help(
                "atoms joined by a comma must be separate memory; only those of `reads` clauses may overlap",
            ),
            Absence::OutOfBounds(within) => {
                self.label_allocation(pointer);
                within.iter().for_each(|within| self.advise_on_fact(within));
            }
            Absence::BlockTooSmall { .. } => {
                self.label_allocation(pointer);
                self.help(
                    "allocate the size of the object, not of the pointer: `malloc(sizeof *p)`"
                        .replace("*p", &format!("*{}", self.unit.show_operand(&self.naming.term(pointer)))),
                );
            }
            Absence::NotOnHeap => self.help("free only what `malloc`, `calloc` or `realloc` returned"),
            Absence::Interior(start) => {
                self.help(format!("the block starts at {}", quoted(self.show(start))))
            }
            Absence::OtherMember | Absence::OtherType(_) => {}
            Absence::NotOwned => {
                if !self.add_to_type(ty) && !self.carry_through_loop(ty) {
                    usage.into_iter().for_each(|usage| self.require_memory(ty, usage));
                    self.suspect_callee(pointer);
                }
            }
        }
    }

    pub(super) fn label_allocation(&mut self, pointer: &Term) {
        if let Some((callee, call)) = self.origin(pointer) {
            let is_builtin = self.unit.has_builtin_contract(callee);
            self.label(call, if is_builtin { "allocated here" } else { "it comes from this call" });
        }
    }

    /// Whether the function assigns to a place that is written as the one at `span` is.
    pub(super) fn is_stored_to(&self, span: Span) -> bool {
        let (sources, mut found) = (&self.unit.sources, false);
        let Some(subject) = &self.history.subject else { return false };
        walk_block(&subject.body.block, &mut |node| {
            if let Node::Expr(Expr {
                kind: ExprKind::Store(place, _) | ExprKind::Update { place, .. }, ..
            }) = node
            {
                found |= sources.snippet(place.span) == sources.snippet(span);
            }
        });
        found
    }

    /// The type of a conjunct of the function's contract or of one of its loops.
    fn type_of(&self, conjunct: &Conjunct) -> Option<Ty> {
        Some(self.logic.resource(&conjunct.atom, self.failure.state.names(), None)?.ty)
    }

    /// The conjunct of the precondition that gave the memory, and its clause.
    fn source_of(&self, ty: &Ty) -> Option<(&'a Clause, &'a Conjunct)> {
        let entry = &self.history.subject.as_ref()?.heap;
        let owner =
            entry.values().find(|held| inside(held).iter().any(|part| overlaps(&part.held.atom.ty, ty)))?;
        let clauses = self.contract()?.pre.iter();
        let mut conjuncts = clauses.flat_map(|clause| clause.assertion.iter().map(move |it| (clause, it)));
        conjuncts.find(|(_, it)| self.type_of(it).is_some_and(|given| overlaps(&given, &owner.atom.ty)))
    }

    fn initialise(&mut self, ty: &Ty, pointer: &Term) {
        self.label_allocation(pointer);
        let is_any =
            |it: &Conjunct| matches!(it.atom, specs::Atom::PointsTo { content: specs::Content::Any, .. });
        let source = self.source_of(ty).map(|(_, it)| it).filter(|it| is_any(it));
        if let Some(entry) = self.history.loops.last().filter(|_| self.is_written_in_loop(ty)) {
            self.label(entry.keyword, "what this loop writes is forgotten, unless its invariant says it");
            self.help("let the invariant own the part that is written and the rest apart, each as a slice");
        } else if let Some(Conjunct { span, .. }) = source {
            self.label(*span, "`_` allows it to be uninitialised");
            let name = self.fresh_name(ty, &[]);
            let is_plain = self.unit.sources.snippet(*span).ends_with('_');
            let edit =
                is_plain.then(|| Edit::replace(Span { start: span.end - 1, ..*span }, format!("?{name}")));
            self.suggest(format!("if the caller initialises it, write `?{name}` for `_`"), edit);
        } else {
            self.help(format!("assign to {} first", quoted(self.naming.ty(ty).show(self.unit))));
        }
    }

    /// Whether it is part of an array that the last loop stores to.
    fn is_written_in_loop(&self, ty: &Ty) -> bool {
        let is_array = |held: &Ty| held.has_container() && held.anchor() == ty.anchor();
        let Some(entry) = self.history.loops.last() else { return false };
        super::loops::writes_memory(entry.repeat)
            && !super::contains(entry.keyword.to(entry.repeat.body.end), self.setback.span)
            && self.before.heap.values().any(|held| is_array(&held.atom.ty))
    }

    fn make_writable(&mut self, ty: &Ty, usage: Option<Use>) {
        if is_literal(ty) {
            return self.help("copy it into an array, by declaring the variable with `[]` in place of `*`");
        } else if let Some((Op::Global(id), _)) = ty.anchor().and_then(Term::as_app)
            && self.unit.program.globals[*id].kind == GlobalKind::Const
        {
            return self.label(self.unit.program.globals[*id].span, "it is `const`");
        }
        let Some((clause, conjunct)) = self.source_of(ty).filter(|(clause, _)| clause.is_lent) else {
            let specs = self.history.loops.iter().rev().filter_map(|entry| entry.repeat.spec);
            let mut clauses = specs.flat_map(|id| &self.unit.specs.loops[id].clauses);
            if let Some(first) = clauses.find(|it| it.is_lent).and_then(|it| it.assertion.first()) {
                self.label(first.span, "this is only lent to the loop");
                self.help("a loop may change only what an `invariant` clause owns");
            }
            return;
        };
        self.label(conjunct.span, "`reads` only lends this");
        let sources = &self.unit.sources;
        match (self.error.code, self.conjuncts().first()) {
            (Code::Postcondition, Some(returned)) => self.suggest(
                "the caller keeps what it lends, so leave it out of `ensures`",
                edits::remove_conjunct(sources, *returned),
            ),
            (Code::Invariant, Some(owned)) => self.suggest(
                "a loop borrows with `reads`, not with `invariant`",
                edits::borrow_conjunct(sources, *owned),
            ),
            _ => self.take_ownership(clause, conjunct, usage == Some(Use::Consume)),
        }
    }

    /// Turns a `reads` clause into `requires`, and hands back all of it that the function doesn't consume.
    fn take_ownership(&mut self, clause: &Clause, changed: &Conjunct, is_consumed: bool) {
        let (sources, mut returned) = (&self.unit.sources, Vec::new());
        let mut is_complete = true;
        for conjunct in clause.assertion.iter().filter(|it| !matches!(it.atom, specs::Atom::Pure(_))) {
            let Some(ty) = self.type_of(conjunct) else {
                is_complete = false;
                continue;
            };
            let is_same_block = self.type_of(changed).is_some_and(|it| it.anchor() == ty.anchor());
            if is_consumed && is_same_block {
                continue;
            } else if conjunct.span != changed.span {
                returned.push(edits::without_binders(sources.snippet(conjunct.span)));
            } else {
                let atom = self.in_contract(&ty, false, &format!("?{}", self.fresh_name(&ty, &[])));
                is_complete &= atom.is_some();
                returned.extend(atom);
            }
        }
        let keyword = edits::keyword_before(sources, clause.assertion[0].span, "reads");
        let mut changes: Vec<_> =
            keyword.map(|keyword| Edit::replace(keyword, "requires")).into_iter().collect();
        let mut message = "write `requires` for `reads`, to own it".to_string();
        if !returned.is_empty() {
            message += ", and hand it back with `ensures`";
            changes.extend(self.contract_edits(&[(Keyword::Ensures, returned.join(", "))]));
        }
        self.suggest(message, changes.into_iter().filter(|_| is_complete && keyword.is_some()));
    }

    fn exclude_null(&mut self, pointer: &Term, is_certain: bool) {
        if let Some((callee, call)) = self.origin(pointer) {
            let name = &self.unit.program.functions[callee].name;
            self.label(call, format!("`{name}` may return `NULL`"));
            let tested = self.show(pointer);
            let test = format!("if ({tested} == NULL) abort();");
            let edit = edits::after_assignment(&self.unit.sources, call, &tested, &test);
            let can_abort = includes(self.unit, "stdlib.h");
            self.suggest("test the result, and then return or stop", edit.filter(|_| can_abort));
        } else if is_certain {
            self.help("use the pointer only on a path where it is not `NULL`");
        } else {
            let is_object = pointer.differs(&Term::null());
            self.help(format!("test {} first", quoted(self.show(&is_object))));
            self.require_fact(&is_object);
        }
    }

    /// If a type gave the places of a block, but has no `freeable` for it.
    fn add_to_type(&mut self, ty: &Ty) -> bool {
        let (Leaf::Freeable(pointer), Some(subject)) = (&ty.leaf, &self.history.subject) else {
            return false;
        };
        let held = [&subject.heap].into_iter().chain(&self.before.earlier).flat_map(parts).find_map(|part| {
            match &part.held.atom.ty.leaf {
                Leaf::Refines(RType::Named { id, .. }, subject) if subject == pointer => Some(*id),
                _ => None,
            }
        });
        // A loop's invariant gave the pointer, which may then be any of the function's structures.
        let of_loop = || {
            self.logic.types_in_sight.iter().find_map(|ty| match ty {
                RType::Named { id, .. } if self.loop_of(pointer).is_some() => Some(*id),
                _ => None,
            })
        };
        let Some(definition) = held.or_else(of_loop).map(|id| &self.unit.specs.types[id]) else {
            return false;
        };
        let (subject, conjuncts) =
            (definition.subject.term(), definition.cases.iter().flat_map(|it| &it.assertion));
        let is_place = |it: &&Conjunct| matches!(&it.atom, specs::Atom::PointsTo { place, .. } if place.is_part_of(&subject));
        let is_freeable =
            |it: &Conjunct| matches!(&it.atom, specs::Atom::Freeable { pointer, .. } if *pointer == subject);
        let Some(first) = conjuncts.clone().find(is_place).filter(|_| !conjuncts.clone().any(is_freeable))
        else {
            return false;
        };
        let is_held = self
            .before
            .heap
            .values()
            .any(|held| held.atom.ty.root().is_some_and(|(root, _)| root == pointer));
        let atom = format!("freeable({})", definition.subject.name);
        if is_held {
            let message =
                format!("`{}` owns the places but not the block: add `{atom}` to it", definition.name);
            self.suggest(message, [Edit::before(first.span, format!("{atom}, "))]);
        }
        is_held
    }

    /// Asks the caller for the memory.
    fn require_memory(&mut self, ty: &Ty, usage: Use) {
        let widened = self.whole_array(ty);
        let ty = widened.as_ref().unwrap_or(ty);
        let first = self.fresh_name(ty, &[]);
        let (given, returned) = (format!("?{first}"), format!("?{}", self.fresh_name(ty, &[&first])));
        let (Some(given), Some(returned)) =
            (self.in_contract(ty, false, &given), self.in_contract(ty, false, &returned))
        else {
            return;
        };
        self.add_to_contract(
            "if it is the caller's",
            &match usage {
                Use::Read => vec![(Keyword::Reads, given)],
                Use::Change => vec![(Keyword::Requires, given), (Keyword::Ensures, returned)],
                Use::Consume => vec![(Keyword::Requires, given)],
            },
        );
    }

    /// For an element at an index that varies, the array up to a parameter that the index is below.
    fn whole_array(&mut self, ty: &Ty) -> Option<Ty> {
        let (low, high) = extent(ty.ops.get(1).filter(|op| !op.is_container())?)?;
        let arguments = self.history.subject.as_ref()?.arguments.clone();
        let mut lengths =
            arguments.into_iter().filter(|it| *it.sort() == Sort::Int && low.as_int().is_none());
        let length = lengths.find(|length| self.holds(&high.at_most(length)))?;
        let mut whole = ty.clone();
        whole.ops[1] = Operator::slice(Term::int(0), length);
        Some(whole)
    }

    /// The atom as the contract would write it, if the contract has names for all of it.
    pub(super) fn in_contract(&self, ty: &Ty, has_result: bool, value: &str) -> Option<String> {
        let (unit, subject) = (self.unit, self.history.subject.as_ref()?);
        let mut naming = self.names_in_contract(has_result)?;
        if !naming.can_say_type(ty, unit) || is_literal(ty) {
            return None;
        }
        if let Some((var, pointee)) = ty.root().and_then(|(root, pointee)| Some((root.as_var()?, pointee))) {
            let parameters = subject.body.parameters.iter().map(|id| &subject.body.locals[*id].ty);
            let cells = subject.heap.values().filter_map(|held| match &held.atom.ty.leaf {
                Leaf::Cell(cell, Content::Value) => Some((cell, &held.atom.value)),
                _ => None,
            });
            let result = self
                .history
                .result
                .iter()
                .map(|it| (&unit.program.functions[subject.id].signature.result, it));
            let mut typed = parameters.zip(&subject.arguments).chain(cells).chain(result);
            let declared = typed.find(|(_, value)| **value == var.term()).and_then(|(ty, _)| ty.pointee());
            if declared.is_some_and(|declared| declared != pointee) {
                let cast = unit.program.records.describe(&pointee.clone().pointer());
                naming.rename(var, format!("(({cast}){})", naming.get(var)?));
            }
        }
        Some(naming.ty(ty).show_with(value, unit))
    }

    /// A pointer from a call that gave no memory with it.
    fn suspect_callee(&mut self, pointer: &Term) {
        let Some((callee, call)) = self.origin(pointer) else { return };
        if !self.unit.has_builtin_contract(callee) {
            let name = &self.unit.program.functions[callee].name;
            self.label(call, "the pointer comes from this call");
            self.help(format!("a caller gets only the memory that the `ensures` of `{name}` names"));
        }
    }
}
