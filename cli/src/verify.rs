//! Reads the files of a run and checks their items, in parallel.

use std::cmp::Reverse;
use std::num::NonZeroUsize;
use std::path::Path;
use std::time::Instant;

use indicatif::ProgressBar;
use rayon::iter::{IntoParallelRefIterator, ParallelBridge, ParallelIterator};
use sepal_reasoner::{self as reasoner, ItemId, Outcome, Verifier};

use crate::cache::Cache;
use crate::collect::{Checked, Collector};
use crate::confirm::Confirmer;
use crate::database::Compilation;
use crate::link::{Symbol, is_functor_elsewhere, link};
use crate::loaded::LoadedFile;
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
    verify_with_progress(paths, options, &ProgressBar::hidden())
}

pub fn verify_with_progress(
    paths: &[impl AsRef<Path>],
    options: &Options,
    progress: &ProgressBar,
) -> Result<Report, Error> {
    let paths: Vec<_> = paths.iter().map(AsRef::as_ref).collect();
    let check: Check = |verifier, item| verifier.check(item);
    start_workers(options.jobs)?.install(|| Run { options, progress, check }.verify(&paths))
}

/// Threads that are fit to call the reasoner.
pub fn start_workers(jobs: Option<NonZeroUsize>) -> Result<rayon::ThreadPool, Error> {
    reasoner::check_z3_version().map_err(|error| Error::Environment(error.to_string()))?;
    workers::pool(jobs)
}

type Check = fn(&Verifier, ItemId) -> Outcome;

struct Run<'a> {
    options: &'a Options,
    progress: &'a ProgressBar,
    /// A field, so that a test can make it panic.
    check: Check,
}

struct Job<'a, 'u> {
    unit: usize,
    verifier: &'a Verifier<'u>,
    item: &'a reasoner::Item,
}

