//! Finding a target under another name: a root that is provably the same, or an element of an iterated `∗`.

use sepal_kernel::{
    Evidence, Family, Law, Leaf, Location, MALLOC_ALIGNMENT, Operator, Scalar, Ty, for_paths, parts,
    positions,
};
use sepal_memmodel::ctype::{CType, Field, FieldId, Records};
use sepal_prover::Facts;
use sepal_specs::{Op, RType, Sort, Subst, Term, work};

use super::extract::{Extraction, Quest};
use super::sources::serves;
use crate::{Mode, Reasoner, State, TyExt};

/// The same resource as some target, in other terms.
struct Alias {
    ty: Ty,
    /// The target is a slice of one, and this is its element.
    is_element: bool,
}

impl Reasoner<'_> {
    /// Looks for the target under each other name that the kernel would take for it.
    pub(super) fn at_other_root(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let evidence =
            if self.search.accessed.as_ref() == Some(target) { Evidence::Past } else { Evidence::Current };
        for Alias { ty, is_element } in self.aliases(state, target) {
            let point = target.container().filter(|_| is_element).map(|(_, op)| op.scalar.terms()[0].clone());
            let unit = point.map(|point| Law::Unit { container: 0, point });
            let named =
                unit.as_ref().and_then(|law| self.pieces(target, law)?.pop()).unwrap_or(target.clone());
            if !self.is_same_memory(state, &ty, &named, evidence) {
                continue;
            }
            let Some(found) = self.nearby(quest, &ty) else { continue };
            return Some(found.and_then(|paths| {
                for_paths(paths, |mut state, id| {
                    let id = match &unit {
                        Some(law) => {
                            state.by(|goal| self.kernel.join(goal, target, law, &[id], mode.access()))?
                        }
                        // What is written is next wanted under the same name.
                        None if mode == Mode::Take => self.restate(&mut state.goal, id, target).unwrap_or(id),
                        None => id,
                    };
                    Ok(vec![(state, id)])
                })
            }));
        }
        None
    }

    /// The target from the point of view of each other root that the state has.
    fn aliases(&mut self, state: &State, target: &Ty) -> Vec<Alias> {
        let mut roots: Vec<(Ty, Term)> = Vec::new();
        for part in parts(&state.heap) {
            let ty = part.held.atom.ty.unshared();
            let is_new = |other: &Ty| match (&ty.leaf, &other.leaf) {
                (Leaf::Freeable(pointer), Leaf::Freeable(other)) => pointer != other,
                _ => ty.root() != other.root(),
            };
            let is_alike = std::mem::discriminant(&ty.leaf) == std::mem::discriminant(&target.leaf);
            if is_alike && is_new(target) && roots.iter().all(|(other, _)| is_new(other)) {
                roots.push((ty, part.guard));
            }
        }
        let plain = target.unshared();
        let mut found = Vec::new();
        for (source, _) in roots {
            match (&source.leaf, &plain.leaf) {
                (Leaf::Freeable(held), Leaf::Freeable(wanted)) => {
                    let is_same = self.holds(state.facts(), &held.equals(wanted));
                    found.extend(is_same.then(|| Alias { ty: source.clone(), is_element: false }));
                }
                _ => found.extend(self.rebase(state, &source, &plain).unwrap_or_default()),
            }
        }
        // Under another name, what lies past the end of a declared array would pass for more of its elements.
        if !found.is_empty() && !self.holds(state.facts(), &self.declared_bounds(target)) {
            return Vec::new();
        }
        found.into_iter().map(|alias| Alias { ty: alias.ty.scaled(target.fraction()), ..alias }).collect()
    }

    /// The target as seen from the source's root. The end of one array may also be the start of the next.
    fn rebase(&mut self, state: &State, source: &Ty, target: &Ty) -> Option<Vec<Alias>> {
        let ((root, held), (pointer, wanted)) = (source.root()?, target.root()?);
        let records = self.records();
        let is_block = state.allocations().iter().any(|block| block.pointer == *root)
            && source.ops.get(1) == Some(&Operator::index(Term::int(0)));
        let root_align = if is_block { MALLOC_ALIGNMENT } else { records.alignment(held) };
        let mut inside = paths_to(held, wanted, records);
        // No pointer can lead to a member that a packed struct may leave misaligned.
        inside.retain(|(fields, _)| {
            let offset: u64 = fields.iter().map(|field| records.field(*field).offset).sum();
            [root_align, offset].iter().all(|it| it.is_multiple_of(records.alignment(wanted)))
        });
        let around = enclosing_objects(target, held, records);
        if (inside.is_empty() && around.is_empty())
            || !self.holds(state.facts(), &root.block().equals(&pointer.block()))
        {
            return None;
        }
        let mut found = Vec::new();
        for (fields, is_array) in inside {
            let Some(alias) = self.descend(state, source, &fields, is_array, target) else { continue };
            found.push(alias);
            if !is_array {
                break;
            }
        }
        if !found.is_empty() {
            return Some(found);
        }
        let (_, rest) =
            around.into_iter().find(|(address, _)| self.holds(state.facts(), &address.equals(root)))?;
        let ty = rest.wrapped_in(&Location::opaque(root, held).element(&Term::int(0))?);
        Some(vec![Alias { ty, is_element: false }])
    }

    /// The target, if its root is at `fields` of an element of the source's array, or in the array there.
    fn descend(
        &mut self,
        state: &State,
        source: &Ty,
        fields: &[FieldId],
        is_array: bool,
        target: &Ty,
    ) -> Option<Alias> {
        let ((root, held), (pointer, wanted), records) = (source.root()?, target.root()?, self.records());
        let size = records.size(wanted).filter(|size| *size > 0)?;
        let location = if fields.is_empty() && !is_array {
            self.shifted(state, Location::opaque(root, held), (root, pointer), size)?
        } else {
            let index = match &source.ops.get(1)?.scalar {
                Scalar::Point(index) => index.clone(),
                _ => pointer.distance(root, records.size(held).filter(|size| *size > 0)?),
            };
            let object = fields
                .iter()
                .fold(root.advanced(&index, held, records), |at, field| at.field_pointer(*field, records));
            if is_array {
                let array = fields.last().map_or(held, |field| &records.field(*field).ty);
                let first = object.decayed(array);
                let location = self.shifted(state, self.locate(&first, wanted), (&first, pointer), size)?;
                // A pointer into a neighbouring array is no pointer into this one.
                let CType::Array(_, length) = array else { return None };
                let is_below =
                    length.map_or(Term::bool(true), |length| location.index.at_most(&Term::int(length)));
                self.holds(state.facts(), &Term::int(0).at_most(&location.index).and(&is_below))
                    .then_some(location)?
            } else {
                self.holds(state.facts(), &object.equals(pointer)).then(|| self.locate(&object, wanted))?
            }
        };
        let (zero, rest) = (Term::int(0), target.suffix(2));
        let (ops, is_element) = match &target.ops.get(1)?.scalar {
            Scalar::Point(index) => (
                location.element(index).or_else(|| {
                    location.element(&zero).filter(|_| self.holds(state.facts(), &index.equals(&zero)))
                })?,
                false,
            ),
            Scalar::Interval(low, high) => match location.range(low, high) {
                Some(ops) => (ops, false),
                None => {
                    let is_first = low.equals(&zero).and(&high.equals(&Term::int(1)));
                    (location.element(&zero).filter(|_| self.holds(state.facts(), &is_first))?, true)
                }
            },
            _ => return None,
        };
        Some(Alias { ty: rest.wrapped_in(&ops), is_element })
    }

    /// The location of `pointer`, given that of `base`, if they are a whole number of elements apart.
    fn shifted(
        &mut self,
        state: &State,
        location: Location,
        (base, pointer): (&Term, &Term),
        size: u64,
    ) -> Option<Location> {
        if self.holds(state.facts(), &base.equals(pointer)) {
            return Some(location);
        }
        let is_aligned =
            pointer.offset().minus(&base.offset()).modulo(&Term::int(size)).equals(&Term::int(0));
        self.holds(state.facts(), &is_aligned)
            .then(|| Location { index: location.index.plus(&pointer.distance(base, size)), ..location })
    }

    /// Opens a list from its far end, if the target is at a pointer that the list ends with.
    pub(super) fn at_far_end(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let address = target.anchor()?;
        if self.search.is_cutting {
            return None;
        }
        for part in parts(&state.heap).iter().filter(|part| mode == Mode::Peek || part.access.is_owned()) {
            let ty = &part.held.atom.ty;
            let Leaf::Refines(RType::Named { id, types, arguments }, _) = &ty.leaf else { continue };
            // A singly linked segment has just its end, which it doesn't own.
            let pointers: Vec<_> =
                arguments.iter().filter(|argument| *argument.sort() == Sort::Ptr).collect();
            if pointers.len() < 2
                || ty.has_container()
                || !pointers.iter().any(|pointer| self.holds(state.facts(), &pointer.equals(address)))
            {
                continue;
            }
            let Some(law) = self.cut_law(*id, types) else { continue };
            let result = self.speculate(|this| {
                if part.is_inside {
                    return this.unfold_and_retry(state.clone(), part.owner, target, mode);
                }
                let cases = this.unfold_last(state.clone(), part.owner, &law)?;
                this.search.is_cutting = true;
                let result = this.retry_in(state.clone(), cases, target, mode);
                this.search.is_cutting = false;
                result
            });
            if result.is_ok() {
                return Some(result);
            }
        }
        None
    }

    /// SD and S1 on an iterated `∗` that has the target's root or subject at some point.
    pub(super) fn in_iteration(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let address = target.anchor()?;
        for part in parts(&state.heap) {
            let ty = part.held.atom.ty.unshared();
            let (Some(op @ Operator { family: Family::Each(var), .. }), Leaf::Refines(_, subject)) =
                (ty.ops.first(), &ty.leaf)
            else {
                continue;
            };
            let element = positions(&target.unshared().ops, self.records())
                .into_iter()
                .nth(1)
                .map(|position| position.pointer);
            let addresses =
                element.filter(|_| subject.as_app().is_some()).into_iter().chain([address.clone()]);
            let addresses: Vec<_> =
                addresses.flat_map(|address| other_names(state.facts(), address)).collect();
            let matched = addresses.iter().filter_map(|address| {
                let mut guess = Subst::default();
                self.unify(subject, address, std::slice::from_ref(var), &mut guess);
                guess.get(var.id).cloned()
            });
            let ends = match &op.scalar {
                Scalar::Interval(low, high) => vec![low.clone(), high.minus(&Term::int(1))],
                _ => Vec::new(),
            };
            let point = matched.chain(ends).collect::<Vec<_>>().into_iter().find(|point| {
                let is_it = Term::any(
                    addresses
                        .iter()
                        .filter(|address| address.sort() == subject.sort())
                        .map(|address| subject.with(var, point).equals(address)),
                );
                self.holds(state.facts(), &is_it)
                    && !self.holds(state.facts(), &op.scalar.contains(point).and(&part.guard).negated())
            });
            let Some(point) =
                point.filter(|_| serves(&part.held, mode) && (mode == Mode::Peek || part.access.is_owned()))
            else {
                continue;
            };
            let is_there = op.scalar.contains(&point);
            let result = if part.is_inside {
                self.speculate(|this| this.unfold_and_retry(state.clone(), part.owner, target, mode))
            } else if self.holds(state.facts(), &is_there) {
                let one = ty.suffix(1).under(op.with_scalar(op.scalar.unit_at(&point)));
                if self.search.opened.contains(&(part.owner, point.clone())) {
                    continue;
                }
                self.search.opened.push((part.owner, point));
                let result =
                    self.set_apart(state, part.owner, &one).map(|state| self.extract(state, target, mode));
                self.search.opened.pop();
                return result;
            } else {
                self.split(state.clone(), &is_there, target, mode)
            };
            if result.is_ok() {
                return Some(result);
            }
        }
        None
    }
}

