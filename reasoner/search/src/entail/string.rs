//! An ad-hoc rule (§6.3) for the built-in `String`: a string ends at its first zero, wherever that is
//! in the memory that is held. Folding alone would find only one that fills a held slice exactly.

use sepal_kernel::{Content, Extent, Leaf, Scalar, Ty, for_paths, parts, positions};
use sepal_memmodel::ctype::{CType, IntType};
use sepal_specs::{Binder, Domain, RType, Sort, Term};

use super::extract::{Extraction, Quest};
use crate::{Attempt, Mode, Reasoner, State};

const CHAR: CType = CType::Int(IntType::Char);

impl Reasoner<'_> {
    pub(super) fn by_terminator(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let Leaf::Refines(RType::Named { id, .. }, start) = &target.leaf else { return None };
        (Some(*id) == self.string_type()).then_some(())?;
        let (cases, mut names) = self.definition(target);
        // The one case starts with `s[0..?n]`.
        let count = cases.first()?.assertion.first()?.binds.iter().find(|var| var.sort == Sort::Int)?;
        self.extents(state, start).into_iter().find_map(|extent| {
            let found = self.speculate(|this| {
                let state = this.oblige(state.clone(), &Term::int(0).below(&extent))?;
                let all = Ty::cell(&CHAR, Content::Value).wrapped_in(&this.way(
                    start,
                    &CHAR,
                    &Term::int(0),
                    Some(&extent),
                ));
                for_paths(this.extract(state, &all, Mode::Peek)?, |state, view| {
                    let text = state.atom(view).atom.value.clone();
                    let (state, length) = this.first_zero(state, &text, &extent)?;
                    names.bind(count, length.plus(&Term::int(1)));
                    this.fold(state, target, 0, &names, mode)
                })
            });
            found.is_ok().then_some(found)
        })
    }

    /// The distances from `start` to the ends of the initialised characters that are held in its block.
    fn extents(&mut self, state: &State, start: &Term) -> Vec<Term> {
        const MOST: usize = 8;
        let mut found = Vec::new();
        for part in parts(&state.heap) {
            let ty = part.held.atom.ty.unshared();
            let Some(first) = positions(&ty.ops, self.records()).pop().map(|place| place.pointer) else {
                continue;
            };
            let size = match (&ty.leaf, ty.ops.last().map(|op| &op.scalar)) {
                // Raw zeros from `calloc` become characters when they are first read as such.
                (Leaf::Cell(CHAR | CType::BYTE, Content::Value), Some(Scalar::Interval(low, high))) => {
                    high.minus(low)
                }
                (Leaf::Cell(CHAR, Content::Value), _) => Term::int(1),
                // An array in a struct that is held whole.
                (Leaf::Cell(CType::Record(_), Content::Value), _) => {
                    let location = self.locate(start, &CHAR);
                    if let Extent::Declared(length) = location.extent {
                        found.push(Term::int(length).minus(&location.index));
                    }
                    continue;
                }
                _ => continue,
            };
            if self.holds(state.facts(), &first.block().equals(&start.block())) {
                found.push(first.distance(start, 1).plus(&size));
            }
        }
        let mut seen = std::collections::BTreeSet::new();
        found.into_iter().filter(|extent| seen.insert(extent.clone())).take(MOST).collect()
    }

    /// The index of the first zero in `text`, which has `extent` elements. There must be one.
    fn first_zero(&mut self, state: State, text: &Term, extent: &Term) -> Attempt<(State, Term)> {
        let (zero, key) = (Term::int(0), self.fresh("k", Sort::Int));
        let mut constants = (0u32..).map(Term::int).map_while(|index| {
            Some((text.at(&index).as_int()?.clone(), index.clone())).filter(|_| index.below(extent).is_true())
        });
        if let Some((_, index)) = constants.by_ref().take(1 << 16).find(|(value, _)| *value == 0.into()) {
            return Ok((state, index));
        }
        let is_zero = text.at(&key.term()).equals(&zero);
        let occurs_before = |end: &Term| {
            Term::bind(Binder::Exists, key.clone(), Domain::Range(zero.clone(), end.clone()), is_zero.clone())
        };
        let is_first = |index: &Term| {
            let range = Domain::Range(zero.clone(), index.clone());
            text.at(index).equals(&zero).and(&Term::bind(
                Binder::Forall,
                key.clone(),
                range,
                is_zero.negated(),
            ))
        };
        let last = extent.minus(&Term::int(1));
        if let Ok(state) = self.oblige(state.clone(), &is_first(&last)) {
            return Ok((state, last));
        }
        let mut state = self.oblige(state, &occurs_before(extent))?;
        let index = state.by(|goal| self.least(goal, "length", [&zero, extent], &key, &is_zero.negated()))?;
        Ok((self.oblige(state, &index.below(extent).and(&text.at(&index).equals(&zero)))?, index))
    }
}
