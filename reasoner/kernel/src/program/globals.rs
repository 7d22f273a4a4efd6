//! The globals that a function starts with, and the callbacks in their initialisers.

use sepal_memmodel::ir::GlobalKind;
use sepal_memmodel::survey::{global_of, is_modelled_constant};
use sepal_memmodel::walk::Node;

use super::*;

impl<'u> Kernel<'u> {
    /// A global that other units can get callbacks from is right if each of those meets its type.
    pub fn verify_global<S: Strategy<'u>>(&self, id: GlobalId, strategy: &mut S) -> Checked<'u, Proof, S> {
        let mut executor = Executor::new(self, strategy, &self.unit().program.globals[id].name);
        for (function, expr) in conversions_behind(self.unit(), [id].into()) {
            executor.function_address(function, expr)?;
        }
        Ok(self.seal(ItemId::Global(id), &[&executor.rests_on()])?)
    }
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// Constants are always readable, and `main` owns the other globals. Only those in sight are added, and the
    /// callbacks in the initialisers of all those are checked.
    pub fn hold_globals(&mut self, mut goal: Goal, id: FunctionId, is_main: bool) -> Next<'u, S> {
        let (unit, globals) = (self.unit(), &self.unit().program.globals);
        let mut wanted = self.calls.globals_in_sight(unit, id);
        let mutable = globals.iter().filter(|(_, global)| is_main && global.kind == GlobalKind::Mutable);
        wanted.extend(mutable.map(|(id, _)| id));
        for (function, expr) in conversions_behind(unit, wanted.clone()) {
            self.function_address(function, expr)?;
        }
        let mut atoms = Vec::new();
        for id in reachable_globals(unit, wanted) {
            let (global, address) = (&globals[id], self.global_address(id));
            let is_constant = global.kind != GlobalKind::Mutable || is_output_stream(unit, id);
            let value = match &global.initial {
                Some(initial) if is_constant || is_main => self.constant(initial)?,
                None if is_constant => self.arbitrary(&mut goal, &global.name, &global.ty),
                _ => continue,
            };
            let access = if is_constant { Lent } else { Owned };
            atoms.push((Atom { ty: self.cell(&address, &global.ty, Content::Value), value }, access));
        }
        atoms.into_iter().try_fold(goal, |goal, (atom, access)| self.gain(goal, vec![atom], access, true))
    }

    /// The value of a static initialiser, or a symbol if it is not modelled.
    fn constant(&mut self, initial: &'u Expr) -> Checked<'u, Term, S> {
        let (kernel, mut literals) = (self.kernel, Vec::new());
        let unknown = || kernel.symbol("_", Sort::of(&initial.ty, kernel.records()));
        if !is_modelled_constant(initial, kernel.records()) {
            return Ok(unknown());
        }
        Node::Expr(initial).walk(&mut |node| literals.extend(global_of(node)));
        let object = |id| {
            let ty = &kernel.unit().program.globals[id].ty;
            Atom::any(kernel.storage(&self.global_address(id), ty), kernel.unit())
        };
        let objects = literals.into_iter().map(object).collect();
        let goal = self.gain(self.blank.clone(), objects, Lent, false)?;
        Ok(if let [(_, value)] = &self.evaluate(goal, initial)?[..] { value.clone() } else { unknown() })
    }
}
