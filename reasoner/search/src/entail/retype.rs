//! Storage that changes its type: a whole heap block, or a union. The old contents are lost, unless
//! they are all zero bytes.

use std::rc::Rc;

use sepal_kernel::{Allocation, Content, Held, Operator, Scalar, Ty, for_paths, parts};
use sepal_memmodel::ctype::CType;
use sepal_specs::Term;

use super::extract::{Extraction, Quest};
use crate::{Attempt, Mode, Paths, Reasoner, Rule, State};

impl Reasoner<'_> {
    /// The two common cases, which need no search: from `malloc`'s bytes, and back to `free`'s.
    pub(super) fn retype_fresh_block(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, _) = quest.demand();
        let (root, wanted) = target.root()?;
        let is_raw = |held: &Rc<Held>| held.atom.ty.root() == Some((root, &CType::BYTE));
        let is_common = if *wanted == CType::BYTE {
            target.leaf.is_any() && target.has_container()
        } else {
            state.heap.values().any(is_raw)
        };
        is_common.then(|| self.retype(quest))?
    }

    pub(super) fn retype(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let (root, wanted) = target.root().filter(|_| state.is_real())?;
        let evident = state.allocations().iter().find(|block| block.pointer == *root);
        let block = evident.or_else(|| {
            state
                .allocations()
                .iter()
                .find(|block| self.holds(state.facts(), &block.pointer.block().equals(&root.block())))
        })?;
        if self.search.retyped.contains(&block.pointer) {
            return None;
        }
        self.search.retyped.push(block.pointer.clone());
        let mut owned = parts(&state.heap);
        owned.retain(|part| part.access.is_owned());
        let mut roots: Vec<_> = owned.iter().filter_map(|part| part.held.atom.ty.root()).collect();
        // Comparing any other root with the block takes a query.
        roots.sort_by_key(|(address, _)| **address != block.pointer);
        let (mut tried, mut outcome) = (vec![wanted], None);
        for (address, held) in roots {
            if tried.contains(&held) || !self.holds(state.facts(), &address.equals(&block.pointer)) {
                continue;
            }
            tried.push(held);
            let retyped = self.tentatively(|this| this.change_type(state.clone(), block, held, wanted));
            let result =
                retyped.and_then(|paths| for_paths(paths, |state, ()| self.extract(state, target, mode)));
            if result.is_ok() || outcome.is_none() {
                outcome = Some(result);
            }
            if matches!(outcome, Some(Ok(_))) {
                break;
            }
        }
        self.search.retyped.pop();
        outcome
    }

    fn change_type(
        &mut self,
        state: State,
        block: &Allocation,
        from: &CType,
        to: &CType,
    ) -> Attempt<Paths<()>> {
        self.note(Rule::AdHoc, |unit| {
            let (records, pointer) = (&unit.program.records, unit.show(&block.pointer));
            format!(
                "the block at `{pointer}` holds `{}`, not `{}`",
                records.describe(to),
                records.describe(from)
            )
        });
        let (zeros, mut old) = (Term::int(0).repeated(&block.bytes), self.block_layout(&state, block, from));
        let (bytes, kernel) = (old[0].holding(Content::Value), self.kernel.clone());
        let may_be_zeroed = from.is_character() && state.heap.values().all(|held| held.atom.ty != old[0]);
        let found = may_be_zeroed
            .then(|| self.speculate(|this| this.extract(state.clone(), &bytes, Mode::Peek)).ok());
        let is_zero = |(state, id): &(State, _)| {
            kernel.holds(state.facts(), &state.atom(*id).atom.value.equals(&zeros))
        };
        if found.flatten().is_some_and(|paths| paths.iter().all(is_zero)) {
            old[0] = bytes;
        }
        for_paths(self.extract_all(state, &old, Mode::Take)?, |mut state, ids| {
            let atoms = state.by(|goal| kernel.retype(goal, block, [from, to], &ids))?;
            for (position, id) in atoms.into_iter().enumerate() {
                let ty = state.atom(id).atom.ty.clone();
                let is_left_over = position > 0 && ty.root().is_some_and(|(_, element)| element != to);
                if is_left_over && self.holds(state.facts(), &ty.is_zero()) {
                    state.by(|goal| kernel.vanish(goal, id))?;
                } else {
                    state.by(|goal| kernel.observe(goal, id))?;
                    self.hold(&mut state, id);
                }
            }
            Ok(vec![(state, ())])
        })
    }

    /// The target is in a union that holds another member, which is given up.
    pub(super) fn switch_member(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let records = self.records();
        let (depth, fields, position) =
            target.ops.iter().enumerate().find_map(|(depth, op)| match &op.scalar {
                Scalar::Path(fields) => {
                    Some((depth, fields, fields.iter().position(|field| records[field.record].is_union)?))
                }
                _ => None,
            })?;
        let mut ops = target.ops[..depth].to_vec();
        ops.extend(fields[..position].iter().map(|field| Operator::field(*field)));
        let union = Ty::cell(&CType::Record(fields[position].record), Content::Any).wrapped_in(&ops);
        if mode != Mode::Take || !target.leaf.is_any() || target.fraction().is_some() || union.has_container()
        {
            return None;
        }
        let paths = self.speculate(|this| this.extract(state.clone(), &union, Mode::Take)).ok()?;
        Some(for_paths(paths, |mut state, id| {
            self.hold(&mut state, id);
            self.extract(state, target, mode)
        }))
    }
}
