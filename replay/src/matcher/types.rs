//! Matches refinement types, by trying each of their cases.

use std::rc::Rc;

use sepal_specs::eval::Value;
use sepal_specs::{Atom, Domain, RType, Term, TypeCase, TypeId, TypeKind, Var};

use super::{Claims, Context, Match, Matcher, Mode, Reason, Refined};
use crate::heap::null;
use crate::ledger::Share;
use crate::region::{Miss, Region};
use crate::scope::{Known, Scope, Ty, collected, part};

/// Types may nest this deeply, which bounds the length of a list that can be checked.
const DEEPEST: u32 = 10_000;

impl Matcher<'_, '_> {
    pub(super) fn each(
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

    pub(super) fn contents(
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
    pub(super) fn refine(
        &mut self,
        subject: Known,
        ty: &Ty,
        expected: Known,
        claims: Claims,
        context: &Context,
    ) -> Vec<Refined> {
        match ty {
            Ty::Val => vec![Refined { value: subject, arguments: Vec::new(), claims }],
            Ty::Element(element) => {
                let mut claims = claims;
                match self.element(*element, subject, &mut claims, context) {
                    Ok(value) => vec![Refined { value: Some(Rc::new(value)), arguments: Vec::new(), claims }],
                    Err(miss) => self.fail(Reason::Miss(miss), &claims, context),
                }
            }
            Ty::Record(fields) => self.all(fields.len(), claims, Value::Record, |this, index, claims| {
                let (field, ty) = &fields[index];
                this.refine(part(&subject, field.index as usize), ty, part(&expected, index), claims, context)
            }),
            Ty::Named { id, types, arguments } => {
                let arguments: Vec<_> = [subject].into_iter().chain(arguments.iter().cloned()).collect();
                let cycles = self.lent_cycles;
                let ways = match self.descend(*id, ty, &arguments, context) {
                    Ok(inner) => self.cases(*id, types, &arguments, &expected, &claims, &inner),
                    Err(miss) => {
                        self.lent_cycles +=
                            usize::from(matches!(miss, Miss::Cyclic) && context.mode != Mode::Take);
                        return self.fail(Reason::Miss(miss), &claims, context);
                    }
                };
                // Lent memory can be gone round any number of times before a way out is taken.
                self.is_incomplete |= self.lent_cycles > cycles && !ways.is_empty();
                ways
            }
        }
    }

    /// The context inside a use of a type, unless that use goes round a cycle.
    fn descend(&self, id: TypeId, ty: &Ty, arguments: &[Known], context: &Context) -> Result<Context, Miss> {
        if context.depth >= DEEPEST || !self.logic.spend(4) {
            return Err(Miss::Undecided);
        }
        let (depth, here) = (context.depth + 1, (ty.clone(), arguments[0].clone()));
        let returns = context.returns + usize::from(context.landmark.as_deref() == Some(&here));
        if returns > self.logic.unit.specs.types[id].cases.len() {
            // Some case has been entered twice with these arguments, and would own its first place twice.
            let is_refuted = arguments.iter().all(Option::is_some)
                && context.share == Share::WHOLE
                && self.owns_memory(id);
            return Err(if is_refuted { Miss::Cyclic } else { Miss::Undecided });
        }
        Ok(match depth.is_power_of_two() {
            true => Context { depth, landmark: Some(Rc::new(here)), returns: 0, ..context.clone() },
            false => Context { depth, returns, ..context.clone() },
        })
    }

    /// Whether each case that recurs claims a place of its own first.
    fn owns_memory(&self, id: TypeId) -> bool {
        let is_safe = |case: &TypeCase| {
            let first = case.assertion.iter().find(|conjunct| !matches!(conjunct.atom, Atom::Pure(_)));
            first.is_none_or(|first| matches!(first.atom, Atom::PointsTo { .. } | Atom::Freeable { .. }))
        };
        self.logic.unit.specs.types[id].cases.iter().all(is_safe)
    }

    fn callback(
        &mut self,
        id: TypeId,
        types: &[Ty],
        arguments: &[Known],
        claims: &Claims,
        context: &Context,
    ) -> Vec<Refined> {
        let (value, mut claims) = (arguments[0].clone(), claims.clone());
        match self.heap.instances.iter().find(|it| it.arguments[0] == value) {
            Some(instance) if instance.fits(self.logic.unit, id, types, arguments) => {
                vec![Refined { value, arguments: instance.arguments.clone(), claims }]
            }
            Some(_) => {
                self.met_other_instance = true;
                self.fail(Reason::Miss(Miss::OtherInstance), &claims, context)
            }
            // No run shows that a function meets a contract, but the footprint is known to be empty.
            None => {
                claims.is_doubtful = true;
                vec![Refined { value, arguments: Vec::new(), claims }]
            }
        }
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
        match definition.kind {
            TypeKind::Defined | TypeKind::Completed => {}
            TypeKind::Callback(_) if arguments[0].as_deref() == Some(&null()) => {
                return self.fail(Reason::Miss(Miss::Null), claims, context);
            }
            TypeKind::Callback(_) => return self.callback(id, types, arguments, claims, context),
            TypeKind::Declared => return self.fail(Reason::Miss(Miss::Undecided), claims, context),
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
}
