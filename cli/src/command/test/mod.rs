//! `sepal test`.

mod render;
mod results;

use std::collections::HashSet;
use std::path::Path;

use indicatif::ProgressBar;
use rayon::iter::{IndexedParallelIterator, IntoParallelRefIterator, ParallelIterator};
use sepal_explain::{self as reasoner, ItemId, Verifier};
use sepal_memmodel::diagnostic::{self as inner, Code};
use sepal_memmodel::ir::{Definition, Function, FunctionId};
use sepal_memmodel::source::Origin;
use sepal_replay::{Callee, Effort, Obstacle, Target, Tested};
use sepal_specs::Unit;

use self::results::{ASSUME, FailedCall, NO_BODY, Results, Subject, Verdict};
use super::arguments::{TableFormat, Test};
use super::console::Console;
use crate::confirm::program::Programs;
use crate::link::{Symbol, link};
use crate::loaded::LoadedFile;
use crate::report::Exit;
use crate::workers::{guarded, pool};
use crate::{Diagnostic, Error, Kind, Options};

/// Runs that are too long get a warning if there is one for so many that end.
const USUAL_PER_LONG_RUN: u64 = 10;

pub fn test(arguments: Test, console: &mut Console) -> Result<Exit, Error> {
    let options = Options { functions: arguments.functions, ..arguments.sources.into() };
    let effort = Effort { inputs: arguments.inputs, seed: arguments.seed };
    let paths: Vec<_> = arguments.paths.iter().map(|path| &**path).collect();
    let progress = console.progress_bar();
    let results = pool(arguments.jobs)?.install(|| test_all(&paths, &options, effort, &progress));
    progress.finish_and_clear();
    match arguments.format {
        TableFormat::Json => console.json(&render::json(&results)),
        TableFormat::Human => {
            console.diagnostics(&results.diagnostics);
            console.offer_explanation(&results.diagnostics);
            console.out(|out| render::summary(out, &results));
        }
    }
    Ok(Exit::of(&results.diagnostics))
}

/// A function or a lemma of one unit.
struct Job<'a> {
    unit: usize,
    verifier: &'a Verifier<'a>,
    target: Target,
    subject: Subject,
}

fn test_all(paths: &[&Path], options: &Options, effort: Effort, progress: &ProgressBar) -> Results {
    let mut results = Results::default();
    let (compilations, unreadable) = options.compilations(paths);
    progress.set_prefix("Reading");
    progress.set_length(compilations.len() as u64);
    let load = |file: LoadedFile| (file.compiler_objections(None), file);
    let files = compilations.par_iter().map(|it| load(LoadedFile::load(&it.file, &it.options)));
    let files: Vec<_> = files.inspect(|_| progress.inc(1)).collect();
    let readable = files.iter().filter(|(objections, _)| objections.is_empty());
    let units: Vec<_> = readable.filter_map(|(_, file)| Some((file, file.unit()?))).collect();
    let has_all_files = unreadable.is_empty() && units.len() == files.len();
    results.add_diagnostics(unreadable);
    for (objections, file) in &files {
        results.add_diagnostics(file.diagnostics().into_iter().chain(objections.iter().cloned()));
    }

    // The verifier says what the items are, so that both commands agree. It proves nothing here.
    let verifiers: Vec<_> =
        units.iter().map(|(_, unit)| Verifier::new(unit, reasoner::Options::default())).collect();
    results.add_diagnostics(
        link(&units, |Symbol { unit, function }| verifiers[unit].is_called(function)).conflicts,
    );
    let mut jobs = jobs(&units, &verifiers);
    let is_unknown = |name: &&String| jobs.iter().all(|job| job.subject.name != **name);
    if let Some(name) = options.functions.iter().find(is_unknown).filter(|_| has_all_files) {
        let message = format!("there is no function or lemma named `{name}` to test");
        results.add_diagnostics([Diagnostic::error(Diagnostic::USAGE, None, message)]);
        return results;
    }
    jobs.retain(|job| options.functions.is_empty() || options.functions.contains(&job.subject.name));

    progress.reset();
    progress.set_prefix("Testing");
    progress.set_length(jobs.len() as u64);
    let programs = Programs::new(&units);
    let run = |job: &Job| {
        progress.set_message(job.subject.name.clone());
        let obstacle = obstacle(units[job.unit].1, job);
        let test = || programs.of(job.unit).0.test(job.target, effort);
        obstacle.map_or_else(|| guarded(test).map_err(|panic| Untested::because_of(vec![panic])), Err)
    };
    let outcomes: Vec<_> = jobs.par_iter().with_max_len(1).map(run).inspect(|_| progress.inc(1)).collect();
    let mut of_callees = Vec::new();
    for (Job { unit, subject, .. }, outcome) in jobs.into_iter().zip(outcomes) {
        match outcome {
            Ok(tested) => of_callees.extend(record(&mut results, subject, tested, &programs, unit)),
            Err(Untested { reason, errors }) => {
                let errors = errors.iter().map(|error| units[unit].0.resolve(error));
                results.add(subject, Verdict::Skipped(reason), 0, errors);
            }
        }
    }
    of_callees.sort_by_key(|call| call.is_disputed);
    of_callees.into_iter().for_each(|call| results.add_failed_call(call));
    results
}

