//! The states at one line, for `sepal state`: the line's proof is run again, with a probe on that point.

mod describe;
mod facts;
mod locate;
mod picture;
mod probe;
mod scope;
mod trivia;
mod view;

use sepal_kernel::{Kernel, assumed_because};
use sepal_memmodel::diagnostic::Diagnostic;
use sepal_memmodel::ir::{Definition, FunctionId};
use sepal_memmodel::source::{FileId, Name};
use sepal_search::{Reasoner, Shared};
use sepal_specs::survey::walk;
use sepal_specs::{Atom, CallGraph, LemmaId, Subst, Unit};

use self::locate::{Anchor, Site, locate};
use self::probe::Point;
pub(crate) use self::probe::Probe;
pub use self::view::*;
use crate::Options;
use crate::trial::Trial;

/// The states before the statement at a byte of a file, or the next one. Absent outside the bodies and
/// contracts of functions and lemmas. The calling thread needs a stack of 256 MB.
pub fn inspect(unit: &Unit, options: Options, file: FileId, offset: u32) -> Option<Inspection> {
    let shared = Shared::new(unit, options, CallGraph::new(unit).into());
    Some(match locate(unit, file, offset)? {
        Site::Function(id, anchor) => function(&shared, id, anchor),
        Site::Lemma(id, anchor) => lemma(&shared, id, anchor),
        Site::Refused(id) => {
            let function = &unit.program.functions[id];
            Inspection {
                item: function.name.clone(),
                moment: Moment::Entry,
                span: function.span,
                paths: Vec::new(),
                errors: refusals(&shared, id),
                is_complete: false,
                unchecked: Some(Unchecked::Refused),
            }
        }
    })
}

fn refusals(shared: &Shared, id: FunctionId) -> Vec<Diagnostic> {
    let broken = shared.unit.specs.broken_contracts.get(&id).cloned();
    broken.unwrap_or_else(|| Kernel::new(&shared.theory, &shared.calls).refusals(id))
}

fn function(shared: &Shared, id: FunctionId, anchor: Anchor) -> Inspection {
    let (unit, calls) = (shared.unit, &shared.calls);
    let mut found = Inspection::new(&unit.program.functions[id].name, anchor);
    let is_inlined = |id| calls.is_inlined(unit, id);
    let runs_it = |root: FunctionId| match is_inlined(id) {
        true => !is_inlined(root) && calls.reached(root, is_inlined).contains(&id),
        false => root == id,
    };
    let mut is_run = false;
    for (root, function) in unit.program.functions.iter().filter(|(root, _)| runs_it(*root)) {
        let Definition::Body(body) = &function.definition else { continue };
        let refusals = refusals(shared, root);
        if refusals.is_empty() && assumed_because(unit, root).is_none() {
            let mut trial = Trial::new(shared, &function.name, function.span);
            trial.guide.observer.probe = Some(Probe::new(anchor.point, anchor.sequel(body)));
            let (checked, probe) = (trial.verify_function(root), trial.guide.observer.probe.take());
            let is_past = probe.as_ref().is_some_and(|probe| probe.has_reached_sequel);
            found.is_complete &= checked.is_ok() || (is_past && root == id && starts_on_one_path(unit, id));
            found.errors.extend(checked.err().map(|error| *error));
            found.add(&mut trial.guide.logic, probe, anchor);
            is_run = true;
        }
        found.is_complete &= refusals.is_empty();
        found.errors.extend(refusals);
    }
    found.unchecked = (!is_run).then_some(match () {
        _ if !found.errors.is_empty() => Unchecked::Refused,
        _ if is_inlined(id) => Unchecked::Uncalled,
        _ => Unchecked::Trusted,
    });
    found
}

fn starts_on_one_path(unit: &Unit, id: FunctionId) -> bool {
    let mut splits = false;
    for clause in unit.specs.contracts.get(&id).iter().flat_map(|contract| &contract.pre) {
        walk(&clause.assertion, &mut |atom| splits |= matches!(atom, Atom::If { .. }));
    }
    !splits
}

fn lemma(shared: &Shared, id: LemmaId, anchor: Anchor) -> Inspection {
    let lemma = &shared.unit.specs.lemmas[id];
    let mut found = Inspection::new(&lemma.name, anchor);
    if lemma.contract.is_trusted {
        return Inspection { unchecked: Some(Unchecked::Trusted), ..found };
    }
    let mut trial = Trial::new(shared, &lemma.name, lemma.span);
    let mut probe = Some(Probe::new(anchor.point, anchor.point));
    if shared.theory.is_pure_lemma(id) {
        found.errors = shared.theory.watch_lemma(id, &mut |ghosts, done, facts| {
            let (state, mut names) = (trial.guide.logic.sandbox(facts), Subst::default());
            let bound = facts.iter().flat_map(|fact| fact.free_vars());
            bound.for_each(|var| names.bind(&var, var.term()));
            if let Some(probe) = &mut probe {
                probe.observe_named(Point::Ghosts(ghosts, done), vec![(state, names)]);
            }
        });
    } else {
        trial.guide.observer.probe = probe;
        found.errors.extend(trial.verify_lemma(id).err().map(|error| *error));
        probe = trial.guide.observer.probe.take();
    }
    if let Some(probe) = &mut probe {
        probe.observe_named(Point::LemmaEntry, trial.guide.logic.entry_states(&lemma.contract));
    }
    found.add(&mut trial.guide.logic, probe, anchor);
    // A pure lemma's proof passes each point once.
    let has_all =
        anchor.point == Point::LemmaEntry || (shared.theory.is_pure_lemma(id) && !found.paths.is_empty());
    found.is_complete = has_all || found.errors.is_empty();
    found
}

impl Inspection {
    fn new(item: &Name, Anchor { span, moment, .. }: Anchor) -> Self {
        Self {
            item: item.clone(),
            moment,
            span,
            paths: Vec::new(),
            errors: Vec::new(),
            is_complete: true,
            unchecked: None,
        }
    }

    /// The proof is over, so nothing that is asked of the prover now can change its course.
    fn add<'a>(&mut self, logic: &mut Reasoner<'a>, probe: Option<Probe<'a>>, anchor: Anchor) {
        for sighting in probe.into_iter().flat_map(|probe| probe.sightings) {
            if logic.are_impossible(&vec![(sighting.state.clone(), ())]) {
                continue;
            }
            let horizon = sighting.body.map_or(anchor.span, |body| anchor.horizon(body));
            let path = describe::describe(logic, &sighting, horizon);
            if !self.paths.contains(&path) {
                self.paths.push(path);
            }
        }
    }
}
