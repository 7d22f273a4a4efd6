//! Instantiating evars (§8.4). A match only guesses: the equation is proved afterwards.

use sepal_kernel::{Operator, Scalar, Ty};
use sepal_specs::{Op, Sort, Subst, Term, Var};

use crate::Reasoner;

pub(super) fn mentions_any(term: &Term, evars: &[Var]) -> bool {
    !evars.is_empty() && term.free_vars().iter().any(|var| evars.iter().any(|evar| evar.id == var.id))
}

impl Reasoner<'_> {
    /// Binds those of `evars` that `pattern == value` evidently determines.
    pub(crate) fn unify(&self, pattern: &Term, value: &Term, evars: &[Var], found: &mut Subst) {
        if pattern.sort() != value.sort() || !mentions_any(pattern, evars) {
            return;
        }
        if let Some(var) = pattern.as_var() {
            if found.get(var.id).is_none() {
                found.bind(var, value.clone());
            }
            return;
        }
        let Some((op, parts)) = pattern.as_app() else { return };
        let mut each = |values: Vec<Term>| {
            parts.iter().zip(&values).for_each(|(part, value)| self.unify(part, value, evars, found))
        };
        let indices = 0..parts.len() as u32;
        match (op, value.as_app()) {
            (Op::Construct(constructor), _) => {
                each(indices.map(|index| self.specs().select(*constructor, index, value)).collect())
            }
            (Op::Record, _) => each(indices.map(|index| value.field(index)).collect()),
            (Op::SeqLit, _) => each(indices.map(|index| value.at(&Term::int(index))).collect()),
            (Op::Add | Op::Mul, _) => self.unify_linear(pattern, value, evars, found),
            (Op::Concat, _) => self.unify_concat(parts, value, evars, found),
            (Op::PtrAdd { .. }, Some((other, values @ [base, _]))) if op == other && *base == parts[0] => {
                each(values.to_vec())
            }
            (Op::PtrAdd { size, .. }, _) if !mentions_any(&parts[0], evars) => {
                self.unify(&parts[1], &value.distance(&parts[0], (*size).max(1)), evars, found);
            }
            (_, Some((other, values))) if op == other && parts.len() == values.len() => each(values.to_vec()),
            _ => {}
        }
    }

    /// `c * x + r == value` gives `x = (value - r) / c`.
    fn unify_linear(&self, pattern: &Term, value: &Term, evars: &[Var], found: &mut Subst) {
        let pattern = found.term(pattern);
        let mut open = pattern.free_vars();
        open.retain(|var| evars.iter().any(|evar| evar.id == var.id));
        let [var] = &open[..] else { return };
        if var.sort != *pattern.sort() || !matches!(var.sort, Sort::Int | Sort::Rat) {
            return;
        }
        let at = |number| pattern.with(var, &Term::number(number, &var.sort));
        found.bind(var, value.minus(&at(0)).over(&at(1).minus(&at(0))));
    }

    /// Works when at most one operand's length is unknown.
    fn unify_concat(&self, parts: &[Term], value: &Term, evars: &[Var], found: &mut Subst) {
        let lengths: Vec<_> = parts
            .iter()
            .map(|part| Some(part.length()).filter(|length| !mentions_any(length, evars)))
            .collect();
        if lengths.iter().filter(|length| length.is_none()).count() > 1 {
            return;
        }
        let rest = lengths.iter().flatten().fold(value.length(), |rest, length| rest.minus(length));
        let mut start = Term::int(0);
        for (part, length) in parts.iter().zip(&lengths) {
            let end = start.plus(length.as_ref().unwrap_or(&rest));
            self.unify(part, &value.slice(&start, &end), evars, found);
            start = end;
        }
    }

    /// Guesses the evars in a type from a held type of the same form. Also gives how many of their other
    /// terms differ.
    pub(crate) fn unify_types(&self, pattern: &Ty, held: &Ty, evars: &[Var]) -> Option<(usize, Subst)> {
        let held = match (pattern.fraction(), held.fraction()) {
            (Some(_), None) => {
                held.clone().under(Operator { scalar: Scalar::whole_share(), ..pattern.ops[0].clone() })
            }
            (None, Some(_)) => held.unshared(),
            _ => held.clone(),
        };
        let families = |ty: &Ty| ty.ops.iter().map(|op| op.family.clone()).collect::<Vec<_>>();
        let (patterns, values) = (pattern.terms(), held.terms());
        if families(pattern) != families(&held)
            || std::mem::discriminant(&pattern.leaf) != std::mem::discriminant(&held.leaf)
        {
            return None;
        }
        let (mut found, mut differences) = (Subst::default(), usize::from(patterns.len() != values.len()));
        for (pattern, value) in patterns.into_iter().zip(values) {
            self.unify(pattern, value, evars, &mut found);
            differences += usize::from(!mentions_any(pattern, evars) && pattern != value);
        }
        Some((differences, found))
    }
}
