//! The error for each obligation of C's steps.

use sepal_kernel::{Check, LibraryNeed};
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_memmodel::source::Span;
use sepal_search::{Cause, Mode, ShowTy};

use super::Blame;

impl<'a> Blame<'_, 'a> {
    pub(super) fn unmet(&mut self, check: &Check<'a>) -> Diagnostic {
        let (text, is_leak) = (self.quote(self.span), matches!(self.setback.failure.cause, Cause::Leak(_)));
        match check {
            Check::Overflow(int) => {
                self.unproved(Code::Overflow, format!("{text} may overflow `{}`", int.name()))
            }
            Check::Divisor => self.unproved(Code::Division, "the divisor may be zero"),
            Check::LeastQuotient(int) => self.unproved(
                Code::Overflow,
                format!("this may divide the least `{}` by -1, which overflows", int.name()),
            ),
            Check::ShiftCount(int) => {
                self.unproved(Code::Shift, format!("the count may be negative, or {} or more", int.bits()))
            }
            Check::ShiftOfNegative => self.unproved(Code::Shift, "this may shift a negative value left"),
            Check::ShiftOverflow(int) => {
                self.unproved(Code::Shift, format!("this shift may overflow `{}`", int.name()))
            }

            Check::Alignment(align) => {
                self.unproved(Code::Pointer, format!("this pointer may not be aligned to {align} bytes"))
            }
            Check::Offset => self
                .unproved(Code::Pointer, "this pointer arithmetic may leave the array")
                .note("the result must point to an element that is owned or lent here, or just past one"),
            Check::Address(place) => {
                let message =
                    format!("{} may be part of no object, so it has no address", self.quote(*place));
                self.unproved(Code::Pointer, message)
                    .note("some part of the object must be owned or lent here")
            }
            Check::FoundEarly => self
                .unproved(
                    Code::Ownership,
                    format!("{text} may be no object until the call beside it has returned"),
                )
                .note("C may find this place first")
                .help("make the call in a statement of its own"),
            Check::InsideArray => self.unproved(Code::Ownership, format!("{text} may be outside its array")),
            Check::InsideField => self.unproved(
                Code::Ownership,
                format!("{text} may be outside the field that its pointer came from"),
            ),
            Check::SameArray => self.unproved(Code::Pointer, "these pointers may not be into the same array"),
            Check::SameObject => {
                self.unproved(Code::Pointer, "these pointers may not be into the same object")
            }

            Check::Unsequenced(rival) => {
                let message =
                    "this access is unsequenced with another to the same object, and one of them writes";
                self.unproved(Code::Unsequenced, message).label(*rival, "the other access")
            }
            Check::Overlap => {
                self.unproved(Code::Ownership, "the sides of this assignment may overlap in part")
            }
            Check::Initialised(_, local) => self
                .unproved(Code::Uninit, format!("`{}` may be uninitialised", local.name))
                .label(local.span, "declared here")
                .help("give it a value there, or on every path"),
            Check::Read(cell) => self.bad_access(cell, Mode::Peek),
            Check::Write(cell) => self.bad_access(cell, Mode::Take),
            Check::WriteWhole(is_padding) => {
                let note = "the flexible array starts in the struct's padding, which this assignment writes";
                let error =
                    self.error(Code::Ownership, format!("can't write {text}: not all of it is owned here"));
                if *is_padding { error.note(note) } else { error }
            }
            Check::LifetimeEnds(local) => {
                let message =
                    format!("the lifetime of `{}` ends here, but its memory has been given away", local.name);
                self.error(Code::Ownership, message).label(local.span, "declared here")
            }
            Check::Freeze(local) => {
                self.error(Code::Ownership, format!("`{}` is given away by its own initialiser", local.name))
            }

            Check::Result(function) => self
                .unproved(Code::Uninit, format!("`{}` may end here without a value", function.name))
                .help("return a value on every path"),
            Check::NonNullArguments(function) => self.unproved(
                Code::Precondition,
                format!("`{}` is declared `nonnull`, but may be given `NULL`", function.name),
            ),
            Check::NonNullResult(function) => self.unproved(
                Code::Postcondition,
                format!("`{}` is declared `returns_nonnull`, but may return `NULL`", function.name),
            ),
            Check::Precondition(contract, site) => self.bad_call(contract, site),
            Check::Postcondition if is_leak => {
                self.error(Code::Leak, "memory leaks here: it is neither freed nor handed back by `ensures`")
            }
            Check::Postcondition => self.error(Code::Postcondition, "the postcondition may not hold here"),
            Check::Refinement => self.error(Code::Postcondition, "its postcondition may be too weak"),
            Check::Start => self.error(Code::Precondition, "this may not hold when the program starts"),
            Check::CalleeMeasure(name) => self.unproved(
                Code::Termination,
                format!("`{name}` has no `decreases` clause, so this call may not terminate"),
            ),
            Check::Descent(measure) => self
                .unproved(Code::Termination, "the measure may not decrease at this call")
                .label(*measure, "the measure"),
            Check::CallbackMeasure(_) => self.unproved(
                Code::Termination,
                "it needs a `decreases` clause over its parameters that is no larger",
            ),
            Check::NullCallback => self.unproved(Code::Ownership, "this function pointer may be `NULL`"),
            Check::Instance(callback) => {
                let message =
                    format!("no instance of `{}` is known for this function pointer", callback.name);
                self.error(Code::Precondition, message)
                    .help(format!("add `requires _ :: {}<...>(pointer, ...)`", callback.name))
            }
            Check::Library(name, need, wrapped_size) => self.bad_library_call(name, need, *wrapped_size),

            Check::LoopEntry => self.broken_invariant("the loop's invariant may not hold on entry"),
            Check::Round => self.broken_round(),
            Check::OuterView(view) => {
                let view = view.show(self.logic.unit);
                let message = format!("this loop changes memory that an enclosing loop reads as `{view}`");
                self.unproved(Code::Invariant, message)
            }
            Check::LoopMeasure(repeat, keyword, is_given) => {
                let message = match is_given {
                    true => "this measure may be negative, or may not decrease in a round",
                    false => "this loop needs a `decreases` clause, because its function has one",
                };
                let error = self.unproved(Code::Termination, message);
                self.with_measure(error, repeat, *keyword)
            }

            Check::Assertion => self.bad_annotation("this assertion may not hold"),
            Check::Fold => self.bad_annotation("this can't be folded"),
            Check::Unfold => self.bad_annotation("this is not held, so it can't be unfolded"),
            Check::LemmaPrecondition(lemma) => {
                self.error(Code::Precondition, format!("the precondition of `{}` may not hold", lemma.name))
            }
            Check::LemmaDescent => self
                .unproved(
                    Code::Termination,
                    "this use of the lemma in its own proof may not be on a smaller case",
                )
                .note("a `decreases` clause says what gets smaller"),
            Check::LemmaPostcondition(lemma) if is_leak => {
                self.error(Code::Leak, format!("the lemma `{}` would lose memory", lemma.name))
            }
            Check::LemmaPostcondition(lemma) => {
                self.error(Code::Postcondition, format!("the lemma `{}` could not be proved", lemma.name))
            }
        }
    }

    /// Points at the conjunct that failed.
    fn bad_annotation(&mut self, message: &str) -> Diagnostic {
        self.span = self.setback.failure.conjuncts.last().copied().unwrap_or(self.span);
        self.error(Code::Assertion, message)
    }

    fn bad_library_call(&mut self, name: &str, need: &LibraryNeed, wrapped_size: Option<Span>) -> Diagnostic {
        let problem = match need {
            LibraryNeed::SizeAboveZero => {
                let message = format!("this size may be zero, which `{name}` doesn't allow");
                return self.unproved(Code::Precondition, message);
            }
            LibraryNeed::LiveEvenIfEmpty => {
                let message =
                    format!("the size may be 0, and `{name}` needs a pointer into a live object even then");
                let help = "an empty slice may be `NULL`: require a size above 0 or the block's `freeable`, \
                            or skip the call";
                return self.unproved(Code::Precondition, message).help(help);
            }
            LibraryNeed::WholeObjects(element) => {
                let element = self.logic.records().describe(element);
                let message = format!("this size may not be a whole number of `{element}`s");
                return self.unproved(Code::Precondition, message);
            }
            LibraryNeed::Copy => "needs to own its target, and to read a source that doesn't overlap it",
            LibraryNeed::Move => "needs to own its target and to read its source",
            LibraryNeed::Set => "needs to own all that it sets",
            LibraryNeed::Compare => "needs to read all that it compares, and that must be initialised",
            LibraryNeed::Block => "needs the start of a block from `malloc`, and to own all of the block",
        };
        let error = self.error(Code::Ownership, format!("`{name}` {problem}"));
        match wrapped_size {
            Some(size) => error.label(size, "this size may wrap around"),
            None => error,
        }
    }

    /// The code in backquotes, or "this" if it is too long to repeat.
    pub(super) fn quote(&self, span: Span) -> String {
        const WIDEST: usize = 48;
        let text = self.logic.unit.sources.snippet(span);
        if text.is_empty() || text.len() > WIDEST || text.contains('\n') {
            "this".into()
        } else {
            format!("`{text}`")
        }
    }
}
