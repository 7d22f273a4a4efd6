//! Matches an assertion against a heap: finds every way to give it its footprint and its binders.

mod places;
mod types;

use std::ops::Range;
use std::rc::Rc;

use sepal_memmodel::interp::BlockId;
use sepal_memmodel::source::Span;
use sepal_specs::{Atom, Conjunct, RType, Term};

use crate::heap::Heap;
use crate::ledger::{Ledger, Share};
use crate::logic::{Env, Logic};
use crate::region::Miss;
use crate::scope::{Known, Mismatch, Scope, Ty, Unified};

/// What an assertion does with the memory that it names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Takes it from what is owned.
    Take,
    /// Needs it to be readable; atoms may alias.
    Borrow,
    /// As `Take`, but lent memory will do too.
    Show,
}

#[derive(Clone, Default)]
pub struct Claims {
    /// What is still owned.
    pub left: Ledger,
    pub taken: Ledger,
    pub borrowed: Ledger,
    /// Whether something inside a type could not be evaluated.
    pub is_doubtful: bool,
    count: u64,
}

impl Claims {
    pub fn against(left: Ledger) -> Claims {
        Claims { left, ..Claims::default() }
    }
}

/// One way in which the assertion so far holds.
#[derive(Clone)]
pub struct Match {
    pub scope: Scope,
    pub claims: Claims,
}

impl Match {
    pub fn is_doubtful(&self) -> bool {
        self.scope.is_doubtful || self.claims.is_doubtful
    }

    /// Whether it binds and takes the same.
    pub fn is_like(&self, other: &Match) -> bool {
        std::ptr::eq(self, other)
            || (self.scope.env == other.scope.env && self.claims.taken == other.claims.taken)
    }
}

/// One way in which a subject has a type.
struct Refined {
    value: Known,
    /// The subject and the other arguments, which the case may have determined.
    arguments: Vec<Known>,
    claims: Claims,
}

#[derive(Clone)]
pub enum Reason {
    Miss(Miss),
    Mismatch(Mismatch),
}

/// Why there is no match.
pub struct Failure<'a> {
    /// The part of the assertion itself, and the variables that were bound there.
    pub conjunct: &'a Conjunct,
    pub env: Env,
    /// What failed on the attempt that got furthest, which may be in a type's case.
    pub cause: Option<(Span, Reason)>,
}

/// What holds all through one case of a type, or one clause.
#[derive(Clone)]
struct Context {
    mode: Mode,
    share: Share,
    span: Span,
    depth: u32,
    /// An enclosing use of a type, renewed at each power of two to catch cycles as Brent's method does.
    landmark: Option<Rc<(Ty, Known)>>,
    /// How often that use has come up again.
    returns: usize,
    /// The first bit after an array that an enclosing use has as its subject. A proof may rely on the use
    /// ending before it.
    fence: Option<(BlockId, u64)>,
}

pub struct Matcher<'a, 'h> {
    logic: &'a Logic<'a>,
    heap: Heap<'h>,
    lent: &'h Ledger,
    /// Whether a way to match was given up, not refuted.
    pub is_incomplete: bool,
    /// Whether a way to match was given up at [`Miss::OtherInstance`].
    pub met_other_instance: bool,
    /// Blocks whose padding can't be accounted for.
    pub untracked: Vec<BlockId>,
    /// The padding after the fields that were claimed.
    pub padding: Vec<(BlockId, Range<u64>)>,
    pub failure: Option<Failure<'a>>,
    furthest: Option<(u64, Span, Reason)>,
    /// The least owned share of any bit that was claimed.
    least: Share,
    /// How often a cycle was cut short that may lie in lent memory.
    lent_cycles: usize,
}

impl<'a, 'h> Matcher<'a, 'h> {
    pub fn new(logic: &'a Logic<'a>, heap: Heap<'h>, lent: &'h Ledger) -> Self {
        Self {
            heap,
            logic,
            lent,
            is_incomplete: false,
            met_other_instance: false,
            untracked: Vec::new(),
            padding: Vec::new(),
            failure: None,
            furthest: None,
            least: Share::WHOLE,
            lent_cycles: 0,
        }
    }