/// A prototype is left out if some unit has the body.
fn jobs<'a>(units: &[(&LoadedFile, &Unit)], verifiers: &'a [Verifier<'a>]) -> Vec<Job<'a>> {
    let is_prototype = |function: &Function| matches!(function.definition, Definition::External);
    let functions = units.iter().flat_map(|(_, unit)| unit.program.functions.iter().map(|(_, it)| it));
    let defined: HashSet<_> =
        functions.filter(|it| !it.is_static && !is_prototype(it)).map(|it| &it.name).collect();
    let mut jobs = Vec::new();
    for (index, ((file, unit), verifier)) in units.iter().zip(verifiers).enumerate() {
        for item in verifier.items() {
            let (target, kind) = match item.id {
                ItemId::Function(id)
                    if is_prototype(&unit.program.functions[id]) && defined.contains(&item.name) =>
                {
                    continue;
                }
                ItemId::Function(id) => (Target::Function(id), Kind::Function),
                ItemId::Lemma(id) => (Target::Lemma(id), Kind::Lemma),
                _ => continue,
            };
            let subject = Subject { name: item.name.to_string(), kind, location: file.locate(item.span) };
            jobs.push(Job { unit: index, verifier, target, subject });
        }
    }
    jobs
}

/// Why a function is not run at all.
struct Untested {
    reason: String,
    errors: Vec<inner::Diagnostic>,
}

impl Untested {
    /// A construct that is not modelled is a reason, but no mistake of the user's.
    fn because_of(mut errors: Vec<inner::Diagnostic>) -> Self {
        let reason = errors.first().map(|error| error.message.clone()).unwrap_or_default();
        errors.retain(|error| error.code != Code::Unsupported);
        Self { reason, errors }
    }
}

fn obstacle(unit: &Unit, job: &Job) -> Option<Untested> {
    let Target::Function(id) = job.target else { return None };
    if let Some(errors) = unit.specs.broken_contracts.get(&id) {
        return Some(Untested { reason: "its contract has an error".into(), errors: errors.clone() });
    }
    match &unit.program.functions[id].definition {
        Definition::Refused(errors) => Some(Untested::because_of(errors.clone())),
        Definition::Body(_)
            if !unit.specs.contracts.contains_key(&id) && !job.verifier.needs_proof(ItemId::Function(id)) =>
        {
            Some(Untested {
                reason: "it is `static` and has no contract, so only its callers test it".into(),
                errors: Vec::new(),
            })
        }
        Definition::Body(_) | Definition::External => None,
    }
}

/// Returns the failures of callees.
fn record(
    results: &mut Results,
    subject: Subject,
    tested: Tested,
    programs: &Programs,
    unit: usize,
) -> Vec<FailedCall> {
    let (harness, places) = programs.of(unit);
    let function = |id: FunctionId| {
        let Function { name, span, .. } = &harness.unit().program.functions[id];
        Subject { name: name.to_string(), kind: Kind::Function, location: places.locate(*span) }
    };
    let caller = subject.clone();
    let failure = |found| render::failure(&caller.name, places.counterexample(found));
    let unit = harness.unit();
    let is_users = |id: &&FunctionId| {
        unit.specs.contracts.get(*id).is_some_and(|it| unit.sources[it.span.file].origin != Origin::Builtin)
    };
    tested.stood_in.iter().filter(is_users).for_each(|id| results.add_assumption(function(*id), NO_BODY));
    for (span, id) in &tested.assumed {
        results.add_assumption(Subject { location: places.locate(*span), ..function(*id) }, ASSUME);
    }
    let (gap, warnings) = gaps(&tested);
    match (tested.failure, tested.obstacle) {
        (Some(found), _) => results.add(subject, Verdict::Failed, tested.inputs, [failure(found)]),
        (None, obstacle) if tested.inputs == 0 => {
            let reason = obstacle.unwrap_or(Obstacle::Unmet).to_string();
            results.add(subject, Verdict::Skipped(reason), 0, []);
        }
        (None, _) => results.add(
            subject,
            Verdict::Passed(gap),
            tested.inputs,
            warnings.iter().map(|it| places.resolve(it)),
        ),
    }
    let call = |(Callee { function: id, is_disputed }, found)| FailedCall {
        caller: caller.clone(),
        callee: function(id),
        is_disputed,
        failure: failure(found),
    };
    tested.callee_failures.into_iter().map(call).collect()
}

/// What a test that passed left unchecked: in a few words, and as warnings.
fn gaps(tested: &Tested) -> (Option<String>, Vec<inner::Diagnostic>) {
    let (mut phrases, mut warnings) = (Vec::new(), Vec::new());
    for (obstacle, count) in &tested.abandoned {
        let phrase = format!("{} stopped early: {obstacle}", render::counted(*count, "other input"));
        let is_notable = match obstacle {
            // The largest inputs are expected to meet the limits.
            Obstacle::TooLong => *count * USUAL_PER_LONG_RUN >= tested.inputs,
            Obstacle::CalleeFails(_) => false,
            _ => true,
        };
        let message = format!("this passed, but {phrase}");
        warnings.extend(is_notable.then(|| inner::Diagnostic::warning(Code::Limit, None, message)));
        phrases.push(phrase);
    }
    for span in &tested.unchecked {
        let message = "this annotation could not be checked in full on any input";
        let causes = "the usual causes are a function with no body, an index out of range, a quantifier with no \
                      bounds, and a named function as a generic callback";
        warnings.push(inner::Diagnostic::warning(Code::Limit, *span, message).note(causes));
    }
    phrases.extend((!tested.unchecked.is_empty()).then(|| "an annotation was never checked in full".into()));
    ((!phrases.is_empty()).then(|| phrases.join("; ")), warnings)
}
