//! Which verified items rest, directly or through others, on something that the run did not prove.

use std::collections::{BTreeMap, BTreeSet};

use sepal_explain::ItemId;

use crate::link::{Links, Part};
use crate::report::Unproved;
use crate::{Item, Status};

pub enum Verdict {
    /// The index of its item in the report, and its status in this unit.
    Reported(usize, Status),
    /// By `--function`.
    LeftOut(Unproved),
    /// It is no item, or another shard's.
    None,
}

/// Each part of a run, with what it rests on in its own unit.
#[derive(Default)]
pub struct Reliance(BTreeMap<Part, (Verdict, Vec<Part>)>);

impl Reliance {
    pub fn add(&mut self, part: Part, verdict: Verdict, grounds: Vec<ItemId>) {
        let grounds = grounds.into_iter().map(|item| Part { item, ..part });
        self.0.insert(part, (verdict, grounds.collect()));
    }

    pub fn contains(&self, part: Part) -> bool {
        self.0.contains_key(&part)
    }

    pub fn all_grounds(&self) -> Vec<Part> {
        self.0.values().flat_map(|(_, grounds)| grounds).copied().collect()
    }

    /// Fills in [`Item::rests_on`].
    pub fn report(&self, links: &Links, items: &mut [Item]) {
        let mut dependants = BTreeMap::<Part, Vec<Part>>::new();
        for (part, (_, grounds)) in self.0.iter().filter(|(_, (verdict, _))| !verdict.is_failure()) {
            for ground in grounds.iter().chain(links.definitions.get(part).into_iter().flatten()) {
                dependants.entry(*ground).or_default().push(*part);
            }
        }
        for (part, (verdict, _)) in &self.0 {
            let unproved = match verdict {
                &Verdict::Reported(index, status) if verdict.is_failure() => {
                    let Item { name, location, .. } = &items[index];
                    Unproved { name: name.clone(), location: location.clone(), status: Some(status) }
                }
                Verdict::LeftOut(unproved) => unproved.clone(),
                _ => continue,
            };
            for dependant in reached(*part, &dependants) {
                if let Verdict::Reported(index, _) = self.0[&dependant].0 {
                    items[index].rest_on(&unproved);
                }
            }
        }
    }
}

impl Verdict {
    fn is_failure(&self) -> bool {
        matches!(self, Verdict::Reported(_, Status::Failed | Status::Unsupported))
    }
}

impl Item {
    fn rest_on(&mut self, unproved: &Unproved) {
        let is_same = |it: &Unproved| {
            it.name == unproved.name && it.location.identity() == unproved.location.identity()
        };
        if self.status == Status::Verified && !self.rests_on.iter().any(is_same) {
            self.rests_on.push(unproved.clone());
        }
    }
}

/// By one edge or more.
fn reached(start: Part, edges: &BTreeMap<Part, Vec<Part>>) -> BTreeSet<Part> {
    let (mut found, mut pending) = (BTreeSet::new(), vec![start]);
    while let Some(part) = pending.pop() {
        pending.extend(edges.get(&part).into_iter().flatten().filter(|next| found.insert(**next)));
    }
    found
}
