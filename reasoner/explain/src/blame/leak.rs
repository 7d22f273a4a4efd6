//! What to do with memory that is left over: hand it back, or free it.

use sepal_kernel::{Heap, Leaf, Ty};
use sepal_memmodel::ctype::CType;
use sepal_memmodel::diagnostic::Suggestion;
use sepal_memmodel::source::Span;
use sepal_search::TyExt;
use sepal_specs::Term;

use super::Inquiry;
use super::edits::{self, Keyword};
use super::notes::{is_raw_block, quoted};
use crate::naming::includes;

/// More atoms than this make no clause worth reading.
const MOST_ATOMS: usize = 6;

impl Inquiry<'_, '_> {
    pub(super) fn advise_on_leak(&mut self, types: &[Ty]) {
        let mut pointers: Vec<_> = types.iter().filter_map(Ty::anchor).collect();
        pointers.dedup();
        pointers.iter().take(2).for_each(|pointer| self.label_allocation(pointer));
        let round = self.history.loops.iter().rfind(|entry| entry.keyword == self.span);
        let exit = round.map_or(self.span, |entry| entry.repeat.body.end);
        let may_hand_back = round.is_none();
        let blocks = types.iter().filter_map(|ty| match &ty.leaf {
            Leaf::Freeable(block) if ty.fraction().is_none() => Some(block),
            _ => None,
        });
        let is_owned =
            |block: &&Term| types.iter().any(|ty| ty.root().is_some_and(|(root, _)| root == *block));
        let blocks: Vec<_> = blocks.filter(is_owned).collect();
        let freeing = blocks
            .first()
            .map(|block| self.free_before(block, exit, pointers.iter().all(|pointer| pointer == block)));
        if may_hand_back && freeing.as_ref().is_none_or(|it| it.edits.is_empty()) {
            self.hand_back(types);
        }
        self.error.suggestions.extend(freeing);
        if self.error.suggestions.is_empty() && self.history.subject.is_some() {
            self.help(match exit == self.span {
                true => "free it, or keep it in a structure that `ensures` hands back",
                false => "free it, or keep it in a structure that the invariant owns",
            });
        }
    }

    fn hand_back(&mut self, types: &[Ty]) {
        let Some(naming) = self.names_in_contract(true) else { return };
        let (mut atoms, mut names) = (Vec::new(), Vec::new());
        let heap = &self.failure.state.heap;
        for held in heap.values().filter(|held| held.access.is_owned() && types.contains(&held.atom.ty)) {
            let (ty, value) = (&held.atom.ty, &held.atom.value);
            // What is true of this path alone makes no postcondition.
            let is_general = self.failure.state.turns.is_empty() || value.as_var().is_some();
            let value = if naming.can_say(value, self.unit) && is_general {
                naming.show(value, self.unit)
            } else {
                names.push(self.fresh_name(ty, &names.iter().map(String::as_str).collect::<Vec<_>>()));
                format!("?{}", names[names.len() - 1])
            };
            let atom = match &ty.leaf {
                _ if is_raw_block(held, heap) => None,
                Leaf::Freeable(block) => self.freeable(ty, block, &held.atom.value),
                _ => self.in_contract(ty, true, &value),
            };
            let Some(atom) = atom else { return };
            atoms.push(atom);
        }
        if (1..=MOST_ATOMS).contains(&atoms.len()) {
            self.add_to_contract("to hand it back", &[(Keyword::Ensures, atoms.join(", "))]);
        }
    }

    /// `freeable` with the count that a block of this size needs.
    fn freeable(&self, ty: &Ty, block: &Term, bytes: &Term) -> Option<String> {
        let atom = self.in_contract(ty, true, "")?;
        let held = self.before.earlier.iter().flat_map(Heap::values).chain(self.before.heap.values());
        let mut pointees = held.filter_map(|held| held.atom.ty.root()).filter(|(root, _)| *root == block);
        let size = pointees.find(|(_, pointee)| **pointee != CType::BYTE).map(|(_, pointee)| pointee);
        let size = size.and_then(|pointee| self.unit.program.records.size(pointee));
        if size.is_some_and(|size| *bytes == Term::int(size)) {
            return Some(atom);
        }
        let naming = self.names_in_contract(true)?;
        let count = size.filter(|size| *size > 0).map(|size| bytes.over(&Term::int(size)));
        let count = count.filter(|count| naming.can_say(count, self.unit));
        let count = count.map_or("_".into(), |count| naming.show(&count, self.unit));
        Some(format!("{}, {count})", atom.strip_suffix(')')?))
    }

    /// `is_all` says that nothing else leaks, so that one `free` is a whole fix.
    fn free_before(&self, block: &Term, exit: Span, is_all: bool) -> Suggestion {
        let mut holders = self.history.holders(block);
        let local = holders.find(|(at, local)| *at == exit && !local.in_memory).map(|(_, local)| &local.name);
        let Some(name) = local else {
            let message = format!("free {} before its last pointer is lost", quoted(self.show(block)));
            return Suggestion { message, edits: Vec::new() };
        };
        let (sources, call) = (&self.unit.sources, format!("free({name});"));
        let subject = self.history.subject.as_ref();
        let start = subject.map_or(exit, |subject| self.unit.program.functions[subject.id].span);
        // Another path to the same place may have freed it, and the value returned may be read from it.
        let is_safe = !sources.snippet(start.to(exit)).contains(&call)
            && !sources.snippet(exit).contains(['*', '[', '>', '('])
            && self.history.result.as_ref() != Some(block);
        let can_edit = is_all && is_safe && includes(self.unit, "stdlib.h");
        let edits = if can_edit { edits::before_exit(sources, exit, &call) } else { Vec::new() };
        Suggestion { message: format!("if it is no longer needed, call `free({name})` first"), edits }
    }
}
