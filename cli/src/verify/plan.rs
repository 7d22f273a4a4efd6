//! What a run has to prove, and how its units hang together.

use std::ops::Range;

use rayon::iter::{IntoParallelRefIterator, ParallelIterator};
use sepal_explain::{self as reasoner, ItemId, Verifier};
use sepal_memmodel::ir::FunctionId;
use sepal_specs::Unit;

use crate::Options;
use crate::collect::Collector;
use crate::link::{Links, Part, Symbol, link};
use crate::loaded::LoadedFile;
use crate::workers::guarded;

/// The units that could be read, and what is to be proved of them. The first three lists match.
pub struct Plan<'u> {
    pub units: Vec<(&'u LoadedFile, &'u Unit)>,
    pub verifiers: Vec<Verifier<'u>>,
    pub items: Vec<Vec<reasoner::Item>>,
    /// The items that the options select, in order.
    pub jobs: Vec<Job>,
    pub links: Links,
}

pub struct Job {
    pub unit: usize,
    pub item: reasoner::Item,
}

impl Job {
    pub fn part(&self) -> Part {
        Part { unit: self.unit, item: self.item.id }
    }
}

impl<'u> Plan<'u> {
    pub fn new(files: &'u [LoadedFile], options: &Options, collector: &mut Collector) -> Self {
        let survey = |file: &'u LoadedFile| {
            let unit = file.unit()?;
            let surveyed = guarded(|| {
                let verifier = Verifier::new(unit, options.reasoner.clone());
                (verifier.items(), verifier)
            });
            Some(((file, unit), surveyed))
        };
        let (mut units, mut verifiers, mut items) = (Vec::new(), Vec::new(), Vec::new());
        for (unit, surveyed) in files.par_iter().filter_map(survey).collect::<Vec<_>>() {
            match surveyed {
                Ok((own_items, verifier)) => {
                    units.push(unit);
                    verifiers.push(verifier);
                    items.push(own_items);
                }
                Err(panic) => collector.add_diagnostics([unit.0.resolve(&panic)]),
            }
        }
        let names = items.iter().zip(&verifiers).flat_map(|(items, verifier)| {
            let named = Vec::from_iter(items.iter().filter(|item| options.wants(&item.name)));
            // An inlined function is checked only in its callers.
            let is_wanted = move |item: &&reasoner::Item| {
                options.wants(&item.name) || named.iter().any(|it| verifier.is_inlined_into(it.id, item.id))
            };
            items.iter().filter(is_wanted).map(|item| &*item.name)
        });
        let names = options.shard.select(names);
        let mut jobs = Vec::new();
        for (unit, items) in items.iter().enumerate() {
            let selected = items.iter().filter(|item| names.contains(&*item.name));
            jobs.extend(selected.map(|item| Job { unit, item: item.clone() }));
        }
        Plan { units, verifiers, items, jobs, links: Links::default() }
    }

    /// The unit, and those that define what it only declares.
    pub fn with_its_definers(&self, unit: usize) -> impl Iterator<Item = usize> {
        let first = Part { unit, item: ItemId::Function(FunctionId(0)) };
        let links = self.links.definitions.range(first..).take_while(move |(client, _)| client.unit == unit);
        [unit].into_iter().chain(links.flat_map(|(_, definitions)| definitions).map(|it| it.unit))
    }

    /// The indices of the unit's jobs.
    pub fn jobs_of(&self, unit: usize) -> Range<usize> {
        self.jobs.partition_point(|job| job.unit < unit)..self.jobs.partition_point(|job| job.unit <= unit)
    }

    pub fn link(&mut self) {
        let verifiers = &mut self.verifiers;
        self.links = link(&self.units, |Symbol { unit, function }| verifiers[unit].is_called(function));
        // A definition that calls out of its own unit may call back into its client's.
        let escapes = |verifiers: &[Verifier], Part { unit, item }| matches!(item, ItemId::Function(id) if verifiers[unit].may_escape(id));
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (&client, definitions) in &self.links.definitions {
                if let ItemId::Function(id) = client.item
                    && !escapes(verifiers, client)
                    && definitions.iter().any(|definition| escapes(verifiers, *definition))
                {
                    verifiers[client.unit].let_escape(id);
                    has_changed = true;
                }
            }
        }
    }
}
