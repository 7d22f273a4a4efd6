//! Puts the workers' results into the report in the order of the units, whatever order they come in.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use sepal_explain::{ItemId, Status};
use sepal_memmodel::ir::Definition;

use super::Show;
use super::plan::Plan;
use super::queue::Done;
use super::unproved::{Reliance, Verdict};
use crate::collect::{self, Checked, Collector};
use crate::link::Part;
use crate::report::Unproved;
use crate::{Diagnostic, Options};

pub struct Gatherer<'a> {
    plan: &'a Plan<'a>,
    options: &'a Options,
    collector: &'a mut Collector,
    /// The first unit that is not in the report yet.
    next: usize,
    /// The results of the jobs of that unit and later ones.
    waiting: BTreeMap<usize, Box<Checked>>,
    /// gcc's, for each unit that it has been asked about.
    objections: BTreeMap<usize, Vec<Diagnostic>>,
    /// For each source file, the last unit that has a job in it.
    last_units: HashMap<PathBuf, usize>,
    reliance: Reliance,
}

impl<'a> Gatherer<'a> {
    pub fn new(plan: &'a Plan<'a>, options: &'a Options, collector: &'a mut Collector) -> Self {
        let sources = plan.jobs.iter().map(|job| (plan.units[job.unit].0.locate(job.item.span), job.unit));
        let last_units = sources.map(|(at, unit)| (at.source.canonical_path.clone(), unit)).collect();
        let (waiting, objections, reliance) = Default::default();
        Gatherer { plan, options, collector, next: 0, waiting, objections, last_units, reliance }
    }

    /// Shows each unit that this completes, but for the last, which is shown with the finished report.
    pub fn take(&mut self, done: Done, show: Show) {
        match done {
            Done::Proved(job, checked) => drop(self.waiting.insert(job, checked)),
            Done::Asked(unit, objections) => drop(self.objections.insert(unit, objections)),
        }
        while self.next < self.plan.units.len() && self.is_complete(self.next) {
            self.add_unit(self.next);
            self.next += 1;
            if self.next < self.plan.units.len() {
                show(self.collector.instalment(|file| self.last_units[file] < self.next, false));
            }
        }
    }

    fn is_complete(&self, unit: usize) -> bool {
        self.plan.jobs_of(unit).all(|job| self.waiting.contains_key(&job))
            && self.plan.with_its_definers(unit).all(|unit| self.objections.contains_key(&unit))
    }

    fn add_unit(&mut self, unit: usize) {
        let (file, contents) = self.plan.units[unit];
        self.collector.add_diagnostics(self.objections[&unit].iter().cloned());
        let later = self.waiting.split_off(&self.plan.jobs_of(unit).end);
        for (job, mut checked) in std::mem::replace(&mut self.waiting, later) {
            let job = &self.plan.jobs[job];
            self.collector.add_work(file, &job.item, &checked);
            let outcome = &mut checked.outcome;
            if !self.objections[&unit].is_empty()
                && matches!(outcome.status, Status::Verified | Status::Inlined)
            {
                outcome.status = Status::Unsupported;
            }
            let is_discharged = |item| is_discharged(self.plan, &self.objections, Part { unit, item });
            let has_body = matches!(job.item.id, ItemId::Function(id)
                if !matches!(contents.program.functions[id].definition, Definition::External));
            // Its definition stands for it in the report.
            if outcome.status == Status::Assumed && !has_body && is_discharged(job.item.id) {
                continue;
            }
            self.collector.add_assumptions(file, &outcome.assumptions, is_discharged);
            let status = collect::status(outcome.status);
            let index = self.collector.add_item(file, &job.item, checked.outcome);
            self.reliance.add(job.part(), Verdict::Reported(index, status), checked.grounds);
        }
        self.collector.add_caveats(file, &contents.program.caveats);
    }

    /// Says in the report what its verdicts rest on.
    pub fn finish(mut self) {
        self.look_behind_unchecked();
        self.reliance.report(&self.plan.links, &mut self.collector.report.items);
    }

    /// What the options leave out is taken as given, and with it all that it takes on trust.
    fn look_behind_unchecked(&mut self) {
        let plan = self.plan;
        let mut items = BTreeMap::new();
        for (unit, own) in plan.items.iter().enumerate() {
            items.extend(own.iter().map(|item| (Part { unit, item: item.id }, item)));
        }
        let mut pending = self.reliance.all_grounds();
        while let Some(part @ Part { unit, item }) = pending.pop() {
            if self.reliance.contains(part) {
                continue;
            }
            let (file, verifier) = (plan.units[unit].0, &plan.verifiers[unit]);
            let definitions = plan.links.definitions.get(&part);
            pending.extend(definitions.into_iter().flatten());
            let is_builtin = !items.contains_key(&part) && !matches!(item, ItemId::Global(_));
            if is_builtin || (definitions.is_some() && !verifier.needs_proof(item)) {
                self.reliance.add(part, Verdict::None, Vec::new());
                continue;
            }
            let grounds = verifier.grounds(item);
            let is_discharged = |item| is_discharged(plan, &self.objections, Part { unit, item });
            self.collector.add_assumptions(file, &grounds.assumptions, is_discharged);
            pending.extend(grounds.items.iter().map(|&item| Part { unit, item }));
            let left_out = items.get(&part).filter(|it| !self.options.wants(&it.name));
            // A lemma or a definition is never taken as given: it is proved for whoever needs it.
            let is_given = !matches!(item, ItemId::Lemma(_) | ItemId::Definition(_));
            let verdict = left_out.filter(|_| is_given && verifier.needs_proof(item)).map(|item| {
                let (name, location) = (item.name.to_string(), file.locate(item.span));
                Verdict::LeftOut(Unproved { name, location, status: None })
            });
            self.reliance.add(part, verdict.unwrap_or(Verdict::None), grounds.items);
        }
    }
}

/// Whether other units define it, and gcc reads those as we do.
fn is_discharged(plan: &Plan, objections: &BTreeMap<usize, Vec<Diagnostic>>, part: Part) -> bool {
    let definitions = plan.links.definitions.get(&part);
    definitions.is_some_and(|all| all.iter().all(|definition| objections[&definition.unit].is_empty()))
}
