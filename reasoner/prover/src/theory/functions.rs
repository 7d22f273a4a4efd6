//! Checks a group of recursive spec functions, and infers simple facts about their results.

use rustc_hash::FxHashSet;
use sepal_memmodel::diagnostic::{Code, Diagnostic};
use sepal_specs::{Kind, Op, Sort, SpecFunction, SpecFunctionId, Term, Var, VarId};

use super::Theory;
use super::termination::{self, Call};
use crate::definitions::{Definitions, callee, calls, instance};
use crate::{Effort, Facts, Prover, Verdict, budget};

/// The verdict on a group. If one member fails, all do.
#[derive(Default)]
pub struct Checked {
    pub errors: Vec<(SpecFunctionId, Diagnostic)>,
    /// Over the function's parameters, as are the facts.
    measures: Vec<(SpecFunctionId, Term)>,
    facts: Vec<(SpecFunctionId, Term)>,
}

fn entries<T>(table: &[(SpecFunctionId, T)], id: SpecFunctionId) -> impl Iterator<Item = &T> {
    table.iter().filter(move |(of, _)| *of == id).map(|(_, entry)| entry)
}

impl Checked {
    pub fn errors_of(&self, id: SpecFunctionId) -> Vec<Diagnostic> {
        entries(&self.errors, id).cloned().collect()
    }

    /// Most significant first.
    pub fn measures_of(&self, id: SpecFunctionId) -> impl Iterator<Item = &Term> {
        entries(&self.measures, id)
    }

    pub fn facts_of(&self, id: SpecFunctionId) -> impl Iterator<Item = &Term> {
        entries(&self.facts, id)
    }
}

/// Collects the calls within a group, each with the tests that lead to it.
struct CallFinder<'g> {
    group: &'g [SpecFunctionId],
    next_var: u32,
    seen: FxHashSet<(Term, Vec<Term>)>,
    found: Vec<(Term, Facts)>,
}

impl CallFinder<'_> {
    fn search(&mut self, term: &Term, facts: &Facts) {
        let is_member = |call: &Term| callee(call).is_some_and(|id| self.group.contains(&id));
        if !calls(term).iter().any(is_member)
            || !self.seen.insert((term.clone(), facts.iter().cloned().collect()))
        {
            return;
        }
        if is_member(term) {
            self.found.push((term.clone(), facts.clone()));
        }
        match term.kind() {
            Kind::App(Op::Ite, parts) => {
                self.search(&parts[0], facts);
                self.search(&parts[1], &facts.with(parts[0].clone()));
                self.search(&parts[2], &facts.with(parts[0].negated()));
            }
            Kind::App(op @ (Op::And | Op::Or | Op::Implies), operands) => {
                let mut facts = facts.clone();
                for operand in operands {
                    self.search(operand, &facts);
                    facts.push(if *op == Op::Or { operand.negated() } else { operand.clone() });
                }
            }
            Kind::Bind(binding) => {
                binding.domain.terms().into_iter().for_each(|bound| self.search(bound, facts));
                let value = Var { id: VarId(self.next_var), ..binding.var.clone() }.term();
                self.next_var += 1;
                self.search(
                    &binding.body.with(&binding.var, &value),
                    &facts.with(binding.domain.contains(&value)),
                );
            }
            _ => term.children().into_iter().for_each(|child| self.search(child, facts)),
        }
    }
}