    /// Every way in which the clauses hold, one after the other.
    pub fn clauses(
        &mut self,
        start: Match,
        clauses: impl IntoIterator<Item = (Mode, &'a [Conjunct])>,
    ) -> Vec<Match> {
        let (mut matches, mut last) = (vec![start], None);
        for (mode, assertion) in clauses {
            let context = Context {
                mode,
                share: Share::WHOLE,
                span: self.heap.span,
                depth: 0,
                landmark: None,
                returns: 0,
                fence: None,
            };
            matches = self.assertion(matches, assertion, &context);
            last = assertion.last().or(last);
        }
        matches.retain_mut(|Match { scope, claims }| {
            // What is lent must be left after all that is given.
            let is_left = claims
                .borrowed
                .entries()
                .all(|(block, bits, _)| claims.left.covers_with(self.lent, block, bits));
            let reason = scope
                .close(self.logic)
                .err()
                .map(Reason::Mismatch)
                .or((!is_left).then_some(Reason::Miss(Miss::NotHeld)));
            let Some((reason, conjunct)) = reason.zip(last) else { return true };
            self.failure =
                Some(Failure { conjunct, env: scope.env.clone(), cause: Some((conjunct.span, reason)) });
            false
        });
        matches
    }

    fn assertion(
        &mut self,
        mut matches: Vec<Match>,
        assertion: &'a [Conjunct],
        context: &Context,
    ) -> Vec<Match> {
        for conjunct in assertion {
            let context = Context { span: conjunct.span, ..context.clone() };
            let mut next = Vec::new();
            for found in matches {
                let env = (context.depth == 0 && !matches!(conjunct.atom, Atom::If { .. })).then(|| {
                    self.furthest = None;
                    found.scope.env.clone()
                });
                next.extend(self.atom(found, &conjunct.atom, &context));
                if let Some(env) = env.filter(|_| next.is_empty()) {
                    let cause = self.furthest.take().map(|(_, span, reason)| (span, reason));
                    self.failure = Some(Failure { conjunct, env, cause });
                }
            }
            matches = next;
        }
        matches
    }

    fn fail<T>(&mut self, reason: Reason, claims: &Claims, context: &Context) -> Vec<T> {
        if matches!(reason, Reason::Miss(Miss::Undecided)) {
            self.is_incomplete = true;
        } else if self.furthest.as_ref().is_none_or(|(count, ..)| *count <= claims.count) {
            self.furthest = Some((claims.count, context.span, reason));
        }
        Vec::new()
    }

    /// Keeps the match if `step` succeeds on it.
    fn attempt(
        &mut self,
        mut found: Match,
        context: &Context,
        step: impl FnOnce(&mut Scope) -> Unified,
    ) -> Vec<Match> {
        match step(&mut found.scope) {
            Ok(()) => vec![found],
            Err(mismatch) => self.fail(Reason::Mismatch(mismatch), &found.claims, context),
        }
    }

    fn atom(&mut self, found: Match, atom: &'a Atom, context: &Context) -> Vec<Match> {
        let logic = self.logic;
        let count = Claims { count: found.claims.count, ..Claims::default() };
        self.note_field_pointers(atom, &found.scope.env);
        let matches = match atom {
            _ if !logic.spend(2) => Err(Miss::Undecided),
            Atom::Pure(fact) => Ok(self.attempt(found, context, |scope| scope.require(logic, fact))),
            Atom::Refines { value, ty, subject } => {
                let Match { scope, claims } = found;
                let (known, expected) = (scope.known(logic, subject), scope.known(logic, value));
                let inner =
                    Context { fence: self.fence(subject, &scope.env).or(context.fence), ..context.clone() };
                let refined = self.refine(known, &scope.resolve(logic, ty), expected, claims, &inner);
                Ok(self.bind(&scope, value, refined, Some((subject, ty)), context))
            }
            Atom::PointsTo { place, content } => self.points_to(found, place, content, context),
            Atom::Freeable { pointer, count, size } => self.freeable(found, pointer, count, *size, context),
            Atom::Share { fraction, atom } => self.share(found, fraction, atom, context),
            Atom::If { condition, then, otherwise } => logic
                .truth(condition, &found.scope.env)
                .ok_or(Miss::Undecided)
                .map(|holds| self.assertion(vec![found], if holds { then } else { otherwise }, context)),
            Atom::Each { value, var, domain, ty, subject } => {
                self.each(found, value, (var, domain), (subject, ty), context)
            }
        };
        matches.unwrap_or_else(|miss| self.fail(Reason::Miss(miss), &count, context))
    }

    /// Matches an atom's terms against each way in which its type holds.
    fn bind(
        &mut self,
        scope: &Scope,
        value: &Term,
        ways: Vec<Refined>,
        usage: Option<(&Term, &RType)>,
        context: &Context,
    ) -> Vec<Match> {
        let logic = self.logic;
        let matches = ways.into_iter().flat_map(|Refined { value: found, arguments, claims }| {
            self.attempt(Match { scope: scope.clone(), claims }, context, |scope| {
                usage
                    .map_or(Ok(()), |(subject, ty)| scope.unify_arguments(logic, subject, ty, &arguments))?;
                scope.is_doubtful |= found.is_none();
                found.map_or(Ok(()), |found| scope.unify(logic, value, found))
            })
        });
        matches.collect()
    }
}
