//! Gives finite domains to quantifiers over a whole sort, without changing what a term means.

use sepal_specs::{Binder, Binding, Domain, Kind, Op, Sort, Term, Var};

pub fn bounded(term: &Term) -> Term {
    let kind = match term.kind() {
        Kind::App(op, operands) => Kind::App(op.clone(), operands.iter().map(bounded).collect()),
        Kind::Bind(binding @ Binding { domain: Domain::All, .. }) if binding.var.sort != Sort::Bool => {
            return bounded_quantifier(binding);
        }
        Kind::Bind(binding) => Kind::Bind(Binding {
            domain: binding.domain.map(bounded),
            body: bounded(&binding.body),
            ..binding.clone()
        }),
        _ => return term.clone(),
    };
    Term::raw(kind, term.sort().clone())
}

/// Where the domains may miss a witness, the quantifier itself comes last, and leaves the answer open.
fn bounded_quantifier(binding: &Binding) -> Term {
    let Binding { binder, var, body, .. } = binding;
    let inner = bounded(body);
    let over = |var: &Var, domain: &Domain, body: Term| {
        Term::raw(
            Kind::Bind(Binding { binder: *binder, var: var.clone(), domain: domain.map(bounded), body }),
            Sort::Bool,
        )
    };
    let instance = |domain: &Domain| over(var, domain, inner.clone());
    let instances = match confine(body, *binder == Binder::Exists, var, &[]) {
        Some(domains) => domains.iter().map(instance).collect(),
        None => {
            let mut samples = Samples { var, hidden: Vec::new(), domains: Vec::new(), are_complete: true };
            samples.gather(body);
            let is_complete = samples.are_complete && var.sort == Sort::Int;
            // An integer stands for its neighbours too, and they for the gaps between the samples.
            let widened = |domain: &Domain| match domain {
                Domain::Set(_) if var.sort == Sort::Int => over(var, domain, instance(&around(&var.term()))),
                _ => instance(domain),
            };
            let origin = (var.sort == Sort::Int).then(|| around(&Term::int(0)));
            let rest = (!is_complete).then_some(Domain::All);
            samples.domains.iter().chain(&origin).chain(&rest).map(widened).collect()
        }
    };
    let connective = if *binder == Binder::Exists { Op::Or } else { Op::And };
    Term::raw(Kind::App(connective, instances), Sort::Bool)
}

fn is_outer(term: &Term, var: &Var, hidden: &[&Var]) -> bool {
    !term.mentions(var.id) && hidden.iter().all(|inner| !term.mentions(inner.id))
}

fn around(center: &Term) -> Domain {
    Domain::Range(center.minus(&Term::int(1)), center.plus(&Term::int(2)))
}

/// Domains that hold every `var` for which `term` has this truth value.
fn confine<'t>(term: &'t Term, truth: bool, var: &Var, hidden: &[&'t Var]) -> Option<Vec<Domain>> {
    let outer = |term: &Term| is_outer(term, var, hidden);
    let (op, operands) = match term.kind() {
        Kind::App(op, operands) => (op, &operands[..]),
        Kind::Bind(inner) if (inner.binder == Binder::Exists) == truth && inner.var.id != var.id => {
            return confine(&inner.body, truth, var, &[hidden, &[&inner.var]].concat());
        }
        _ => return None,
    };
    match (op, operands, truth) {
        (Op::Not, [operand], _) => confine(operand, !truth, var, hidden),
        (Op::Member, [x, all], true) if x.as_var() == Some(var) && outer(all) => {
            Some(vec![Domain::Set(all.clone())])
        }
        (Op::Eq, [x, other], true) | (Op::Eq, [other, x], true)
            if x.as_var() == Some(var) && outer(other) =>
        {
            Some(vec![Domain::Set(other.singleton())])
        }
        (Op::And, _, false) | (Op::Or, _, true) => {
            let each = operands.iter().map(|operand| confine(operand, truth, var, hidden));
            Some(each.collect::<Option<Vec<_>>>()?.concat())
        }
        (Op::And | Op::Or, ..) | (Op::Implies, _, false) => {
            let mut facts = Vec::new();
            consequences(term, truth, &mut facts);
            facts.iter().find_map(|(fact, truth)| confine(fact, *truth, var, hidden)).or_else(|| {
                let limits: Vec<_> =
                    facts.iter().filter_map(|(fact, truth)| limit(fact, *truth, var)).collect();
                let side = |is_lower| limits.iter().find(|limit| limit.0 == is_lower && outer(&limit.1));
                Some(vec![Domain::Range(side(true)?.1.clone(), side(false)?.1.plus(&Term::int(1)))])
            })
        }
        _ => None,
    }
}

