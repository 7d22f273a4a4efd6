//! An ad-hoc rule (§6.3) for the built-in `String`: a string ends at its first zero, wherever that is
//! in the memory that is held. Folding alone would find only one that fills a held slice exactly.

use sepal_memmodel::ctype::{CType, IntType};
use sepal_memmodel::source::Origin;
use sepal_specs::{Binder, Domain, RType, Sort, Term, TypeId};

use super::address::{Location, positions};
use super::extract::Extraction;
use super::{for_paths, map_paths};
use crate::Rule;
use crate::algebra::{Content, Leaf, Scalar, Ty};
use crate::context::{Attempt, Reasoner};
use crate::solver::Mode;
use crate::state::{State, parts};

const CHAR: CType = CType::Int(IntType::Char);

impl Reasoner<'_> {
    pub(crate) fn string_type(&self) -> Option<TypeId> {
        let mut types = self.specs().types.iter();
        let found = types.find(|(_, ty)| {
            &*ty.name == "String" && self.unit.sources[ty.span.file].origin == Origin::Builtin
        });
        found.map(|(id, _)| id)
    }

    pub(super) fn by_terminator(&mut self, state: &State, target: &Ty, mode: Mode) -> Option<Extraction> {
        let Leaf::Refines(RType::Named { id, .. }, start) = &target.leaf else { return None };
        if Some(*id) != self.string_type() {
            return None;
        }
        let up_to = |this: &Self, length: &Term| {
            let zero = Term::int(0);
            let way = this
                .locate(start, &CHAR)
                .range(&zero, length)
                .or(Location::opaque(start, &CHAR).range(&zero, length));
            Ty::cell(&CHAR, Content::Value).wrapped_in(&way.unwrap_or_default())
        };
        self.extents(state, start).into_iter().find_map(|extent| {
            let found = self.speculate(|this| {
                this.note(Rule::Fold, |unit| format!("`{}`", target.show(unit)));
                let state = this.oblige(state.clone(), &Term::int(0).below(&extent))?;
                for_paths(this.extract(state, &up_to(this, &extent), Mode::Peek)?, |state, text| {
                    let (state, length) = this.first_zero(state, &text, &extent)?;
                    let string = up_to(this, &length.plus(&Term::int(1))).scaled(target.fraction());
                    let paths = if mode == Mode::Peek {
                        vec![(state, text.clone())]
                    } else {
                        this.extract(state, &string, mode)?
                    };
                    Attempt::Ok(map_paths(paths, |_| text.slice(&Term::int(0), &length)))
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
                    if let super::address::Extent::Declared(length) = location.extent {
                        found.push(Term::int(length).minus(&location.index));
                    }
                    continue;
                }
                _ => continue,
            };
            if self.holds(&state.facts, &first.block().equals(&start.block())) {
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
        let (state, index) = (self.oblige(state, &occurs_before(extent))?, self.symbol("length", Sort::Int));
        Ok((state.assuming(Term::all([zero.at_most(&index), index.below(extent), is_first(&index)])), index))
    }
}
