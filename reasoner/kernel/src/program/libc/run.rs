//! From an untyped pointer and a size in bytes to a run of typed objects.

use std::array::from_fn;

use super::*;

type Runs<'u, const N: usize, S> = Checked<'u, (Goal, [Run; N]), S>;

/// A run, and what it holds.
type Filled<'r> = (&'r Run, &'r Content);

/// `pointer[0..count]`, whose abstraction is a sequence.
pub(in crate::program) struct Run {
    pub element: CType,
    pub count: Term,
    way: Vec<Operator>,
}

impl Run {
    /// A single object may be a field, which no slice can name.
    pub fn is_single(&self) -> bool {
        self.count == Term::int(1)
    }

    fn ty(&self, content: &Content) -> Ty {
        Ty::cell(&self.element, content.clone()).wrapped_in(&self.way)
    }
}

impl<'u, S: Strategy<'u>> Executor<'_, 'u, S> {
    /// The runs that the first so many arguments point to, if the call's size is a whole number of their objects. The search
    /// picks the objects' types, and any that the memory is held with is right.
    pub fn runs<const N: usize>(&mut self, mut goal: Goal, call: &Call<'_, 'u>) -> Runs<'u, N, S> {
        let Call { arguments, values, .. } = call;
        let types: [_; N] = from_fn(|at| self.strategy.element_type(&goal, &arguments[at], &values[at]));
        let (records, bytes, mut runs) = (self.records(), &values[2], Vec::new());
        // A struct and its flexible array are no run of one type, so they are set as the bytes of their block.
        let is_all = |ty: &CType| records.size(ty).is_some_and(|size| Term::int(size) == *bytes);
        let is_run = |ty: &&CType| N > 1 || records.flexible_member(ty).is_none() || is_all(ty);
        for (at, ty) in types.iter().enumerate() {
            let element = ty.iter().chain(types.iter().flatten()).find(is_run).unwrap_or(&CType::BYTE);
            let (pointer, span) = (&values[at], arguments[at].span);
            let size = records.size(element).filter(|size| *size > 0 && !records.hides_elements(element));
            let what = || format!("`{}` on a `{}`", call.name, records.describe(element));
            let size = Term::int(size.ok_or_else(|| unsupported(span, &what()))?);
            // What owning the run shows need not be proved twice.
            let is_valid = Term::int(0).below(bytes).or(&self.is_in_object(&goal, pointer, true));
            goal = self.require(goal, &is_valid, call.needs(LibraryNeed::LiveEvenIfEmpty).0, span)?;
            let check = call.needs(LibraryNeed::WholeObjects(element.clone())).0;
            goal = self.require(goal, &bytes.modulo(&size).is_zero(), check, arguments[2].span)?;
            let (zero, one, count) = (Term::int(0), Term::int(1), bytes.over(&size));
            let count = if self.holds(&goal.facts, &count.equals(&one)) { one.clone() } else { count };
            let way = self.way(pointer, element, &zero, Some(&count).filter(|count| **count != one));
            runs.push(Run { element: element.clone(), count, way });
        }
        Ok((goal, runs.try_into().ok().expect("there is one for each type")))
    }

    /// Takes or reads a run. Gives its elements.
    pub fn obtain_run(&mut self, goal: Goal, of: Filled, how: (Access, Need), by: Duty<'u>) -> Values<'u, S> {
        let ((run, content), (access, need)) = (of, how);
        self.admit_type(&run.ty(content))?;
        let paths = self.obtain(goal, &run.ty(content), (access, need, Evidence::Current), by)?;
        Ok(map_paths(paths, |value| if run.is_single() { value.singleton() } else { value }))
    }

    /// Owns the run with these elements, or uninitialised without any.
    pub fn fill_run(&mut self, goal: Goal, (run, content): Filled, values: Option<Term>) -> Next<'u, S> {
        let atom = match values.filter(|_| *content != Content::Any) {
            Some(values) if run.is_single() => Atom { ty: run.ty(content), value: values.at(&Term::int(0)) },
            Some(value) => Atom { ty: run.ty(content), value },
            None => Atom::any(run.ty(&Content::Any), self.unit()),
        };
        self.gain(goal, vec![atom], Owned, true)
    }

    /// Values of which nothing is known.
    pub fn unknown_values(&self, run: &Run) -> Term {
        self.symbol("_", Sort::of(&run.element, self.records()).seq())
    }
}
