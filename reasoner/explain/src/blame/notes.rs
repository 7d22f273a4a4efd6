//! What was needed, and what was held or known instead: the little of a state that bears on a failure.

use std::collections::BTreeSet;
use std::rc::Rc;

use num_traits::ToPrimitive;
use sepal_kernel::{Content, Heap, Held, Leaf, Operator, Ty};
use sepal_memmodel::ctype::CType;
use sepal_search::{Cause, ShowTy, TyExt};
use sepal_specs::{Kind, Op, Term, Unit, VarId};

use super::Inquiry;
use crate::naming::{Naming, is_string_address};

/// The entries of one list.
const SHOWN: usize = 6;
/// The characters of one term or atom.
const WIDEST: usize = 120;

/// The cause in one line, if it adds anything to the message.
pub(super) fn reason(unit: &Unit, naming: &Naming, cause: &Cause) -> Option<String> {
    let (show, place) = (|term| quoted(naming.show(term, unit)), |ty| quoted(naming.ty(ty).show(unit)));
    Some(match cause {
        Cause::Missing(ty) => match &ty.leaf {
            Leaf::Cell(_, Content::Value) => format!("needed: {}, initialised", place(ty)),
            _ => format!("needed: {}", quoted(naming.ty(ty).show_with("_", unit))),
        },
        Cause::Leak(types) => format!("still owned: {}", list(types.iter().map(place).collect())),
        Cause::Unproved(goal) if goal.is_false() || is_about_addresses(goal) => return None,
        Cause::Unproved(goal) => format!("needed: {}", show(goal)),
        Cause::Differs { ty, found, wanted } => {
            let (place, found, wanted) = (place(ty), show(found), show(wanted));
            match ty.leaf {
                Leaf::Freeable(_) => format!("the block has {found} bytes, which may differ from {wanted}"),
                _ if found == place || found == "`_`" => format!("{place} may differ from {wanted}"),
                _ => format!("{place} has the value {found}, which may differ from {wanted}"),
            }
        }
        Cause::Unbounded(name) => {
            format!("`{name}` needs a `decreases` clause, as its callback type has one")
        }
        Cause::Limit => "the search for the memory ran out of its budget".into(),
        Cause::Refused(refusal) => refusal.to_string(),
    })
}

impl Inquiry<'_, '_> {
    pub(super) fn describe(&mut self) {
        match &self.failure.cause {
            Cause::Leak(types) => {
                let owned = Self::without_contents(types).into_iter().map(|ty| match &ty.leaf {
                    Leaf::Freeable(block) if Self::has_contents(types, block) => {
                        format!("the block at {}", quoted(self.show(block)))
                    }
                    _ => quoted(self.naming.ty(ty).show(self.unit)),
                });
                return self.note(format!("still owned: {}", list(owned.collect())));
            }
            cause => self.error.notes.extend(reason(self.unit, &self.naming, cause)),
        }
        match &self.failure.cause {
            Cause::Missing(ty) => self.describe_holdings(ty),
            Cause::Unproved(goal) if !is_about_addresses(goal) => self.describe_knowledge(&[goal]),
            Cause::Differs { found, wanted, .. } => self.describe_knowledge(&[found, wanted]),
            _ => {}
        }
    }

    fn has_contents(types: &[Ty], block: &Term) -> bool {
        types.iter().any(|ty| ty.root().is_some_and(|(root, _)| root == block))
    }

    /// The types, less the places inside a block whose `freeable` is among them.
    fn without_contents(types: &[Ty]) -> Vec<&Ty> {
        let is_block =
            |root: &Term| types.iter().any(|ty| matches!(&ty.leaf, Leaf::Freeable(it) if it == root));
        types.iter().filter(|ty| ty.root().is_none_or(|(root, _)| !is_block(root))).collect()
    }

    /// The atoms that are held, those at the same pointer as `wanted` first.
    pub(super) fn describe_holdings(&mut self, wanted: &Ty) {
        let heap = &self.before.heap;
        let symbols: BTreeSet<_> = wanted.terms().into_iter().flat_map(symbols).collect();
        let mut held: Vec<_> = heap.values().filter(|held| !is_raw_block(held, heap)).collect();
        // The text of a literal matters only to an access to it.
        held.retain(|held| held.atom.ty.anchor() == wanted.anchor() || !is_literal(&held.atom.ty));
        held.sort_by_cached_key(|held| {
            let terms = held.atom.ty.terms().into_iter().chain([&held.atom.value]);
            let is_related = terms.flat_map(self::symbols).any(|id| symbols.contains(&id));
            (held.atom.ty.anchor() != wanted.anchor(), !is_related, held.is_pure)
        });
        let entries: Vec<_> = held.iter().map(|held| self.holding(held, heap)).collect();
        let is_lent = |held: &&Rc<Held>| !held.access.is_owned();
        let note = if held.is_empty() {
            "held: nothing".into()
        } else if held.iter().all(is_lent) {
            format!("held, read-only: {}", list(entries))
        } else {
            let mark = |(entry, held)| if is_lent(held) { format!("{entry} (read-only)") } else { entry };
            format!("held: {}", list(entries.into_iter().zip(&held).map(mark).collect()))
        };
        self.note(note);
    }

