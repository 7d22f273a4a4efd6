//! A whole function: from its precondition, through its body, to its postcondition.

use std::collections::BTreeSet;

use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::ir::{
    Body, Definition, Expr, ExprKind, FunctionId, GlobalId, GlobalKind, Place, PlaceKind, Stmt, StmtKind,
};
use sepal_memmodel::source::Span;
use sepal_specs::{self as specs, Conjunct, Contract, Op, Subst, Term};

use super::blame::Subject;
use super::survey::{Node, refusals, walk_block};
use super::{Activation, Checked, Descent, Executor, Jump};
use crate::algebra::{Atom, Content, Ty};
use crate::context::{Cause, Reasoner};
use crate::entail::walk;
use crate::state::{Access, Paths, State};

/// How a path left a body: with a value if it gave one, at this `return` or closing brace.
type Exit = (Option<Term>, Span);

impl<'a> Executor<'a> {
    /// Why the function, or one inlined into it, can't be verified at all.
    pub(crate) fn refusals(&self, id: FunctionId) -> Vec<Diagnostic> {
        let unit = self.logic.unit;
        let of = |id: FunctionId| match &unit.program.functions[id].definition {
            Definition::Body(body) => {
                refusals(body, &unit.program.records).into_iter().chain(self.impurity(id)).collect()
            }
            Definition::Refused(errors) => errors.clone(),
            Definition::External => Vec::new(),
        };
        let mut found = of(id);
        if self.logic.shared.calls.is_inlined(unit, id) {
            return found;
        }
        for callee in self.inlined_into(id).into_iter().filter(|callee| !of(*callee).is_empty()) {
            let (caller, callee) = (&unit.program.functions[id], &unit.program.functions[callee]);
            let message = format!(
                "`{}` can't be verified, because `{}` is inlined into it and is refused",
                caller.name, callee.name
            );
            found.push(
                Diagnostic::error(Code::Unsupported, caller.span, message)
                    .label(callee.span, "a contract here would keep its body out of its callers"),
            );
        }
        found
    }

    pub(super) fn inlined_into(&self, id: FunctionId) -> Vec<FunctionId> {
        let calls = &self.logic.shared.calls;
        let is_inlined = |id| calls.is_inlined(self.logic.unit, id);
        calls.reached(id, is_inlined).into_iter().filter(|id| is_inlined(*id)).collect()
    }

    pub(crate) fn verify_function(&mut self, id: FunctionId, body: &'a Body) -> Checked<()> {
        let mut statements = 0;
        for part in self.inlined_into(id).into_iter().chain([id]) {
            if let Definition::Body(body) = &self.logic.unit.program.functions[part].definition {
                walk_block(&body.block, &mut |node| {
                    statements += usize::from(
                        matches!(node, Node::Stmt(stmt) if !matches!(stmt.kind, StmtKind::Block(_))),
                    )
                });
            }
        }
        self.budgeted(statements, |this| this.inferring_initialisation(|this| this.prove_function(id, body)))
    }

