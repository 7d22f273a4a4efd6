//! The errors of loops, and the clauses that a loop may be lacking.

use sepal_kernel::{Leaf, Slot, Ty};
use sepal_memmodel::diagnostic::{Code, Diagnostic, Edit};
use sepal_memmodel::ir::{Expr, ExprKind, LocalId, Loop, PlaceKind};
use sepal_memmodel::source::Span;
use sepal_memmodel::walk::{Node, walk_loop};
use sepal_search::{Cause, ShowTy, TyExt};
use sepal_specs::{Sort, Term};

use super::absence::{inside, overlaps};
use super::counters::{Counter, counters, loaded, unconverted};
use super::edits::{Annotation, Keyword};
use super::history::LoopEntry;
use super::{Blame, Inquiry, contains};
use crate::naming::is_word;

impl Blame<'_, '_> {
    /// A round of the loop did not end as it began.
    pub(super) fn broken_round(&mut self) -> Diagnostic {
        const CHANGED: &str = "this loop changes memory that its invariant doesn't mention";
        match (self.setback.failure.cause.clone(), self.setback.is_frame_changed) {
            (Cause::Missing(changed), true) => self.changed_frame(&changed, CHANGED),
            (Cause::Differs { ty, .. }, true) => self.changed_frame(&ty, CHANGED),
            (_, true) => self.broken_invariant(CHANGED),
            (Cause::Leak(_), _) => self
                .error(Code::Leak, "memory leaks at the end of a round: the loop's invariant doesn't own it"),
            _ => self.broken_invariant("the loop's invariant may not hold after a round"),
        }
    }

    fn changed_frame(&mut self, ty: &Ty, message: &str) -> Diagnostic {
        let mut inquiry = self.inquire(Code::Invariant, message);
        inquiry.own_in_loop(ty);
        inquiry.finish()
    }

    pub(super) fn broken_invariant(&mut self, message: &str) -> Diagnostic {
        let error = self.error(Code::Invariant, message);
        let rule = "an invariant must hold before each test of the condition, also the first and the last";
        if error.suggestions.is_empty() { error.help(rule) } else { error }
    }

    /// Suggests the measure that the loop's counter gives, if it has one.
    pub(super) fn with_measure(&self, error: Diagnostic, repeat: &Loop, keyword: Span) -> Diagnostic {
        let (unit, running) = (self.logic.unit, self.setback.stack.last());
        let measure = counters(repeat).into_iter().find_map(|Counter { local, rises, limit }| {
            let (name, limit) = (&running?.body.locals[local].name, unit.sources.snippet(limit?.span));
            Some(match limit {
                _ if !limit.chars().all(is_word) => return None,
                _ if rises => format!("{limit} - {name}"),
                "0" => name.to_string(),
                _ => format!("{name} - {limit}"),
            })
        });
        let given = repeat.spec.and_then(|id| unit.specs.loops[id].decreases.as_ref());
        let rule = "a measure is an integer that is never negative, and is smaller after each round";
        let Some(measure) =
            measure.filter(|it| given.is_none_or(|given| unit.sources.snippet(given.span) != it))
        else {
            return error.help(rule);
        };
        let edits = match given {
            Some(given) => vec![Edit::replace(given.span, &measure)],
            None => Annotation::of_loop(unit, repeat, keyword).add(&[(Keyword::Decreases, measure.clone())]),
        };
        error.note(rule).suggest(format!("write `decreases {measure}`"), edits)
    }
}

impl<'e, 'a> Inquiry<'e, 'a> {
    /// The loop in whose arbitrary round a local starts with this value, and that local.
    pub(super) fn loop_of(&self, value: &Term) -> Option<(&'e LoopEntry<'a>, LocalId)> {
        self.history.loops.iter().rev().find_map(|entry| {
            let is_it = |id: &&LocalId| entry.change_of(**id).is_some_and(|(_, now)| now == value);
            entry.head.locals().keys().find(is_it).map(|id| (entry, *id))
        })
    }

    fn add_to_loop(&mut self, purpose: &str, entry: &LoopEntry, clause: (Keyword, String)) {
        let message = format!("{purpose}: add `{} {}`", clause.0.text(), clause.1);
        self.suggest(message, Annotation::of_loop(self.unit, entry.repeat, entry.keyword).add(&[clause]));
    }

    /// `changed` is memory of the frame.
    fn own_in_loop(&mut self, changed: &Ty) {
        let Some(entry) = self.history.loops.iter().rfind(|it| it.keyword == self.span) else {
            return self.describe();
        };
        let mut frame = entry.before.heap.values().filter(|held| held.access.is_owned());
        let owner = frame.find(|held| inside(held).iter().any(|part| overlaps(&part.held.atom.ty, changed)));
        let whole = owner.map_or(changed, |held| &held.atom.ty);
        let mut changes = self.failure.state.changes.iter().skip(entry.before.changes.len());
        let change = changes.find(|(held, at)| *at != self.span && held.atom.ty.anchor() == changed.anchor());
        if let Some((_, at)) = change {
            self.label(*at, format!("this changes `{}`", self.naming.ty(whole).show(self.unit)));
        } else {
            self.describe();
        }
        self.note("a loop may write, free or give away only what an `invariant` clause owns");
        let naming = self.names_at_loop(entry);
        // What is gone for good would not be there for the next round.
        let is_kept = matches!(self.failure.cause, Cause::Differs { .. });
        if is_kept && naming.can_say_type(whole, self.unit) {
            let atom = naming.ty(whole).show_with(&format!("?{}", self.fresh_name(whole, &[])), self.unit);
            self.add_to_loop("let the loop own it", entry, (Keyword::Invariant, atom));
        }
    }

