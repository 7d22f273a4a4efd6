//! Putting a list back together after a `T **` cursor has walked into it.

use sepal_kernel::{Content, Leaf, Ty, for_paths};
use sepal_specs::{Property, RType, Term};

use crate::{Attempt, Mode, Paths, Reasoner, Rule, ShowTy, State, TyExt};

impl Reasoner<'_> {
    /// Before the list `target` is folded: if a path of links starts in its first node, makes that path
    /// and the list at its end into the node's tail.
    pub(super) fn reattach(&mut self, state: &State, target: &Ty) -> Option<Paths<()>> {
        let Leaf::Refines(list @ RType::Named { id, .. }, node) = &target.leaf else { return None };
        if !state.is_real() || !target.ops.is_empty() {
            return None;
        }
        let link = &self.specs().types[*id].subject_type;
        let holding_list = |this: &Self, address: &Term| {
            Ty::cell(link, Content::Refined(list.clone())).wrapped_in(&this.object(address, link))
        };
        for (_, held) in state.held() {
            let links = &held.atom.ty;
            let Leaf::Refines(path @ RType::Named { arguments, .. }, start) = &links.leaf else { continue };
            let [end] = &arguments[..] else { continue };
            let is_candidate = links.ops.is_empty()
                && held.access.is_owned()
                && start != node
                && start.sort() == node.sort();
            if !is_candidate {
                continue;
            }
            let tail = holding_list(self, start);
            if tail.anchor() != Some(node) || !self.is_recursive(links) {
                continue;
            }
            let Some(law) = self.cursor_law(path, list) else { continue };
            let parts = [links.clone(), holding_list(self, end)];
            let joined = self.speculate(|this| {
                this.note(Rule::Template(Property::Dist), |unit| {
                    format!("`{}` as `{}`, by induction", links.show(unit), tail.show(unit))
                });
                for_paths(this.extract_all(state.clone(), &parts, Mode::Take)?, |mut state, ids| {
                    let whole = this.by_plain_law(&mut state, &law, &ids, &[], Mode::Take)?;
                    this.hold(&mut state, whole[0]);
                    Attempt::Ok(vec![(state, ())])
                })
            });
            if joined.is_ok() {
                return joined.ok();
            }
        }
        None
    }
}
