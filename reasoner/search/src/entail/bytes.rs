//! Memory through a character pointer: characters of another sign, and the bytes of integers.

use sepal_kernel::{Content, Extent, Leaf, Part, Scalar, Ty, for_paths, parts};
use sepal_memmodel::ctype::{CType, IntType};
use sepal_specs::{Op, Term};

use super::extract::{Extraction, Quest};
use crate::{Mode, Reasoner, Rule, ShowTy, State};

/// A target that is `root[low..high]`, or `root[low]` if it has no `high`.
struct Characters<'t> {
    root: &'t Term,
    int: IntType,
    content: &'t Content,
    low: &'t Term,
    high: Option<&'t Term>,
}

impl<'t> Characters<'t> {
    fn of(target: &'t Ty) -> Option<Self> {
        let Leaf::Cell(cell @ CType::Int(int), content @ (Content::Any | Content::Value)) = &target.leaf
        else {
            return None;
        };
        let (root, _) = target.root().filter(|(_, element)| *element == cell && cell.is_character())?;
        let (low, high) = match &target.ops.last()?.scalar {
            Scalar::Point(index) => (index, None),
            Scalar::Interval(low, high) => (low, Some(high)),
            _ => return None,
        };
        Some(Characters { root, int: *int, content, low, high })
    }
}

impl Reasoner<'_> {
    pub(super) fn as_characters(&mut self, quest: &mut Quest) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let wanted = Characters::of(target).filter(|_| !self.search.is_recasting)?;
        let mut tried = Vec::new();
        for part in parts(&state.heap) {
            let ty = &part.held.atom.ty;
            let (Leaf::Cell(cell @ CType::Int(int), _), Some((root, _))) = (&ty.leaf, ty.root()) else {
                continue;
            };
            let is_candidate = match cell.is_character() {
                true => {
                    *int != wanted.int
                        && !tried.contains(int)
                        && !self.is_better_retyped(state, &part, &wanted, mode)
                }
                false => mode == Mode::Peek && *wanted.content == Content::Value,
            };
            if !is_candidate || !self.holds(state.facts(), &root.block().equals(&wanted.root.block())) {
                continue;
            }
            tried.push(*int);
            let found = match cell.is_character() {
                true => self.with_other_sign(quest, &wanted, cell),
                false => self.as_bytes(state, &part, target),
            };
            if found.is_some() {
                self.note(Rule::AdHoc, |unit| format!("`{}` from `{}`", target.show(unit), ty.show(unit)));
                return found;
            }
        }
        None
    }

    /// The character type that the memory at `pointer` is held with, if that is not `wanted`.
    pub(crate) fn other_sign(&mut self, state: &State, pointer: &Term, wanted: IntType) -> Option<IntType> {
        let is_declared = |int: &IntType| self.locate(pointer, &CType::Int(*int)).extent != Extent::Unknown;
        if let Some(declared) = [IntType::Char, IntType::SChar, IntType::UChar].into_iter().find(is_declared)
        {
            return (declared != wanted).then_some(declared);
        }
        let mut held = parts(&state.heap);
        held.retain(|part| part.access.is_owned() && !is_blank_block(state, part));
        let signs = held.iter().filter_map(|part| match part.held.atom.ty.root()? {
            (root, cell @ CType::Int(int)) if cell.is_character() => Some((root, *int)),
            _ => None,
        });
        let (own, others): (Vec<_>, Vec<_>) = signs.partition(|(_, int)| *int == wanted);
        let mut is_here =
            |(root, _): &&(&Term, _)| self.holds(state.facts(), &root.block().equals(&pointer.block()));
        let (_, other) = others.iter().find(&mut is_here)?;
        own.iter().find(is_here).is_none().then_some(*other)
    }

    /// A heap block changes its type as a whole where that loses nothing, and so stays in one piece.
    fn is_better_retyped(&self, state: &State, part: &Part, wanted: &Characters, mode: Mode) -> bool {
        let is_freed = wanted.int == IntType::UChar && wanted.high.is_some() && is_in_block(state, part);
        let may_retype = part.access.is_owned() && self.search.retyped.is_empty() && mode == Mode::Take;
        may_retype && *wanted.content == Content::Any && (is_freed || is_blank_block(state, part))
    }

    /// The three character types own the same bytes, and differ only in how they read them.
    fn with_other_sign(&mut self, quest: &Quest, wanted: &Characters, held: &CType) -> Option<Extraction> {
        let (state, target, mode) = quest.demand();
        let way = self.way(wanted.root, held, wanted.low, wanted.high);
        let source = Ty::cell(held, wanted.content.clone()).wrapped_in(&way).scaled(target.fraction());
        self.search.is_recasting = true;
        let found = self.speculate(|this| {
            for_paths(this.extract(state.clone(), &source, mode)?, |mut state, id| {
                let id = state.by(|goal| this.kernel.recast(goal, id, target))?;
                Extraction::Ok(vec![(state, id)])
            })
        });
        self.search.is_recasting = false;
        found.ok().map(Ok)
    }

    /// The wanted bytes, if they all lie in a part that is an initialised integer or a run of them.
    fn as_bytes(&mut self, state: &State, part: &Part, target: &Ty) -> Option<Extraction> {
        let (is_inside, _) = self.bytes_of(&part.held.atom, target).ok()?;
        self.holds(state.facts(), &part.guard.and(&is_inside)).then_some(())?;
        let mut state = state.clone();
        if part.is_inside {
            return Some(self.unfold_and_retry(state, part.owner, target, Mode::Peek));
        }
        let view =
            state.by(|goal| self.look(goal, part.owner).and_then(|view| self.bytes(goal, view, target)));
        Some(view.map(|view| vec![(state, view)]))
    }
}

fn is_in_block(state: &State, part: &Part) -> bool {
    let root = part.held.atom.ty.root();
    root.is_some_and(|(root, _)| state.allocations().iter().any(|block| block.pointer == *root))
}

/// Whether it is memory of a heap block that holds nothing, or only zeros.
fn is_blank_block(state: &State, part: &Part) -> bool {
    let atom = &part.held.atom;
    let is_zeros = matches!(atom.value.as_app(), Some((Op::Repeat, [value, _])) if *value == Term::int(0));
    (atom.ty.leaf.is_any() || is_zeros) && is_in_block(state, part)
}