    fn prove_function(&mut self, id: FunctionId, body: &'a Body) -> Checked<()> {
        let function = &self.logic.unit.program.functions[id];
        let empty = Contract::empty(function.span);
        let contract = self.logic.specs().contracts.get(&id).unwrap_or(&empty);
        let is_main = &*function.name == "main" && !function.is_static;
        let (mut state, mut names) = (State::default(), Subst::default());
        let parameters = body.parameters.iter().map(|id| &body.locals[*id]);
        let arguments: Vec<_> =
            parameters.map(|local| self.arbitrary(&mut state, &local.name, &local.ty)).collect();
        names.bind_all(&contract.parameters, &arguments);
        state.assume(super::has_arguments(function, &arguments));
        self.activation = Some(Activation { body, entries: 0, jumps: 0 });
        self.logic.types_in_sight = self.types_in_sight(id, contract, body);
        let state = self.hold_globals(state, id, is_main)?;
        let entered = match is_main {
            true => self.enter_main(state, names, (function, contract), &arguments)?,
            false => self.logic.produce_clauses(state, names, &contract.pre, Access::LENT),
        };
        if !contract.pre.is_empty() && self.logic.are_impossible(&entered) {
            let message = format!(
                "the precondition of `{}` is contradictory, so nothing is proved of its body",
                function.name
            );
            self.warnings.push(Diagnostic::warning(Code::Vacuous, contract.span, message));
        }
        for (mut state, names) in entered {
            self.descent =
                contract.decreases.as_ref().map(|measure| Descent::Function(id, names.term(&measure.term)));
            state.names = names.clone();
            self.history.start(Subject { id, body, arguments: arguments.clone(), heap: state.heap.clone() });
            for (mut state, (value, span)) in self.run_body(state, body, arguments.clone())? {
                self.logic.span = span;
                // The front end has added `return 0` wherever gcc does.
                let may_just_end = is_main && function.signature.result == CType::INT;
                let value =
                    value.or_else(|| may_just_end.then(|| self.arbitrary(&mut state, "result", &CType::INT)));
                let Some((state, value)) = self.returned(state, value, id, span)? else { continue };
                self.history.result = Some(value.clone());
                let may_stay = |logic: &Reasoner, ty: &Ty| is_main && logic.may_outlast(function, ty);
                self.logic.conclude(state, names.clone(), contract, Some(&value), &may_stay).map_err(
                    |failure| match failure.cause {
                        Cause::Leak(_) => self.blame(
                            &failure,
                            Code::Leak,
                            span,
                            "memory leaks here: it is neither freed nor handed back by `ensures`".into(),
                        ),
                        _ => self.blame(
                            &failure,
                            Code::Postcondition,
                            span,
                            "the postcondition may not hold here".into(),
                        ),
                    },
                )?;
            }
        }
        Ok(())
    }

    /// The value that a path returns; absent if the path gave none, but can't be taken.
    fn returned(
        &mut self,
        state: State,
        value: Option<Term>,
        id: FunctionId,
        span: Span,
    ) -> Checked<Option<(State, Term)>> {
        let function = &self.logic.unit.program.functions[id];
        match value {
            _ if function.signature.result == CType::Void => Ok(Some((state, Term::unit()))),
            Some(value) => Ok(Some((self.check_result(state, id, &value, span)?, value))),
            None => self
                .require(state, &Term::bool(false), Code::Uninit, span, || {
                    format!("`{}` may end here without a value", function.name)
                })
                .map(|_| None)
                .map_err(|error| error.help("return a value on every path").into()),
        }
    }

    /// Constants are always readable, and `main` owns the other globals. Only those in sight are added.
    fn hold_globals(&mut self, mut state: State, id: FunctionId, is_main: bool) -> Checked<State> {
        let globals = &self.logic.unit.program.globals;
        let mut wanted = self.globals_in_sight(id);
        wanted.extend(
            globals
                .iter()
                .filter(|(_, global)| is_main && global.kind == GlobalKind::Mutable)
                .map(|(id, _)| id),
        );
        let mut atoms = Vec::new();
        for id in reachable_globals(self.logic.unit, wanted) {
            let (global, address) = (&globals[id], self.global_address(id));
            let is_constant =
                global.kind != GlobalKind::Mutable || super::libc::is_output_stream(self.logic.unit, id);
            let is_held = is_constant || (is_main && global.initial.is_some());
            // An initialiser that isn't needed still has its callbacks checked.
            global.initial.iter().try_for_each(|initial| self.check_conversions(initial))?;
            let value = match &global.initial {
                Some(initial) if is_held => self.constant(initial)?,
                _ if is_held => self.arbitrary(&mut state, &global.name, &global.ty),
                _ => continue,
            };
            let access = if is_constant { Access::LENT } else { Access::OWNED };
            atoms.push((Atom { ty: self.cell(&address, &global.ty, Content::Value), value }, access));
        }
        for (atom, access) in atoms {
            self.logic.receive(&mut state, atom, access);
        }
        Ok(state)
    }