    fn holding(&self, held: &Held, heap: &Heap) -> String {
        const WIDEST_VALUE: usize = 40;
        let (unit, ty) = (self.unit, self.naming.ty(&held.atom.ty));
        if let Leaf::Freeable(block) = &held.atom.ty.leaf
            && heap.values().any(|other| other.atom.ty.anchor() == Some(block) && is_raw_block(other, heap))
        {
            return format!(
                "a block of `{}` bytes at {}",
                self.show(&held.atom.value),
                quoted(self.show(block))
            );
        }
        let value = self.show(&held.atom.value);
        let is_telling = self.naming.can_say(&held.atom.value, unit)
            && value.len() <= WIDEST_VALUE
            && value != ty.unshared().show(unit)
            && !is_literal(&held.atom.ty);
        quoted(match ty.leaf {
            // `|-> _` would say that it may be uninitialised.
            Leaf::Cell(_, Content::Value) if !is_telling => ty.show(unit),
            _ => ty.show_with(if is_telling { &value } else { "_" }, unit),
        })
    }

    /// The facts that mention the symbols of `terms`, newest first.
    pub(super) fn describe_knowledge(&mut self, terms: &[&Term]) {
        const RECENT: usize = 300;
        const WIDEST_FACT: usize = 70;
        let wanted: BTreeSet<_> = terms.iter().copied().flat_map(symbols).collect();
        let (mut known, mut signs) = (Vec::new(), Vec::new());
        for fact in self.before.facts.iter().take(RECENT).flat_map(Term::conjuncts) {
            let is_relevant = symbols(&fact).any(|id| wanted.contains(&id));
            if is_relevant && self.naming.can_say(&fact, self.unit) && !goes_without_saying(&fact) {
                let text = self.show(&fact);
                let is_trivial = text.split_once(" == ").is_some_and(|(left, right)| left == right)
                    || is_definition(&fact, &self.naming);
                let text = quoted(text);
                if text.len() <= WIDEST_FACT && !is_trivial && !known.contains(&text) {
                    signs.extend(is_sign(&fact).then(|| text.clone()));
                    known.push(text);
                }
            }
        }
        while known.len() >= SHOWN
            && let Some(sign) = signs.pop()
        {
            known.retain(|text| *text != sign);
        }
        known.truncate(SHOWN - 1);
        known.reverse();
        if !known.is_empty() {
            self.note(format!("known: {}", list(known)));
        }
    }
}

fn symbols(term: &Term) -> impl Iterator<Item = VarId> + use<> {
    term.free_vars().into_iter().map(|var| var.id)
}

/// Whether it is `0 <= x`, which is the first to go where there is no room.
fn is_sign(fact: &Term) -> bool {
    matches!(fact.as_app(), Some((Op::Le, [low, high])) if *low == Term::int(0) && high.as_var().is_some())
}

/// Whether it is the equation by which the parts of a value have their names, as in `l == [l[0]] ++ ..`.
fn is_definition(fact: &Term, naming: &Naming) -> bool {
    let Some((Op::Eq, [left, right])) = fact.as_app() else { return false };
    [(left, right), (right, left)].into_iter().any(|(whole, pattern)| {
        let Some(whole) = whole.as_var().and_then(|var| naming.get(var)) else { return false };
        let is_part =
            |name: &str| name.strip_prefix(&**whole).is_some_and(|rest| rest.starts_with(['[', '.']));
        pattern.free_vars().iter().filter_map(|var| naming.get(var)).any(|name| is_part(name))
    })
}

/// Whether the fact is the range of a C type, or is about the solver's model of pointers.
fn goes_without_saying(fact: &Term) -> bool {
    const HUGE: u64 = 1 << 50;
    let is_limit = |size: u64| size >= HUGE || [(1 << 31) - 1, 1 << 31, (1 << 32) - 1].contains(&size);
    fact.has(|term| match term.kind() {
        Kind::Int(value) => value.magnitude().to_u64().is_none_or(is_limit),
        Kind::App(op, _) => *op == Op::Offset,
        _ => false,
    })
}

/// Whether the goal speaks of blocks and offsets, which the user sees as pointers.
fn is_about_addresses(goal: &Term) -> bool {
    goal.has(|term| match term.as_app() {
        Some((Op::Block, _)) => true,
        Some((Op::Eq, operands)) => operands.iter().any(|it| matches!(it.as_app(), Some((Op::Offset, _)))),
        _ => false,
    })
}

/// Whether it is all of a heap block, as bytes that have no type yet.
pub(super) fn is_raw_block(held: &Held, heap: &Heap) -> bool {
    let ty = &held.atom.ty;
    let Some((root, _)) = ty.root().filter(|(_, pointee)| **pointee == CType::BYTE) else {
        return false;
    };
    let is_whole = |size: &Term| ty.ops.last() == Some(&Operator::slice(Term::int(0), size.clone()));
    ty.leaf.is_any()
        && heap
            .values()
            .any(|block| block.atom.ty.leaf == Leaf::Freeable(root.clone()) && is_whole(&block.atom.value))
}

pub(super) fn is_literal(ty: &Ty) -> bool {
    ty.anchor().and_then(Term::as_var).is_some_and(is_string_address)
}

/// The text in backquotes, cut short if it is long.
pub(super) fn quoted(text: String) -> String {
    match text.char_indices().nth(WIDEST).and_then(|(end, _)| text[..end].rfind(' ')) {
        Some(end) => format!("`{} ...`", &text[..end]),
        None => format!("`{text}`"),
    }
}

/// A list that stays short: on one line if it fits, and else with a line for each entry.
fn list(mut entries: Vec<String>) -> String {
    if entries.len() > SHOWN + 1 {
        let rest = entries.split_off(SHOWN).len();
        entries.push(format!("and {rest} more"));
    }
    let line = entries.join(", ");
    if line.len() <= WIDEST { line } else { entries.join(",\n  ") }
}
