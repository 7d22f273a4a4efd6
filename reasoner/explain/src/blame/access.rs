//! The errors of loads, stores and calls, whose messages say why the memory is missing.

use sepal_kernel::{Content, Leaf, Site, Ty};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;
use sepal_search::{Cause, Mode, ShowTy};
use sepal_specs::survey::walk;
use sepal_specs::{Atom, Contract, Term};

use super::absence::Absence;
use super::notes::quoted;
use super::ownership::Use;
use super::{Blame, Inquiry, contains};
use crate::binders::each_conjunct;

impl Blame<'_, '_> {
    /// `cell` is the place with its value.
    pub(super) fn bad_access(&mut self, cell: &Ty, mode: Mode) -> Diagnostic {
        let verb = if mode == Mode::Peek { "read" } else { "write" };
        let message = format!("can't {verb} {}", self.quote(self.span));
        let Cause::Missing(missing) = self.setback.failure.cause.clone() else {
            return self.error(Code::Ownership, message);
        };
        let mut inquiry = self.inquire(Code::Ownership, message);
        inquiry.forget_failed_cases();
        let wanted = if mode == Mode::Peek { cell.clone() } else { cell.holding(Content::Any) };
        let absence = match missing.fraction() {
            Some(_) => Absence::Shared,
            None => inquiry.absence(&wanted, Some(mode)),
        };
        if matches!(absence, Absence::Uninitialised | Absence::OtherMember) {
            inquiry.error.code = Code::Uninit;
        }
        let phrase = inquiry.phrase(&absence, &wanted);
        inquiry.error.message += &format!(": {phrase}");
        inquiry.describe_absence(&absence, &wanted);
        let is_written = mode == Mode::Take || inquiry.is_stored_to(inquiry.span);
        inquiry.remedy(&absence, &wanted, Some(if is_written { Use::Change } else { Use::Read }));
        inquiry.finish()
    }

    /// A callee's precondition was not met.
    pub(super) fn bad_call(&mut self, contract: &Contract, site: &Site) -> Diagnostic {
        let is_builtin = site.callee.is_some_and(|id| self.logic.unit.is_library(id));
        let (code, message) = match site.name {
            "__assert_fail" if is_builtin => (Code::Assertion, "this assertion may fail".into()),
            "__builtin_unreachable" if is_builtin => {
                (Code::Assertion, "this point is promised to be unreachable, but may be reached".into())
            }
            "free" if is_builtin => (Code::Ownership, "can't free this block".into()),
            name => (Code::Precondition, format!("the precondition of `{name}` may not hold")),
        };
        let mut inquiry = self.inquire(code, message);
        inquiry.forget_failed_cases();
        let failure = inquiry.failure;
        match &failure.cause {
            Cause::Missing(ty) if code == Code::Ownership => inquiry.bad_free(ty),
            Cause::Missing(ty) => {
                let absence = inquiry.absence(ty, None);
                inquiry.describe();
                inquiry.explain_absence(&absence, ty);
                // The strings that a format asks for are in no contract: their conjuncts are the call's arguments.
                let is_printed =
                    is_builtin && failure.conjuncts.first().is_some_and(|it| contains(site.span, *it));
                let usage = if is_printed { Some(Use::Read) } else { use_by(contract, &failure.conjuncts) };
                inquiry.remedy(&absence, ty, usage);
            }
            _ => {
                inquiry.describe();
                inquiry.advise();
            }
        }
        inquiry.finish()
    }
}

impl Inquiry<'_, '_> {
    /// Goes back to the facts from before the search split into cases.
    fn forget_failed_cases(&mut self) {
        self.before.facts = self.setback.before.facts().clone();
    }

    /// The notes for a message that has said why the memory is missing; some reasons need none.
    fn describe_absence(&mut self, absence: &Absence, ty: &Ty) {
        match absence {
            Absence::OutOfBounds(Some(within)) => {
                let mut unproved = within.conjuncts();
                unproved.retain(|bound| !self.holds(bound));
                let needed = Term::all(unproved);
                if needed.as_bool().is_none() {
                    self.note(format!("needed: {}", quoted(self.show(&needed))));
                } else {
                    self.help("a range `low..high` leaves out `high`, so its last index is `high - 1`");
                }
                self.describe_holdings(ty);
                self.describe_knowledge(&[&needed]);
            }
            Absence::NotOwned | Absence::OutOfBounds(None) => {
                self.note(format!("needed: {}", quoted(self.naming.ty(ty).show(self.unit))));
                self.describe_holdings(ty);
            }
            Absence::Uninitialised | Absence::OtherMember | Absence::Shared => self.describe_holdings(ty),
            _ => {}
        }
    }

    fn bad_free(&mut self, ty: &Ty) {
        let absence = self.absence(ty, None);
        let reason = match (&absence, &ty.leaf) {
            (Absence::Freed(_), _) => "it has been freed already".into(),
            (Absence::NotOwned, Leaf::Freeable(_)) => "the right to free it is not held".into(),
            (Absence::NotOwned | Absence::OutOfBounds(_), _) => "not all of it is owned here".into(),
            _ => self.phrase(&absence, ty),
        };
        self.error.message += &format!(": {reason}");
        let absence = if matches!(absence, Absence::OutOfBounds(_)) { Absence::NotOwned } else { absence };
        self.describe_absence(&absence, ty);
        self.remedy(&absence, ty, Some(Use::Consume));
    }
}

/// What a callee does with the memory of the conjunct that failed, if that is one of its contract's own.
fn use_by(contract: &Contract, conjuncts: &[Span]) -> Option<Use> {
    let pointer_of = |atom: &Atom| match atom {
        Atom::PointsTo { place, .. } => Some(place.pointer.clone()),
        Atom::Refines { subject: pointer, .. } | Atom::Freeable { pointer, .. } => Some(pointer.clone()),
        _ => None,
    };
    let mut found = None;
    for clause in &contract.pre {
        each_conjunct(&clause.assertion, &mut |conjunct| {
            if conjuncts.first() == Some(&conjunct.span) {
                found = Some((clause.is_lent, pointer_of(&conjunct.atom)));
            }
        });
    }
    let (is_lent, pointer) = found?;
    let mut is_returned = false;
    walk(&contract.post, &mut |atom| is_returned |= pointer.is_some() && pointer_of(atom) == pointer);
    Some(match (is_lent, is_returned) {
        (true, _) => Use::Read,
        (false, true) => Use::Change,
        (false, false) => Use::Consume,
    })
}
