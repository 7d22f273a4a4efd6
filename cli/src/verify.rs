//! Reads the files of a run and checks their items, in parallel.

mod gather;
mod plan;
mod queue;
mod unproved;

use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use indicatif::ProgressBar;
use rayon::ThreadPool;
use rayon::iter::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use sepal_explain::{self as reasoner, ItemId, Outcome, Verifier};
use sepal_memmodel::diagnostic::{self, Code};

use self::gather::Gatherer;
use self::plan::{Job, Plan};
use self::queue::{Done, Task};
use crate::cache::Cache;
use crate::collect::{Checked, Collector};
use crate::confirm::Confirmer;
use crate::database::Compilation;
use crate::link::Symbol;
use crate::loaded::LoadedFile;
use crate::report::Instalment;
use crate::timings::{Timings, Work};
use crate::workers::{self, guarded};
use crate::{Diagnostic, Options, Report};

/// Why there is no [`Report`]. A problem with a file is not one of these: it is in the report.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No item has this name, which is in [`Options::functions`].
    #[error("there is no function named `{0}` to verify")]
    UnknownFunction(String),
    /// The Z3 that was loaded is too old, or threads could not be started.
    #[error("{0}")]
    Environment(String),
}

/// Verifies C files. A folder stands for the `.c` files under it. Prints nothing.
///
/// # Errors
///
/// See [`Error`]. A file that can't be read or doesn't verify is no error here: see [`Report::is_success`].
pub fn verify(paths: &[impl AsRef<Path>], options: &Options) -> Result<Report, Error> {
    verify_in_instalments(paths, options, &ProgressBar::hidden(), &mut |_| {})
}

/// Is given the results of each file as soon as it and the files before it are done.
type Show<'a> = &'a mut (dyn FnMut(Instalment) + Send);

pub fn verify_in_instalments(
    paths: &[impl AsRef<Path>],
    options: &Options,
    progress: &ProgressBar,
    show: Show,
) -> Result<Report, Error> {
    let paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
    let check: Check = |verifier, item| verifier.check(item);
    let run = Run { options, progress, pool: start_workers(options.jobs)?, check };
    workers::on_large_stack(|| run.verify(&paths, show))?
}

/// Threads that are fit to call the reasoner.
pub fn start_workers(jobs: Option<NonZeroUsize>) -> Result<ThreadPool, Error> {
    reasoner::check_z3_version().map_err(|error| Error::Environment(error.to_string()))?;
    workers::pool(jobs)
}

type Check = fn(&Verifier, ItemId) -> Outcome;

struct Run<'a> {
    options: &'a Options,
    progress: &'a ProgressBar,
    pool: ThreadPool,
    /// A field, so that a test can make it panic or lie.
    check: Check,
}

impl Options {
    fn wants(&self, name: &str) -> bool {
        self.functions.is_empty() || self.functions.iter().any(|it| it == name)
    }
}

impl Run<'_> {
    fn verify(&self, paths: &[&Path], show: Show) -> Result<Report, Error> {
        let (mut collector, mut timings) = (Collector::default(), Timings::default());
        let (compilations, unreadable) = self.options.compilations(paths);
        let files = timings.phase("read", || self.load(&compilations));
        let has_all_files = unreadable.is_empty();
        collector.add_diagnostics(unreadable);
        collector.add_diagnostics(files.iter().flat_map(LoadedFile::diagnostics));
        let mut plan = self.pool.install(|| Plan::new(&files, self.options, &mut collector));
        let is_unknown = |name: &&String| plan.items.iter().flatten().all(|item| *item.name != ***name);
        if let Some(name) = self.options.functions.iter().find(is_unknown)
            && has_all_files
            && plan.units.len() == files.len()
        {
            return Err(Error::UnknownFunction(name.clone()));
        }
        timings.phase("link", || plan.link());
        collector.add_diagnostics(std::mem::take(&mut plan.links.conflicts));

        timings
            .phase("prove", || self.prove(&plan, Gatherer::new(&plan, self.options, &mut collector), show));
        let report = &mut collector.report;
        report.timings.phases = timings.phases;
        if self.options.deny_assumptions {
            deny_assumptions(report);
        }
        show(collector.instalment(|_| true, true));
        Ok(collector.report)
    }

    fn start_phase(&self, name: &'static str, steps: usize) {
        self.progress.update(|state| {
            state.set_pos(0);
            state.set_len(steps as u64);
        });
        self.progress.set_prefix(name);
    }

    fn load(&self, compilations: &[Compilation]) -> Vec<LoadedFile> {
        self.start_phase("Reading", compilations.len());
        let load = |Compilation { file, options }: &Compilation| {
            self.progress.set_message(file.display().to_string());
            let loaded = LoadedFile::load(file, options);
            self.progress.inc(1);
            loaded
        };
        self.pool.install(|| compilations.par_iter().with_max_len(1).map(load).collect())
    }

    fn prove(&self, plan: &Plan, mut gatherer: Gatherer, show: Show) {
        let cache =
            self.options.cache.as_ref().and_then(|folder| Cache::open(folder, &self.options.reasoner));
        let confirmer = Confirmer::new(&plan.units);
        let work = |task| match task {
            Task::Prove(job) => {
                let checked = self.check(plan, &plan.jobs[job], cache.as_ref(), &confirmer);
                self.progress.inc(1);
                Done::Proved(job, Box::new(checked))
            }
            Task::AskCompiler(unit) => {
                Done::Asked(unit, plan.units[unit].0.compiler_objections(cache.as_ref()))
            }
        };
        self.start_phase("Proving", plan.jobs.len());
        let tasks = queue::order(plan, self.pool.current_num_threads());
        queue::run(&self.pool, tasks, work, |done| gatherer.take(done, show));
        gatherer.finish();
    }

    fn check(&self, plan: &Plan, job: &Job, cache: Option<&Cache>, confirmer: &Confirmer) -> Checked {
        self.progress.set_message(job.item.name.to_string());
        let (start, verifier, item) = (Instant::now(), &plan.verifiers[job.unit], job.item.id);
        let checked = guarded(|| {
            let ((mut outcome, work), grounds) =
                (self.outcome(verifier, item, cache), verifier.grounds(item));
            outcome.assumptions.extend(grounds.assumptions);
            (outcome, work, grounds.items)
        });
        let (mut outcome, work, grounds) =
            checked.unwrap_or_else(|panic| (Outcome::failed(vec![panic]), Work::None, Vec::new()));
        let counterexample = match item {
            ItemId::Function(function) if !self.options.skip_counterexamples => {
                confirmer.search(Symbol { unit: job.unit, function }, &mut outcome)
            }
            _ => None,
        };
        Checked { outcome, grounds, counterexample, time: start.elapsed(), work }
    }

    fn outcome(&self, verifier: &Verifier, item: ItemId, cache: Option<&Cache>) -> (Outcome, Work) {
        self.options.reasoner.cancellation.unwind_if_cancelled();
        if !verifier.needs_proof(item) {
            return (vouched_for(verifier, item, verifier.check(item)), Work::None);
        }
        let cache = cache.map(|cache| (cache, verifier.dependencies(item)));
        if let Some(outcome) = cache.as_ref().and_then(|(cache, dependencies)| cache.recall(dependencies)) {
            // The one verdict without a `Proof`: only what was vouched for, by this same build, is stored.
            return (outcome, Work::Reused);
        }
        let outcome = vouched_for(verifier, item, (self.check)(verifier, item));
        if let Some((cache, dependencies)) = &cache {
            cache.remember(dependencies, &outcome);
        }
        let solver = outcome.stats.solver_time;
        (outcome, Work::Proof { solver })
    }
}

