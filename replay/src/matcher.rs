//! Matches an assertion against a heap: finds every way to give it its footprint and its binders.

use std::ops::Range;
use std::rc::Rc;

use num_rational::BigRational;
use num_traits::{One, Signed};
use sepal_memmodel::interp::BlockId;
use sepal_memmodel::source::Span;
use sepal_specs::eval::Value;
use sepal_specs::{Atom, Conjunct, Content, Domain, Place, RType, Term, TypeId, Var};

use crate::heap::Heap;
use crate::ledger::{Ledger, RIGHT_TO_FREE, Share};
use crate::logic::{Env, Logic};
use crate::region::{Miss, Region, Shape, Spot};
use crate::scope::{Known, Mismatch, Scope, Ty, Unified, collected, part};

/// Types may nest this deeply, which bounds the length of a list that can be checked.
const DEEPEST: u32 = 10_000;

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
}

pub struct Matcher<'a, 'h> {
    logic: &'a Logic<'a>,
    heap: Heap<'h>,
    lent: &'h Ledger,
    /// Whether a way to match was given up, not refuted.
    pub is_incomplete: bool,
    /// Blocks whose padding can't be accounted for.
    pub flexible: Vec<BlockId>,
    pub failure: Option<Failure<'a>>,
    furthest: Option<(u64, Span, Reason)>,
    /// The least owned share of any bit that was claimed.
    least: Share,
}

