//! Functions and globals that can't be used, or not verifiably, and the functions that this affects.
//!
//! A later declaration can add an attribute to something already used, so this is settled at the end.

use std::collections::BTreeMap;

use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{Definition, FunctionId, GlobalId, Program};
use sepal_memmodel::source::Span;

use super::Lowerer;
use crate::error::{Result, unsupported};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Entity {
    Function(FunctionId),
    Global(GlobalId),
}

#[derive(Clone)]
pub(super) enum Restriction {
    Refused(Diagnostic),
    /// See `Body::unverifiable`.
    Unverifiable(Diagnostic),
}

#[derive(Default)]
pub(super) struct Restrictions {
    restricted: BTreeMap<Entity, Restriction>,
    /// For each entity, those whose body or initial value names it, and where they first do.
    users: BTreeMap<Entity, BTreeMap<Entity, Span>>,
    /// The entity whose body or initial value is being lowered.
    current: Option<Entity>,
}

/// `reason`, as an error at a use of `name`.
pub(super) fn at_use(reason: &Diagnostic, name: &str, span: Span) -> Diagnostic {
    let error = Diagnostic::error(reason.code, span, reason.message.clone());
    match reason.span {
        Some(origin) => error.label(origin, format!("`{name}` depends on this")),
        None => error,
    }
}

impl Restrictions {
    pub fn restrict(&mut self, entity: Entity, restriction: Restriction) {
        if self.is_stricter(entity, &restriction) {
            self.restricted.insert(entity, restriction);
        }
    }

    fn is_stricter(&self, entity: Entity, restriction: &Restriction) -> bool {
        matches!(
            (self.restricted.get(&entity), restriction),
            (None, _) | (Some(Restriction::Unverifiable(_)), Restriction::Refused(_))
        )
    }

    pub fn apply(mut self, program: &mut Program) {
        let mut pending: Vec<Entity> = self.restricted.keys().copied().collect();
        let all_users = std::mem::take(&mut self.users);
        while let Some(entity) = pending.pop() {
            let restriction = self.restricted[&entity].clone();
            let name = match entity {
                Entity::Function(function) => {
                    hold_against(&mut program.functions[function].definition, restriction.clone());
                    program.functions[function].name.clone()
                }
                Entity::Global(global) => {
                    program.globals[global].is_refused = true;
                    program.globals[global].name.clone()
                }
            };
            for (&user, &span) in all_users.get(&entity).into_iter().flatten() {
                match user {
                    _ if user == entity => {}
                    Entity::Function(user) => {
                        let located = match &restriction {
                            Restriction::Refused(reason) => Restriction::Refused(at_use(reason, &name, span)),
                            Restriction::Unverifiable(reason) => {
                                Restriction::Unverifiable(at_use(reason, &name, span))
                            }
                        };
                        hold_against(&mut program.functions[user].definition, located);
                    }
                    Entity::Global(_) if self.is_stricter(user, &restriction) => {
                        self.restricted.insert(user, restriction.clone());
                        pending.push(user);
                    }
                    Entity::Global(_) => {}
                }
            }
        }
    }
}

fn hold_against(definition: &mut Definition, restriction: Restriction) {
    match (&mut *definition, restriction) {
        (Definition::Body(_), Restriction::Refused(reason)) => {
            *definition = Definition::Refused(vec![reason])
        }
        (Definition::Body(body), Restriction::Unverifiable(reason)) => {
            add_once(&mut body.unverifiable, reason)
        }
        (Definition::External | Definition::Refused(_), _) => {}
    }
}

fn add_once(reasons: &mut Vec<Diagnostic>, reason: Diagnostic) {
    if reasons.iter().all(|known| known.message != reason.message) {
        reasons.push(reason);
    }
}

impl Lowerer {
    /// Runs `run`, which lowers the body or the initial value of `entity`.
    pub(super) fn defining<T>(
        &mut self,
        entity: Entity,
        run: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let outer = self.restrictions.current.replace(entity);
        let result = run(self);
        self.restrictions.current = outer;
        result
    }

    pub(super) fn note_use(&mut self, entity: Entity, span: Span) {
        if let Some(user) = self.restrictions.current.filter(|_| !self.is_unevaluated) {
            self.restrictions.users.entry(entity).or_default().entry(user).or_insert(span);
        }
    }

    /// Records a construct that the interpreter can run but the verifier must refuse.
    pub(super) fn unverifiable(&mut self, span: Span, construct: &str) {
        match (self.restrictions.current, &mut self.frame) {
            _ if self.is_unevaluated => {}
            (Some(global @ Entity::Global(_)), _) => {
                self.restrictions.restrict(global, Restriction::Unverifiable(unsupported(span, construct)));
            }
            (_, Some(frame)) => add_once(&mut frame.unverifiable, unsupported(span, construct)),
            (_, None) => {}
        }
    }
}