/// The term, and those that the facts plainly equate with it, as a callee's `ensures result == e` does.
fn other_names(facts: &Facts, term: Term) -> Vec<Term> {
    const MOST: usize = 8;
    let mut names = vec![term];
    for fact in facts.iter() {
        if let Some((Op::Eq, [left, right])) = fact.as_app()
            && names.contains(left) != names.contains(right)
            && names.len() < MOST
        {
            names.push(if names.contains(left) { right } else { left }.clone());
        }
    }
    names
}

/// The field paths inside `outer` that lead to a `wanted`, or (if flagged) to an array of them.
fn paths_to(outer: &CType, wanted: &CType, records: &Records) -> Vec<(Vec<FieldId>, bool)> {
    const MOST: usize = 64;
    work::spend(work::STEPS_PER_VISIT);
    match outer {
        _ if outer == wanted => vec![(Vec::new(), false)],
        CType::Array(element, _) if **element == *wanted => vec![(Vec::new(), true)],
        CType::Record(record) => {
            let below = |(id, field): (FieldId, &Field)| {
                paths_to(&field.ty, wanted, records)
                    .into_iter()
                    .map(move |(path, is_array)| ([&[id], &path[..]].concat(), is_array))
            };
            records
                .fields(*record)
                .filter(|(_, field)| field.bits.is_none())
                .flat_map(below)
                .take(MOST)
                .collect()
        }
        _ => Vec::new(),
    }
}

/// The objects of type `held` that the target lies in: each one's address, and the target from there.
/// None is inside a union, since owning a member owns more than the member's own bytes.
fn enclosing_objects(target: &Ty, held: &CType, records: &Records) -> Vec<(Term, Ty)> {
    let mut ops = Vec::new();
    for op in &target.ops {
        match &op.scalar {
            Scalar::Path(fields) => ops.extend(fields.iter().map(|field| Operator::field(*field))),
            _ => ops.push(op.clone()),
        }
    }
    let is_plain = |op: &Operator| match &op.scalar {
        Scalar::Path(fields) => {
            fields.iter().all(|field| !records[field.record].is_union && records.field(*field).bits.is_none())
        }
        _ => !op.is_container(),
    };
    let plain = ops.iter().take_while(|op| is_plain(op)).count();
    let places = positions(&ops[..plain], records).into_iter().enumerate().skip(2);
    let rest = |depth: usize| Ty::from(target.leaf.clone()).wrapped_in(&ops[depth + 1..]);
    places.filter(|(_, place)| place.ty == *held).map(|(depth, place)| (place.pointer, rest(depth))).collect()
}