    /// The value of a static initialiser.
    fn constant(&mut self, initial: &'a Expr) -> Checked<Term> {
        let is_unmodelled = |node| match node {
            Node::Expr(Expr { kind: ExprKind::Aggregate(_), ty: CType::Record(record), .. }) => {
                self.logic.records().fields(*record).any(|(_, field)| field.bits.is_some())
            }
            Node::Expr(Expr {
                kind: ExprKind::Convert(from) | ExprKind::Compare(_, from, _), ty, ..
            }) => matches!(from.ty, CType::Float(_)) && !matches!(ty, CType::Float(_)),
            _ => false,
        };
        if Node::Expr(initial).any(is_unmodelled) {
            return Ok(self.logic.symbol("_", sepal_specs::Sort::of(&initial.ty, self.logic.records())));
        }
        let mut state = State::default();
        let mut literals = Vec::new();
        Node::Expr(initial).walk(&mut |node| literals.extend(global_of(node)));
        for id in literals {
            let (address, ty) = (self.global_address(id), &self.logic.unit.program.globals[id].ty);
            let atom = Atom::any(self.cell(&address, ty, Content::Any), self.logic.unit);
            self.logic.hold(&mut state, atom, Access::LENT);
        }
        match &self.evaluate(state, initial)?[..] {
            [(_, value)] => Ok(value.clone()),
            _ => Ok(self.logic.symbol("_", sepal_specs::Sort::of(&initial.ty, self.logic.records()))),
        }
    }

    /// The globals that the function's code and annotations name, and the contracts that it calls.
    fn globals_in_sight(&self, id: FunctionId) -> BTreeSet<GlobalId> {
        let (unit, calls) = (self.logic.unit, &self.logic.shared.calls);
        let (mut found, mut assertions) = (BTreeSet::new(), Vec::<&[Conjunct]>::new());
        for function in calls.reached(id, |id| calls.is_inlined(unit, id)).into_iter().chain([id]) {
            if let Some(contract) = unit.specs.contracts.get(&function) {
                assertions.extend(
                    contract.pre.iter().map(|clause| &clause.assertion[..]).chain([&contract.post[..]]),
                );
            }
            if let Definition::Body(body) = &unit.program.functions[function].definition
                && (function == id || calls.is_inlined(unit, function))
            {
                let mut diagnostic_text = BTreeSet::new();
                walk_block(&body.block, &mut |node| match node {
                    // The text that `assert` would print is never read.
                    Node::Expr(
                        call @ Expr {
                            kind: ExprKind::Call(sepal_memmodel::ir::Callee::Direct(callee), _),
                            ..
                        },
                    ) if crate::verifier::has_builtin_contract(unit, *callee)
                        && &*unit.program.functions[*callee].name == "__assert_fail" =>
                    {
                        Node::Expr(call).walk(&mut |node| diagnostic_text.extend(global_of(node)));
                    }
                    Node::Stmt(Stmt { kind: StmtKind::Loop(repeat), .. }) => {
                        assertions.extend(
                            repeat
                                .spec
                                .iter()
                                .flat_map(|spec| &unit.specs.loops[*spec].clauses)
                                .map(|clause| &clause.assertion[..]),
                        );
                    }
                    _ => found.extend(global_of(node).filter(|global| !diagnostic_text.remove(global))),
                });
            }
        }
        for assertion in assertions {
            terms_of(assertion, &mut |term| {
                term.visit(&mut |term| {
                    if let Some((Op::Global(id), _)) = term.as_app() {
                        found.insert(*id);
                    }
                });
            });
        }
        found
    }