impl Theory<'_> {
    pub(super) fn check_group(&self, group: Vec<SpecFunctionId>) -> Checked {
        budget::within(&self.options, 1.0, || self.prove_group(group.clone())).0.unwrap_or_else(|overrun| {
            let error = |id| {
                let function = &self.unit.specs.functions[id];
                (id, overrun.error(self.unit, &function.name, function.span))
            };
            Checked { errors: group.iter().copied().map(error).collect(), ..Checked::default() }
        })
    }

    fn prove_group(&self, group: Vec<SpecFunctionId>) -> Checked {
        let members: Vec<_> = group.iter().map(|&id| &self.unit.specs.functions[id]).collect();
        let mut prover = Prover::new(Definitions::new(self, group.clone(), 0));
        let (sites, calls) = self.calls_within(&group, &members);
        let candidates = members.iter().enumerate().map(|(at, member)| {
            let own = calls.iter().filter(|call| call.caller == at);
            termination::candidates(&member.parameters, member.decreases.as_ref(), own)
        });
        let candidates: Vec<_> = candidates.collect();
        // A measure that calls the group would have no meaning yet.
        let is_circular = |measure: &Term| !self.calls_in(measure, &group).is_empty();
        let candidates: Vec<Vec<_>> = candidates
            .into_iter()
            .map(|own| own.into_iter().filter(|it| !is_circular(it)).collect())
            .collect();
        match termination::order(&mut prover, &candidates, &calls) {
            Ok(steps) => {
                let facts = range_facts(&mut prover, &group, &members, &calls);
                Checked {
                    errors: Vec::new(),
                    measures: steps.into_iter().flat_map(|step| group.iter().copied().zip(step)).collect(),
                    facts,
                }
            }
            Err(stuck) => {
                let (culprit, call) = (members[calls[stuck].caller], self.unit.show(&sites[stuck]));
                let errors = members.iter().map(|member| endless(member, culprit, &call));
                Checked { errors: group.iter().copied().zip(errors).collect(), ..Checked::default() }
            }
        }
    }

    fn calls_in(&self, term: &Term, group: &[SpecFunctionId]) -> Vec<Term> {
        calls(term).into_iter().filter(|call| callee(call).is_some_and(|id| group.contains(&id))).collect()
    }

    /// Each call twice: as a term, and as `termination` needs it.
    fn calls_within(&self, group: &[SpecFunctionId], members: &[&SpecFunction]) -> (Vec<Term>, Vec<Call>) {
        let (mut sites, mut calls) = (Vec::new(), Vec::new());
        for (caller, member) in members.iter().enumerate() {
            let Some(body) = &member.body else { continue };
            let next_var = self.unit.specs.var_limit.max(body.var_limit());
            let mut finder = CallFinder { group, next_var, seen: FxHashSet::default(), found: Vec::new() };
            finder.search(body, &Facts::default());
            for (site, facts) in finder.found {
                let Some(callee) = group.iter().position(|&id| callee(&site) == Some(id)) else { continue };
                calls.push(Call { caller, callee, facts, arguments: instance(members[callee], &site) });
                sites.push(site);
            }
        }
        (sites, calls)
    }
}

fn endless(member: &SpecFunction, culprit: &SpecFunction, call: &str) -> Diagnostic {
    let message = format!("the recursion of `{}` is not shown to end", member.name);
    let error = Diagnostic::error(Code::Termination, member.span, message);
    match &culprit.decreases {
        Some(measure) => {
            error.label(measure.span, format!("this must be non-negative, and smaller at `{call}`"))
        }
        None => error
            .note(format!("no argument is known to get smaller at `{call}`"))
            .help("guard the call, or add `decreases` with an integer that is non-negative and gets smaller"),
    }
}

/// Guesses facts, and keeps the largest set of them that the bodies preserve. That is induction on
/// the recursion, which is known to end.
fn range_facts(
    prover: &mut Prover,
    group: &[SpecFunctionId],
    members: &[&SpecFunction],
    calls: &[Call],
) -> Vec<(SpecFunctionId, Term)> {
    // Each guess is kept both about the call and about the body.
    let mut guesses = Vec::new();
    for (at, (id, member)) in group.iter().zip(members).enumerate() {
        let Some(body) = &member.body else { continue };
        let op = Op::Call(*id, member.params.iter().copied().map(Sort::Param).collect());
        let call = Term::app(op, member.parameters.iter().map(Var::term).collect(), member.result.clone());
        let pairs =
            guesses_about(&call, &member.parameters).into_iter().zip(guesses_about(body, &member.parameters));
        guesses.extend(pairs.map(|(fact, goal)| (at, fact, goal)));
    }
    loop {
        let assumed = |caller: usize| {
            let mut facts = Facts::default();
            for call in calls.iter().filter(|call| call.caller == caller) {
                // Only a call that is made is known to be smaller.
                let is_made = Term::all(call.facts.iter().cloned());
                for (_, fact, _) in guesses.iter().filter(|(at, ..)| *at == call.callee) {
                    facts.push(is_made.implies(&call.arguments.term(fact)));
                }
            }
            facts
        };
        let (assumed, before): (Vec<_>, _) = ((0..group.len()).map(assumed).collect(), guesses.len());
        guesses.retain(|(at, _, goal)| prover.prove(&assumed[*at], goal, Effort::Quick) == Verdict::Proved);
        if guesses.len() == before {
            return guesses.into_iter().map(|(at, fact, _)| (group[at], fact)).collect();
        }
    }
}

fn guesses_about(result: &Term, parameters: &[Var]) -> Vec<Term> {
    let lengths = parameters.iter().filter(|it| matches!(it.sort, Sort::Seq(_))).map(|it| it.term().length());
    match result.sort() {
        Sort::Int | Sort::Rat => {
            let floors = (-1..=1).map(|floor| Term::number(floor, result.sort()).at_most(result));
            floors
                .chain(
                    lengths
                        .filter(|_| *result.sort() == Sort::Int)
                        .take(1)
                        .map(|length| result.at_most(&length)),
                )
                .collect()
        }
        Sort::Seq(_) => {
            let lengths: Vec<_> = lengths.collect();
            let total = (lengths.len() > 1).then(|| Term::app(Op::Add, lengths.clone(), Sort::Int));
            let bounds = |length: Term| [result.length().at_most(&length), length.at_most(&result.length())];
            lengths.into_iter().chain(total).flat_map(bounds).collect()
        }
        _ => Vec::new(),
    }
}
