//! A place inside an atom, and its value inside the atom's.

use crate::prelude::*;

/// One step from an abstraction to a part of it.
enum Pick {
    Field(u32),
    Element(Term),
    Range(Term, Term),
}

impl Pick {
    fn of(&self, whole: &Term) -> Term {
        match self {
            Pick::Field(position) => whole.field(*position),
            Pick::Element(index) => whole.at_within(index),
            Pick::Range(low, high) => whole.slice(low, high),
        }
    }
}

impl Kernel<'_> {
    /// The condition under which initialised memory lies inside `whole`, and the way to its value.
    fn focus(&self, whole: &Ty, part: &Ty) -> Option<(Term, Vec<Pick>)> {
        let (mut steps, mut leaf, wanted) = (whole.steps(), whole.leaf.clone(), part.steps());
        let (mut conditions, mut picks) = (Vec::new(), Vec::new());
        for (step, rest) in wanted.iter().zip(1..).map(|(step, next)| (step, &wanted[next..])) {
            if let ([], Scalar::Path(fields)) = (&steps[..], &step.scalar) {
                let position = leaf.fields(self.records())?.iter().position(|field| *field == fields[0])?;
                let component = leaf.component(position, fields[0], self.records());
                picks.push(Pick::Field(position as u32));
                (steps, leaf) = (component.steps(), component.leaf);
            }
            let own = (!steps.is_empty()).then(|| steps.remove(0))?;
            if own.family == step.family && !own.is_container() {
                conditions.push(own.scalar.equals(&step.scalar));
                continue;
            }
            let (from, to) = step.indices().filter(|_| !step.is_container() || steps == rest)?;
            let (low, high) = own.indices().filter(|_| own.is_container())?;
            conditions.extend([low.at_most(from), to.at_most(&high)]);
            if step.is_container() {
                picks.extend((own != *step).then(|| Pick::Range(from.minus(low), to.minus(low))));
                steps.clear();
                break;
            }
            picks.push(Pick::Element(from.minus(low)));
        }
        let is_plain = steps.is_empty() && leaf == part.leaf && matches!(leaf, Leaf::Cell(_, Content::Value));
        is_plain.then(|| (Term::all(conditions), picks))
    }

    /// The condition under which `part` lies inside the atom, and its value there.
    pub(crate) fn part_of(&self, whole: &Atom, part: &Ty) -> Option<(Term, Term)> {
        let (is_inside, picks) = self.focus(&whole.ty, part)?;
        Some((is_inside, picks.iter().fold(whole.value.clone(), |value, pick| pick.of(&value))))
    }

    /// The condition under which `part` lies inside the atom, and the atom's abstraction with `new` there.
    pub fn with_part(&self, whole: &Atom, part: &Ty, new: &Term) -> Option<(Term, Term)> {
        fn replaced(whole: &Term, picks: &[Pick], new: &Term) -> Option<Term> {
            let Some((pick, rest)) = picks.split_first() else { return Some(new.clone()) };
            let inner = replaced(&pick.of(whole), rest, new)?;
            match pick {
                Pick::Field(position) => Some(whole.with_field(*position, &inner)),
                Pick::Element(index) => Some(whole.updated(index, &inner)),
                Pick::Range(..) => None,
            }
        }
        let (is_inside, picks) = self.focus(&whole.ty, part)?;
        Some((is_inside, replaced(&whole.value, &picks, new)?))
    }
}