    /// Runs a body on arguments, with locals of its own.
    fn run_body(&mut self, mut state: State, body: &'a Body, arguments: Vec<Term>) -> Checked<Paths<Exit>> {
        let activation = Activation { body, entries: self.entries.len(), jumps: self.jumps.len() };
        let caller = self.activation.replace(activation);
        let (locals, touches) = (std::mem::take(&mut state.locals), std::mem::take(&mut state.touches));
        let mut states = vec![self.allocate(state, &body.parameters)];
        for (id, value) in body.parameters.iter().zip(&arguments) {
            states = self.for_states(states, |this, state| {
                this.initialise(state, *id, value, body.locals[*id].span)
            })?;
        }
        self.entries.extend(arguments);
        let ended = self.block(&body.block, states)?;
        let mut exits = Vec::new();
        let returns = self.jumps.split_off(activation.jumps);
        for (jump, state) in returns
            .into_iter()
            .chain(ended.into_iter().map(|state| (Jump::Return(None, body.block.end), state)))
        {
            let Jump::Return(value, span) = jump else {
                return Err(super::survey::unsupported(body.block.end, "a jump that goes backward").into());
            };
            for state in self.deallocate(state, &body.parameters, span)? {
                exits.push((
                    State { locals: locals.clone(), touches: touches.clone(), ..state },
                    (value.clone(), span),
                ));
            }
        }
        self.entries.truncate(activation.entries);
        self.activation = caller;
        Ok(exits)
    }

    pub(super) fn inline(
        &mut self,
        state: State,
        id: FunctionId,
        arguments: Vec<Term>,
        call: Span,
    ) -> Checked<Paths<Term>> {
        let function = &self.logic.unit.program.functions[id];
        let Definition::Body(body) = &function.definition else {
            unreachable!("a caller of a refused function is refused")
        };
        self.enter_inlined(call)?;
        let run = || {
            let mut paths = Vec::new();
            for (state, (value, span)) in
                self.observe_call(call, |this| this.run_body(state, body, arguments))?
            {
                paths.extend(self.returned(state, value, id, span)?);
            }
            Ok(paths)
        };
        let paths: Checked<_> = run();
        self.inlined_calls.pop();
        self.logic.span = call;
        const MOST_LABELS: usize = 16;
        paths.map_err(|error| match error.labels.len() < MOST_LABELS {
            true => Box::new(error.label(call, format!("`{}` is inlined at this call", function.name))),
            false => error,
        })
    }

    /// The front end bounds the depth of each body, but not that of bodies inside one another.
    fn enter_inlined(&mut self, call: Span) -> Checked<()> {
        const MOST_CALLS: usize = 200;
        const MOST_STACK_BYTES: usize = 64 << 20;
        let here = std::ptr::from_ref(&call).addr();
        let used = self.inlined_calls.first().map_or(0, |outermost| outermost.abs_diff(here));
        if self.inlined_calls.len() >= MOST_CALLS || used > MOST_STACK_BYTES {
            let message = format!("the inlined calls in `{}` are nested too deeply", self.item);
            let help = "give some of the `static` helpers contracts, so that they are not inlined";
            return Err(Diagnostic::error(Code::Unsupported, call, message).help(help).into());
        }
        self.inlined_calls.push(here);
        Ok(())
    }
}

/// These globals, and those that their initialisers point to.
pub(super) fn reachable_globals(unit: &specs::Unit, mut found: BTreeSet<GlobalId>) -> BTreeSet<GlobalId> {
    let mut pending: Vec<_> = found.iter().copied().collect();
    while let Some(global) = pending.pop() {
        unit.program.globals[global].initial.iter().for_each(|initial| {
            Node::Expr(initial)
                .walk(&mut |node| pending.extend(global_of(node).filter(|other| found.insert(*other))));
        });
    }
    found
}

fn global_of(node: Node) -> Option<GlobalId> {
    match node {
        Node::Place(Place { kind: PlaceKind::Global(id), .. }) => Some(*id),
        _ => None,
    }
}

/// The terms that name memory or state facts in an assertion.
fn terms_of<'a>(assertion: &'a [Conjunct], visit: &mut dyn FnMut(&'a Term)) {
    walk(assertion, &mut |atom| match atom {
        specs::Atom::Pure(term)
        | specs::Atom::Refines { subject: term, .. }
        | specs::Atom::Each { subject: term, .. }
        | specs::Atom::Freeable { pointer: term, .. } => visit(term),
        specs::Atom::PointsTo { place, .. } => visit(&place.pointer),
        specs::Atom::If { .. } | specs::Atom::Share { .. } => {}
    });
}