impl Run<'_> {
    fn verify(&self, paths: &[&Path]) -> Result<Report, Error> {
        let (mut collector, mut timings) = (Collector::default(), Timings::default());
        let (compilations, unreadable) = self.options.compilations(paths);
        let files = timings.phase("read", || self.load(&compilations));
        let units: Vec<_> = files.iter().filter_map(|file| Some((file, file.unit()?))).collect();
        let verifiers: Vec<_> = units
            .par_iter()
            .map(|(_, unit)| {
                guarded(|| {
                    let verifier = Verifier::new(unit, self.options.reasoner.clone());
                    (verifier.items(), verifier)
                })
            })
            .collect();
        let knows_all_items = unreadable.is_empty() && verifiers.iter().flatten().count() == files.len();
        collector.add_diagnostics(unreadable);
        collector.add_diagnostics(files.iter().flat_map(LoadedFile::diagnostics));

        let mut jobs = Vec::new();
        for (unit, verifier) in verifiers.iter().enumerate() {
            match verifier {
                Ok((items, verifier)) => jobs.extend(items.iter().map(|item| Job { unit, verifier, item })),
                Err(panic) => collector.add_diagnostics([units[unit].0.resolve(panic)]),
            }
        }
        let wanted = &self.options.functions;
        let is_unknown = |name: &&String| jobs.iter().all(|job| *job.item.name != ***name);
        if knows_all_items && let Some(name) = wanted.iter().find(is_unknown) {
            return Err(Error::UnknownFunction(name.clone()));
        }
        let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|it| it == name);
        let names =
            self.options.shard.select(jobs.iter().map(|job| &*job.item.name).filter(|it| is_wanted(it)));
        jobs.retain(|job| names.contains(&*job.item.name));

        let is_called = |Symbol { unit, function }| {
            verifiers[unit].as_ref().is_ok_and(|(_, verifier)| verifier.is_called(function))
        };
        let links = timings.phase("link", || link(&units, is_called, is_wanted));
        collector.add_diagnostics(links.conflicts);
        let confirmer = Confirmer::new(&units, &links.discharged);
        let outcomes = timings.phase("prove", || self.check_all(&jobs, &confirmer));
        for (&Job { unit, item, .. }, checked) in jobs.iter().zip(outcomes) {
            let is_discharged = |item| match item {
                ItemId::Function(function) => links.discharged.contains(&Symbol { unit, function }),
                ItemId::Type(id) => is_functor_elsewhere(&units, units[unit].1, id),
                _ => false,
            };
            collector.add_outcome(units[unit].0, item, checked, is_discharged);
        }
        let mut report = collector.finish();
        report.timings.phases = timings.phases;
        if self.options.deny_assumptions {
            deny_assumptions(&mut report);
        }
        Ok(report)
    }

    fn load(&self, compilations: &[Compilation]) -> Vec<LoadedFile> {
        self.each(
            "Reading",
            compilations,
            |_| 0,
            |Compilation { file, options }| {
                self.progress.set_message(file.display().to_string());
                LoadedFile::load(file, options)
            },
        )
    }

    fn check_all(&self, jobs: &[Job], confirmer: &Confirmer) -> Vec<Checked> {
        let cache =
            self.options.cache.as_ref().and_then(|folder| Cache::open(folder, &self.options.reasoner));
        let weight = |job: &Job| job.verifier.weight(job.item.id);
        self.each("Proving", jobs, weight, |job| {
            self.progress.set_message(job.item.name.to_string());
            let start = Instant::now();
            let (mut outcome, work) = guarded(|| self.outcome(job, cache.as_ref())).unwrap_or_else(|panic| {
                let outcome = Outcome {
                    status: reasoner::Status::Failed,
                    diagnostics: vec![panic],
                    assumptions: Vec::new(),
                    stats: reasoner::Stats::default(),
                    trace: Vec::new(),
                };
                (outcome, Work::None)
            });
            let counterexample = match job.item.id {
                ItemId::Function(id) if !self.options.skip_counterexamples => {
                    confirmer.search(Symbol { unit: job.unit, function: id }, &mut outcome)
                }
                _ => None,
            };
            Checked { outcome, counterexample, time: start.elapsed(), work }
        })
    }

    fn outcome(&self, &Job { verifier, item, .. }: &Job, cache: Option<&Cache>) -> (Outcome, Work) {
        self.options.reasoner.cancellation.unwind_if_cancelled();
        if !verifier.needs_proof(item.id) {
            return (verifier.check(item.id), Work::None);
        }
        let cache = cache.map(|cache| (cache, verifier.dependencies(item.id)));
        if let Some(outcome) = cache.as_ref().and_then(|(cache, dependencies)| cache.recall(dependencies)) {
            return (outcome, Work::Reused);
        }
        let outcome = (self.check)(verifier, item.id);
        if let Some((cache, dependencies)) = &cache {
            cache.remember(dependencies, &outcome);
        }
        let solver = outcome.stats.solver_time;
        (outcome, Work::Proof { solver })
    }

    /// Starts the heaviest first, so that no thread is left with one at the end. The results are in
    /// the order of the inputs.
    fn each<T: Sync, R: Send>(
        &self,
        phase: &'static str,
        inputs: &[T],
        weight: impl Fn(&T) -> usize,
        work: impl Fn(&T) -> R + Sync,
    ) -> Vec<R> {
        self.progress.update(|state| {
            state.set_pos(0);
            state.set_len(inputs.len() as u64);
        });
        self.progress.set_prefix(phase);
        let mut queue: Vec<_> = inputs.iter().enumerate().collect();
        queue.sort_by_cached_key(|(_, input)| Reverse(weight(input)));
        let done = queue.into_iter().par_bridge().map(|(index, input)| (index, work(input)));
        let mut results: Vec<_> = done.inspect(|_| self.progress.inc(1)).collect();
        results.sort_by_key(|(index, _)| *index);
        results.into_iter().map(|(_, result)| result).collect()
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
    use super::{Check, Options, ProgressBar, Run, start_workers};
    use crate::Status;
    use crate::report::Exit;

    #[test]
    fn a_panic_in_one_item_hides_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("three.c");
        std::fs::write(&path, "void a(void) {}\nvoid b(void) {}\nvoid c(void) {}\n").unwrap();
        let check: Check = |verifier, item| {
            assert_ne!(item, verifier.items()[1].id, "on purpose");
            verifier.check(item)
        };
        let run = Run { options: &Options::default(), progress: &ProgressBar::hidden(), check };
        let report = start_workers(None).unwrap().install(|| run.verify(&[&path])).unwrap();

        let statuses: Vec<_> = report.items.iter().map(|item| item.status).collect();
        assert_eq!(statuses, [Status::Verified, Status::Failed, Status::Verified]);
        let [diagnostic] = &report.diagnostics[..] else { panic!("{:?}", report.diagnostics) };
        assert_eq!((diagnostic.code, diagnostic.item.as_deref()), ("internal", Some("b")));
        assert_eq!(diagnostic.location.as_ref().unwrap().line(), 2);
        assert_eq!(report.exit(), Exit::Internal);
    }
}
