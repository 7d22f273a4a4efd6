//! Showing terms and types with the names that the user would have for their symbols.

use std::collections::{BTreeMap, BTreeSet};

use num_traits::ToPrimitive;
use sepal_kernel::Ty;
use sepal_memmodel::source::Name;
use sepal_search::ShowTy;
use sepal_specs::{Binding, Kind, Op, Sort, Term, Unit, Var, VarId};

/// What stands for a value that the user has no name for.
const UNNAMED: &str = "_";

/// The id of `...`, which stands for a term that is too large to read.
const ELISION: VarId = VarId(u32::MAX - 1);

const LIMITS: [(&str, i128); 6] = [
    ("INT_MIN", i32::MIN as i128),
    ("INT_MAX", i32::MAX as i128),
    ("UINT_MAX", u32::MAX as i128),
    ("LONG_MIN", i64::MIN as i128),
    ("LONG_MAX", i64::MAX as i128),
    ("ULONG_MAX", u64::MAX as i128),
];

/// By default, a symbol that is given no name keeps the one that it was made with.
#[derive(Clone, Default)]
pub(crate) struct Naming {
    names: BTreeMap<VarId, Name>,
    taken: BTreeSet<Name>,
    hides_unnamed: bool,
    has_limit_macros: bool,
}

impl Naming {
    /// One that shows no name but those that it is given, and the unit's macros for the limits of types.
    pub fn strict(unit: &Unit) -> Naming {
        let has_limit_macros = includes(unit, "limits.h");
        Naming { hides_unnamed: true, has_limit_macros, ..Naming::default() }
    }

    /// The first name that a symbol is given is the one it keeps.
    pub fn suggest(&mut self, value: &Term, name: impl Into<Name>) {
        if let Some(var) = value.as_var() {
            self.names.entry(var.id).or_insert_with(|| name.into());
        }
    }

    /// Names a symbol that has no name. If the name is another's, this one is the `old` value of it.
    pub fn claim(&mut self, value: &Term, name: &str) {
        let Some(var) = value.as_var().filter(|var| self.get(var).is_none() && name != UNNAMED) else {
            return;
        };
        let older = (!name.starts_with("old(")).then(|| format!("old({name})").into());
        let mut choices = [Name::from(name)].into_iter().chain(older);
        if let Some(name) = choices.find(|name| self.taken.insert(name.clone())) {
            self.names.insert(var.id, name);
        }
    }

    /// Says that `name` means `value` now, so that no other symbol can claim it.
    pub fn define(&mut self, value: &Term, name: &str) {
        if self.taken.insert(name.into()) {
            self.suggest(value, name);
        }
    }

    /// Changes a name, as to put a cast on it.
    pub fn rename(&mut self, var: &Var, name: impl Into<Name>) {
        self.names.insert(var.id, name.into());
    }

    pub fn get(&self, var: &Var) -> Option<&Name> {
        self.names.get(&var.id)
    }

    /// Whether the user could write the term, with these names.
    pub fn can_say(&self, term: &Term, unit: &Unit) -> bool {
        let is_internal =
            |term: &Term| is_mapper(term, unit) || matches!(term.as_app(), Some((Op::Block, _)));
        is_readable(term)
            && !term.has(is_internal)
            && term.free_vars().iter().all(|var| self.get(var).is_some())
    }

    pub fn can_say_type(&self, ty: &Ty, unit: &Unit) -> bool {
        let point = VarId(unit.specs.var_limit);
        let mut naming = self.clone();
        naming.names.insert(point, UNNAMED.into());
        ty.terms().into_iter().all(|term| naming.can_say(term, unit))
    }

    /// `bound` are the variables of the quantifiers around the term.
    fn renamed(&self, term: &Term, bound: &mut Vec<VarId>) -> Term {
        let kind = match term.kind() {
            Kind::Var(var) if bound.contains(&var.id) => return term.clone(),
            Kind::Var(var) => match self.get(var) {
                Some(name) => return spelt(name.clone(), var.id, &var.sort),
                None if self.hides_unnamed => return spelt(UNNAMED.into(), var.id, &var.sort),
                None => return term.clone(),
            },
            Kind::App(op, arguments) => {
                let is_comparison = self.has_limit_macros && matches!(op, Op::Lt | Op::Le | Op::Eq);
                let argument = |argument| match is_comparison.then(|| by_limit(argument)).flatten() {
                    Some(limit) => limit,
                    None => self.renamed(argument, bound),
                };
                Kind::App(op.clone(), arguments.iter().map(argument).collect())
            }
            Kind::Bind(binding) => {
                let domain = binding.domain.map(|limit| self.renamed(limit, bound));
                bound.push(binding.var.id);
                let body = self.renamed(&binding.body, bound);
                bound.pop();
                Kind::Bind(Binding { domain, body, ..binding.clone() })
            }
            _ => return term.clone(),
        };
        Term::raw(kind, term.sort().clone())
    }

    /// Renaming takes time in proportion to the printed size, so a term too large to read becomes `...`.
    fn term_within(&self, term: &Term, mut bound: Vec<VarId>) -> Term {
        match is_readable(term) {
            true => self.renamed(term, &mut bound),
            false => spelt("...".into(), ELISION, term.sort()),
        }
    }

    pub fn term(&self, term: &Term) -> Term {
        self.term_within(term, Vec::new())
    }

    pub fn ty(&self, ty: &Ty) -> Ty {
        let points: Vec<_> = ty.points().map(|var| var.id).collect();
        ty.map_terms(&|term| self.term_within(term, points.clone()))
    }

    pub fn show(&self, term: &Term, unit: &Unit) -> String {
        unit.show(&self.term(term))
    }
}

/// Whether the unit reads a header of this name.
pub(crate) fn includes(unit: &Unit, header: &str) -> bool {
    unit.sources.iter().any(|(_, file)| file.path.ends_with(header))
}

fn spelt(name: Name, id: VarId, sort: &Sort) -> Term {
    Var { id, name, sort: sort.clone() }.term()
}

/// A number at or beside the limit of a type, in terms of its macro.
fn by_limit(term: &Term) -> Option<Term> {
    const NEAR: u128 = 1000;
    let value = term.as_int()?.to_i128()?;
    // Variables are told apart by their ids, so each macro has its own, above any real one.
    let mut limits = LIMITS.into_iter().zip((0..ELISION.0).rev());
    let ((name, limit), id) = limits.find(|((_, limit), _)| limit.abs_diff(value) <= NEAR)?;
    let parts = vec![spelt(name.into(), VarId(id), &Sort::Int), Term::int(value - limit)];
    Some(Term::raw(Kind::App(Op::Add, parts), Sort::Int))
}

/// Whether it is a call of a function that the reasoner made for a functor.
fn is_mapper(term: &Term, unit: &Unit) -> bool {
    matches!(term.as_app(), Some((Op::Call(id, _), _)) if unit.specs.functions.get(*id).is_none())
}

fn is_readable(term: &Term) -> bool {
    fn fits(term: &Term, budget: &mut u32) -> bool {
        *budget > 0 && {
            *budget -= 1;
            term.children().into_iter().all(|child| fits(child, budget))
        }
    }
    fits(term, &mut 400)
}

/// Whether it is the address of a string literal, which is named by the literal's text.
pub(crate) fn is_string_address(var: &Var) -> bool {
    var.name.starts_with('&') && var.name.ends_with('"')
}

pub(crate) fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

pub(crate) fn is_identifier(name: &str) -> bool {
    name != "_" && name.chars().all(is_word) && name.starts_with(|first: char| !first.is_numeric())
}