impl<'a, 'h> Matcher<'a, 'h> {
    pub fn new(logic: &'a Logic<'a>, heap: Heap<'h>, lent: &'h Ledger) -> Self {
        let flexible = Vec::new();
        Self {
            heap,
            logic,
            lent,
            is_incomplete: false,
            flexible,
            failure: None,
            furthest: None,
            least: Share::WHOLE,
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
            let context =
                Context { mode, share: Share::WHOLE, span: self.heap.span, depth: 0, landmark: None };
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
        let matches = match atom {
            _ if !logic.spend(2) => Err(Miss::Undecided),
            Atom::Pure(fact) => Ok(self.attempt(found, context, |scope| scope.require(logic, fact))),
            Atom::Refines { value, ty, subject } => {
                let Match { scope, claims } = found;
                let (known, expected) = (scope.known(logic, subject), scope.known(logic, value));
                let refined = self.refine(known, &scope.resolve(logic, ty), expected, claims, context);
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

    fn points_to(
        &mut self,
        mut found: Match,
        place: &Place,
        content: &Content,
        context: &Context,
    ) -> Result<Vec<Match>, Miss> {
        let (logic, env) = (self.logic, &found.scope.env);
        let shape = Shape::of(logic, place, env, matches!(content, Content::Any))?;
        let pointer = (!shape.is_empty()).then(|| self.target(&place.pointer, env)).transpose()?;
        let region = shape.at(logic, pointer)?;
        let Content::Value { value, ty } = content else {
            let mut spots = Vec::new();
            region.spots(&mut spots);
            spots.into_iter().try_for_each(|spot| self.claim_spot(spot, &mut found.claims, context))?;
            return Ok(vec![found]);
        };
        let Match { scope, claims } = found;
        let ways =
            self.contents(&region, &scope.resolve(logic, ty), scope.known(logic, value), claims, context);
        // The subject is in memory, so no term stands for it.
        Ok(self.bind(&scope, value, ways, Some((&Term::null(), ty)), context))
    }

    fn target(&self, pointer: &Term, env: &Env) -> Result<(BlockId, i128), Miss> {
        let (block, offset) =
            self.heap.numbering.target(&*self.logic.eval(pointer, env).ok_or(Miss::Undecided)?)?;
        match self.heap.memory.block(block) {
            Some(live) if live.is_external() => Err(Miss::Undecided),
            Some(_) => Ok((block, offset)),
            None => Err(Miss::Dead),
        }
    }

    fn freeable(
        &mut self,
        mut found: Match,
        pointer: &Term,
        count: &Term,
        size: u64,
        context: &Context,
    ) -> Result<Vec<Match>, Miss> {
        let (id, offset) = self.target(pointer, &found.scope.env)?;
        let block = self
            .heap
            .memory
            .block(id)
            .filter(|block| block.is_heap() && offset == 0)
            .ok_or(Miss::NotFreeable)?;
        let objects = block.size().checked_div(size).ok_or(Miss::Undecided)?;
        if objects * size != block.size() {
            return Err(Miss::NotFreeable);
        }
        self.claim(id, &RIGHT_TO_FREE, &mut found.claims, context)?;
        let logic = self.logic;
        Ok(self.attempt(found, context, |scope| scope.unify(logic, count, Rc::new(Value::int(objects)))))
    }

    fn share(
        &mut self,
        mut found: Match,
        fraction: &Term,
        atom: &'a Atom,
        context: &Context,
    ) -> Result<Vec<Match>, Miss> {
        if !self.logic.is_closed(fraction, &found.scope.env) {
            // The holder may pick any fraction. All that it has is a guess, so a failure proves nothing.
            let outer = std::mem::replace(&mut self.least, Share::WHOLE);
            self.atom(found.clone(), atom, &Context { mode: Mode::Borrow, ..context.clone() });
            let held = std::mem::replace(&mut self.least, outer);
            let guess = if held == Share::NONE {
                BigRational::one()
            } else {
                held.min(context.share).over(context.share)
            };
            self.is_incomplete = true;
            found
                .scope
                .unify(self.logic, fraction, Rc::new(Value::Rat(guess)))
                .map_err(|_| Miss::Undecided)?;
        }
        let fraction = self.logic.eval(fraction, &found.scope.env);
        let Some(Value::Rat(fraction)) = fraction.as_deref() else { return Err(Miss::Undecided) };
        if !fraction.is_positive() || *fraction > BigRational::one() {
            return Err(Miss::BadFraction);
        }
        let share = context.share.times(fraction).ok_or(Miss::Undecided)?;
        Ok(self.atom(found, atom, &Context { share, ..context.clone() }))
    }

    fn each(
        &mut self,
        found: Match,
        value: &Term,
        (var, domain): (&Var, &Domain),
        (subject, ty): (&Term, &RType),
        context: &Context,
    ) -> Result<Vec<Match>, Miss> {
        let (logic, Match { scope, claims }) = (self.logic, found);
        let keys = logic.members(domain, &scope.env).ok_or(Miss::Undecided)?;
        let (mut inner, expected) = (scope.clone(), scope.known(logic, value));
        let gather = |values| collected(domain, &keys, values);
        let ways = self.all(keys.len(), claims, gather, |this, index, claims| {
            inner.env.set(var, Some(Rc::new(keys[index].clone())));
            let expected = part(&expected, index);
            this.refine(inner.known(logic, subject), &inner.resolve(logic, ty), expected, claims, context)
        });
        Ok(self.bind(&scope, value, ways, None, context))
    }

    /// The separating conjunction of `count` parts, whose values `gather` makes into one.
    fn all(
        &mut self,
        count: usize,
        claims: Claims,
        gather: impl Fn(Vec<Value>) -> Value,
        mut part: impl FnMut(&mut Self, usize, Claims) -> Vec<Refined>,
    ) -> Vec<Refined> {
        let mut ways = vec![(Vec::new(), claims)];
        for index in 0..count {
            for (values, claims) in std::mem::take(&mut ways) {
                let found = part(self, index, claims);
                for (mut values, way) in std::iter::repeat_n(values, found.len()).zip(found) {
                    values.push(way.value.map(Rc::unwrap_or_clone));
                    ways.push((values, way.claims));
                }
            }
        }
        let whole = |(values, claims): (Vec<_>, _)| {
            let value = values.into_iter().collect::<Option<_>>().map(|values| Rc::new(gather(values)));
            Refined { value, arguments: Vec::new(), claims }
        };
        ways.into_iter().map(whole).collect()
    }

    fn contents(
        &mut self,
        region: &Region,
        ty: &Ty,
        expected: Known,
        mut claims: Claims,
        context: &Context,
    ) -> Vec<Refined> {
        match (region, ty) {
            (Region::Many(parts), _) => self.all(parts.len(), claims, Value::Seq, |this, index, claims| {
                this.contents(&parts[index], ty, part(&expected, index), claims, context)
            }),
            (Region::One(spot), Ty::Record(fields)) => {
                self.all(fields.len(), claims, Value::Record, |this, index, claims| {
                    let (field, ty) = &fields[index];
                    let region = Region::One(spot.field(*field, this.logic.records()));
                    this.contents(&region, ty, part(&expected, index), claims, context)
                })
            }
            (Region::One(spot), _) => {
                match self.claim_spot(spot, &mut claims, context).map(|()| self.heap.read(spot)) {
                    Ok(Ok(subject)) => self.refine(Some(Rc::new(subject)), ty, expected, claims, context),
                    Ok(Err(Miss::Undecided)) => self.refine(None, ty, expected, claims, context),
                    Ok(Err(miss)) | Err(miss) => self.fail(Reason::Miss(miss), &claims, context),
                }
            }
        }
    }

    /// `expected` is used only where the subject leaves the abstract value open.
    fn refine(
        &mut self,
        subject: Known,
        ty: &Ty,
        expected: Known,
        claims: Claims,
        context: &Context,
    ) -> Vec<Refined> {
        match ty {
            Ty::Val => vec![Refined { value: subject, arguments: Vec::new(), claims }],
            Ty::Record(fields) => self.all(fields.len(), claims, Value::Record, |this, index, claims| {
                let (field, ty) = &fields[index];
                this.refine(part(&subject, field.index as usize), ty, part(&expected, index), claims, context)
            }),
            Ty::Named { id, types, arguments } => {
                let here = (ty.clone(), subject.clone());
                if context.depth >= DEEPEST || !self.logic.spend(4) {
                    return self.fail(Reason::Miss(Miss::Undecided), &claims, context);
                }
                if context.landmark.as_deref() == Some(&here) {
                    // A second visit would own its memory twice, but a share of it may be owned twice.
                    let is_exact = subject.is_some()
                        && arguments.iter().all(Option::is_some)
                        && context.share == Share::WHOLE;
                    let is_refuted = is_exact && self.owns_memory(*id);
                    return self.fail(
                        Reason::Miss(if is_refuted { Miss::Cyclic } else { Miss::Undecided }),
                        &claims,
                        context,
                    );
                }
                let depth = context.depth + 1;
                let landmark =
                    if depth.is_power_of_two() { Some(Rc::new(here)) } else { context.landmark.clone() };
                let arguments: Vec<_> = [subject].into_iter().chain(arguments.iter().cloned()).collect();
                self.cases(
                    *id,
                    types,
                    &arguments,
                    &expected,
                    &claims,
                    &Context { depth, landmark, ..context.clone() },
                )
            }
        }
    }

    /// Whether each case that recurs claims a place of its own first.
    fn owns_memory(&self, id: TypeId) -> bool {
        let is_safe = |case: &sepal_specs::TypeCase| {
            let first = case.assertion.iter().find(|conjunct| !matches!(conjunct.atom, Atom::Pure(_)));
            first.is_none_or(|first| matches!(first.atom, Atom::PointsTo { .. } | Atom::Freeable { .. }))
        };
        self.logic.unit.specs.types[id].cases.iter().all(is_safe)
    }

    fn cases(
        &mut self,
        id: TypeId,
        types: &[Ty],
        arguments: &[Known],
        expected: &Known,
        claims: &Claims,
        context: &Context,
    ) -> Vec<Refined> {
        let logic = self.logic;
        let definition = &logic.unit.specs.types[id];
        if !definition.has_cases() {
            return self.fail(Reason::Miss(Miss::Undecided), claims, context);
        }
        let mut ways = Vec::new();
        for case in &definition.cases {
            let start = Match { scope: Scope::of_type(definition, types, arguments), claims: claims.clone() };
            for found in self.assertion(vec![start], &case.assertion, context) {
                let closed = self.attempt(found, &Context { span: case.span, ..context.clone() }, |scope| {
                    let open = expected.clone().filter(|_| !logic.is_closed(&case.result, &scope.env));
                    open.map_or(Ok(()), |expected| scope.unify(logic, &case.result, expected))?;
                    scope.close(logic)
                });
                ways.extend(closed.into_iter().map(|Match { scope, mut claims }| {
                    claims.is_doubtful |= scope.is_doubtful;
                    let parameters = [&definition.subject].into_iter().chain(&definition.parameters);
                    let arguments = parameters.map(|var| scope.env.get(var).cloned()).collect();
                    Refined { value: logic.eval(&case.result, &scope.env), arguments, claims }
                }));
            }
        }
        ways
    }

    fn claim_spot(&mut self, spot: &Spot, claims: &mut Claims, context: &Context) -> Result<(), Miss> {
        let id = spot.route.block;
        let size = self.heap.memory.block(id).ok_or(Miss::Dead)?.size() * 8;
        if spot.is_flexible && !self.flexible.contains(&id) {
            self.flexible.push(id);
        }
        // A block may end before the padding of its last field.
        let own_end = (spot.offset + self.logic.records().size(&spot.ty).unwrap_or(0)) * 8;
        if own_end.min(spot.bits.end) > size {
            return Err(Miss::OutOfBounds);
        }
        self.claim(id, &(spot.bits.start..spot.bits.end.min(size)), claims, context)
    }

    fn claim(
        &mut self,
        block: BlockId,
        bits: &Range<u64>,
        claims: &mut Claims,
        context: &Context,
    ) -> Result<(), Miss> {
        self.logic.spend(6);
        self.least = self.least.min(claims.left.share(block, bits));
        let is_constant = || self.heap.memory.block(block).is_some_and(|block| block.is_constant());
        let is_held = match context.mode {
            Mode::Take | Mode::Show if claims.left.take(block, bits, context.share) => {
                if context.mode == Mode::Take {
                    claims.taken.add(block, bits, context.share);
                }
                true
            }
            Mode::Take => false,
            Mode::Show => self.lent.share(block, bits) > Share::NONE || is_constant(),
            Mode::Borrow if is_constant() => true,
            Mode::Borrow => {
                claims.borrowed.add(block, bits, Share::WHOLE);
                claims.left.covers_with(self.lent, block, bits)
            }
        };
        claims.count += u64::from(is_held);
        if is_held { Ok(()) } else { Err(Miss::NotHeld) }
    }
}