    /// If the pointer moves in a loop, and the structure that it started at was left in the frame.
    pub(super) fn carry_through_loop(&mut self, ty: &Ty) -> bool {
        let Some((entry, local)) = ty.anchor().and_then(|pointer| self.loop_of(pointer)) else {
            return false;
        };
        let Some((start, now)) = entry.change_of(local) else { return false };
        let name = &entry.body.locals[local].name;
        self.label(entry.keyword, format!("this loop changes `{name}`"));
        let mut naming = self.names_at_loop(entry);
        naming.define(now, name);
        let structure = entry.before.heap.values().find_map(|held| match &held.atom.ty.leaf {
            Leaf::Refines(structure, subject) if subject == start && !held.atom.ty.has_container() => {
                Some((Ty::refines(structure.clone(), now.clone()), held.access.is_owned()))
            }
            _ => None,
        });
        let purpose = format!("say what `{name}` points to in every round");
        match structure.filter(|(rest, _)| naming.can_say_type(rest, self.unit)) {
            Some((rest, is_owned)) => {
                let takes = is_owned && writes_memory(entry.repeat);
                let atom =
                    naming.ty(&rest).show_with(&format!("?{}", self.unused(&["rest"], &[])), self.unit);
                self.add_to_loop(
                    &purpose,
                    entry,
                    (if takes { Keyword::Invariant } else { Keyword::Reads }, atom),
                );
            }
            None => self.help(format!("{purpose}, with `invariant` or `reads`")),
        }
        true
    }

    /// Suggests the bounds of a counter, if they hold on entry and the goal follows from them.
    pub(super) fn bound_counters(&mut self, goal: &Term) -> bool {
        let symbols = goal.free_vars().into_iter().rev();
        let mut entries: Vec<_> = symbols.filter_map(|var| Some(self.loop_of(&var.term())?.0)).collect();
        // The goal may be about what the invariant ties to a counter.
        let around = self.history.loops.iter().rev();
        entries.extend(around.filter(|it| contains(it.keyword.to(it.repeat.body.end), self.span)).take(1));
        entries.dedup_by_key(|entry| entry.keyword);
        for entry in entries.iter().take(2) {
            let mut bounds = self.bounds_of_counters(entry);
            let suffice = |this: &mut Self, bounds: &[(Term, String)]| {
                let all = Term::all(bounds.iter().map(|(bound, _)| bound.clone()));
                !bounds.is_empty() && this.holds(&all.implies(goal)) && !this.holds(&all.negated())
            };
            if !suffice(self, &bounds) {
                continue;
            }
            for index in (0..bounds.len()).rev() {
                let spare = bounds.remove(index);
                if !suffice(self, &bounds) {
                    bounds.insert(index, spare);
                }
            }
            let texts: Vec<_> = bounds.into_iter().map(|(_, text)| text).collect();
            let purpose = "of a variable that a loop changes, only the invariant is known";
            self.add_to_loop(purpose, entry, (Keyword::Invariant, texts.join(", ")));
            return true;
        }
        false
    }

    /// Each as a fact about an arbitrary round, and as the text of an invariant.
    fn bounds_of_counters(&mut self, entry: &LoopEntry) -> Vec<(Term, String)> {
        let (naming, mut bounds) = (self.names_at_loop(entry), Vec::new());
        for Counter { local, rises, limit } in counters(entry.repeat) {
            let Some((start, now)) = entry.change_of(local) else { continue };
            let name = entry.body.locals[local].name.to_string();
            let in_order = |early: (&Term, String), late: (&Term, String)| {
                let (low, high) = if rises { (early, late) } else { (late, early) };
                (low.0.at_most(high.0), format!("{} <= {}", low.1, high.1))
            };
            if naming.can_say(start, self.unit) {
                bounds.push(in_order((start, naming.show(start, self.unit)), (now, name.clone())));
            }
            let Some((end, text)) = limit.and_then(|limit| self.limit_of(entry, limit)) else { continue };
            if self.holds_in(entry.before.facts(), &in_order((start, name.clone()), (&end, text.clone())).0) {
                bounds.push(in_order((now, name), (&end, text)));
            }
        }
        bounds
    }

    fn limit_of(&self, entry: &LoopEntry, limit: &Expr) -> Option<(Term, String)> {
        let value =
            match (&unconverted(limit).kind, loaded(limit).and_then(|id| entry.head.locals().get(&id))) {
                (ExprKind::Int(value), _) => Term::int(*value),
                (_, Some(Slot::Register { value, .. })) if *value.sort() == Sort::Int => value.clone(),
                _ => return None,
            };
        Some((value, self.unit.sources.snippet(limit.span).to_owned()))
    }
}

/// Whether the loop stores to memory, or calls a function that might.
pub(super) fn writes_memory(repeat: &Loop) -> bool {
    let mut found = false;
    walk_loop(repeat, &mut |node| {
        found |= match node {
            Node::Expr(Expr { kind: ExprKind::Store(place, _) | ExprKind::Update { place, .. }, .. }) => {
                !matches!(place.kind, PlaceKind::Local(_))
            }
            Node::Expr(Expr { kind: ExprKind::Call(..), .. }) => true,
            _ => false,
        }
    });
    found
}