/// An item is verified only by the kernel's proof of that very item, and on that proof's assumptions.
fn vouched_for(verifier: &Verifier, item: ItemId, outcome: Outcome) -> Outcome {
    match &outcome.proof {
        _ if outcome.status != reasoner::Status::Verified => outcome,
        Some(proof) if proof.item() == item => {
            Outcome { assumptions: verifier.assumptions_of(proof), ..outcome }
        }
        _ => {
            let error =
                diagnostic::Diagnostic::error(Code::Internal, None, "the kernel has no proof of this item");
            Outcome::failed(vec![error.note("this is a fault in Sepal, and says nothing of the code")])
        }
    }
}

fn deny_assumptions(report: &mut Report) {
    report.diagnostics.extend(report.assumptions.iter().map(|assumption| {
        let message = format!("an assumption is not allowed: `{}` ({})", assumption.name, assumption.reason);
        Diagnostic {
            item: Some(assumption.name.clone()),
            notes: vec!["`--deny-assumptions` makes this an error".into()],
            ..Diagnostic::error(Diagnostic::ASSUMPTION, Some(assumption.location.clone()), message)
        }
    }));
}

#[cfg(test)]
mod tests {
    use super::{Check, Options, Outcome, ProgressBar, Run, start_workers};
    use crate::Status;
    use crate::report::Exit;

    /// Of the functions `a`, `b` and `c`, which are all right, `check` must spoil the second.
    fn assert_only_the_second_fails(check: Check) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("three.c");
        std::fs::write(&path, "void a(void) {}\nvoid b(void) {}\nvoid c(void) {}\n").unwrap();
        let pool = start_workers(None).unwrap();
        let run = Run { options: &Options::default(), progress: &ProgressBar::hidden(), pool, check };
        let report = run.verify(&[&path], &mut |_| {}).unwrap();

        let statuses: Vec<_> = report.items.iter().map(|item| item.status).collect();
        assert_eq!(statuses, [Status::Verified, Status::Failed, Status::Verified]);
        let [diagnostic] = &report.diagnostics[..] else { panic!("{:?}", report.diagnostics) };
        assert_eq!((diagnostic.code, diagnostic.item.as_deref()), ("internal", Some("b")));
        assert_eq!(diagnostic.location.as_ref().unwrap().line(), 2);
        assert_eq!(report.exit(), Exit::Internal);
    }

    #[test]
    fn a_panic_in_one_item_hides_no_other() {
        assert_only_the_second_fails(|verifier, item| {
            assert_ne!(item, verifier.items()[1].id, "on purpose");
            verifier.check(item)
        });
    }

    #[test]
    fn an_item_is_not_verified_without_a_proof() {
        assert_only_the_second_fails(|verifier, item| {
            let outcome = verifier.check(item);
            Outcome { proof: outcome.proof.filter(|_| item != verifier.items()[1].id), ..outcome }
        });
    }

    #[test]
    fn an_item_is_not_verified_by_the_proof_of_another() {
        assert_only_the_second_fails(|verifier, item| {
            let items = verifier.items();
            verifier.check(if item == items[1].id { items[0].id } else { item })
        });
    }
}