/// The parts of `term` whose truth values follow from its own.
fn consequences<'t>(term: &'t Term, truth: bool, facts: &mut Vec<(&'t Term, bool)>) {
    match (term.as_app(), truth) {
        (Some((Op::Not, [operand])), _) => consequences(operand, !truth, facts),
        (Some((Op::And, operands)), true) | (Some((Op::Or, operands)), false) => {
            operands.iter().for_each(|operand| consequences(operand, truth, facts));
        }
        (Some((Op::Implies, [premise, conclusion])), false) => {
            consequences(premise, true, facts);
            consequences(conclusion, false, facts);
        }
        _ => facts.push((term, truth)),
    }
}

/// For a comparison of `var` plus other terms: whether `var` is on the greater side, and its value where
/// the sides meet.
fn threshold(left: &Term, right: &Term, var: &Var) -> Option<(bool, Term)> {
    if var.sort != Sort::Int || *left.sort() != Sort::Int {
        return None;
    }
    let meetings = [(true, left.minus(right)), (false, right.minus(left))];
    meetings
        .into_iter()
        .map(|(is_right, gap)| (is_right, gap.plus(&var.term())))
        .find(|it| !it.1.mentions(var.id))
}

/// An inclusive limit on `var`, and whether it is a lower one.
fn limit(fact: &Term, truth: bool, var: &Var) -> Option<(bool, Term)> {
    let (Op::Lt | Op::Le, [left, right]) = fact.as_app()? else { return None };
    threshold(left, right, var).map(|(is_greater, meeting)| (is_greater == truth, meeting))
}

/// Values of `var` that the body can tell apart.
struct Samples<'t> {
    var: &'t Var,
    hidden: Vec<&'t Var>,
    domains: Vec<Domain>,
    /// Whether every other integer behaves as one of them, or one next to them, does.
    are_complete: bool,
}

impl<'t> Samples<'t> {
    fn gather(&mut self, term: &'t Term) {
        let var = self.var;
        if !term.mentions(var.id) {
            return;
        }
        let outer = |term: &Term| is_outer(term, var, &self.hidden);
        let is_key = |x: &Term, all: &Term| x.as_var() == Some(var) && outer(all);
        let landmark = match term.as_app() {
            Some((Op::Index, [all, x])) if is_key(x, all) && matches!(all.sort(), Sort::Seq(_)) => {
                Some(Domain::Range(Term::int(-1), all.length().plus(&Term::int(1))))
            }
            Some((Op::Member, [x, all]) | (Op::Index, [all, x])) if is_key(x, all) => {
                Some(Domain::Set(all.clone()))
            }
            Some((Op::Eq | Op::Lt | Op::Le, [left, right])) => threshold(left, right, var)
                .filter(|(_, meeting)| outer(meeting))
                .map(|(_, meeting)| around(&meeting)),
            _ => None,
        };
        if let Some(landmark) = landmark {
            return self.domains.extend((!self.domains.contains(&landmark)).then_some(landmark));
        }
        let depth = self.hidden.len();
        match term.kind() {
            Kind::Var(_) => self.are_complete = false,
            Kind::Bind(inner) => self.hidden.push(&inner.var),
            _ => {}
        }
        term.children().into_iter().for_each(|child| self.gather(child));
        self.hidden.truncate(depth);
    }
}
