//! Linear consequences of products. They settle most nonlinear goals without Z3's own procedure.

use sepal_specs::{Op, Sort, Term};

use super::{Round, Task};
use crate::laws;
use crate::symbols::{is_number, is_product, operands, same};

fn is_monomial(term: &Term) -> bool {
    is_product(term) && term.children().iter().all(|factor| operands(factor, &Op::Add).is_none())
}

fn degree(term: &Term) -> usize {
    match term.as_app() {
        Some((Op::Add, summands)) => summands.iter().map(degree).max().unwrap_or(0),
        Some((Op::Mul, factors)) => factors.iter().map(degree).sum(),
        _ => usize::from(!is_number(term)),
    }
}

fn has_factor(polynomial: &Term, factor: &Term) -> bool {
    match polynomial.as_app() {
        Some((Op::Add | Op::Mul, parts)) => parts.iter().any(|part| has_factor(part, factor)),
        _ => polynomial == factor,
    }
}

/// `-x == value` as `x == -value`.
fn without_sign(side: &Term, value: &Term) -> (Term, Term) {
    let sign = Term::number(-1, side.sort());
    match operands(side, &Op::Mul) {
        Some([first, ..]) if *first == sign => (sign.times(side), sign.times(value)),
        _ => (side.clone(), value.clone()),
    }
}

impl Round<'_, '_> {
    pub(super) fn note_equation(&mut self, sides: &[Term]) {
        let is_polynomial = |term: &Term| matches!(term.as_app(), Some((Op::Add | Op::Mul, _)));
        let is_name = |term: &Term| {
            !is_polynomial(term)
                && !is_number(term)
                && !matches!(term.as_app(), Some((Op::Div | Op::ToRat, _)))
        };
        for (name, mut value) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
            while let Some([condition, then, otherwise]) = operands(value, &Op::Ite)
                && let Some(holds) = self.value(condition).as_bool()
            {
                value = if holds { then } else { otherwise };
            }
            let (name, value) = &without_sign(name, value);
            let mut is_circular = has_factor(value, name);
            if *name.sort() == Sort::Rat || self.is_in_law && is_polynomial(value) {
                value.visit(&mut |part| is_circular |= part == name);
            }
            if is_circular {
                continue;
            }
            if *name.sort() == Sort::Rat
                && !self.is_in_law
                && is_name(name)
                && !is_name(value)
                && !is_number(value)
            {
                self.fractions.push((name.clone(), value.clone()));
            }
            let is_reduction = is_monomial(name)
                && *name.sort() == Sort::Int
                && !self.is_in_law
                && degree(value) <= degree(name);
            if is_reduction || !is_polynomial(name) && !is_number(name) && is_polynomial(value) {
                for monomial in self.monomials.clone() {
                    self.substitute(&monomial, name, value);
                }
                self.equations.push((name.clone(), value.clone()));
            }
        }
    }

    pub(super) fn clear_denominators(&mut self, comparison: &Term) {
        if let Some(law) = laws::cleared(comparison, &self.fractions) {
            self.add_law(&law);
        }
    }

    pub(super) fn note_product(&mut self, product: &Term) {
        self.has_product = true;
        if is_monomial(product) {
            for (name, value) in self.equations.clone() {
                self.substitute(product, &name, &value);
            }
            self.monomials.push(product.clone());
        }
    }

    /// Multiplies `name == value` by the monomial's other factors. The name may be a monomial too.
    fn substitute(&mut self, monomial: &Term, name: &Term, value: &Term) {
        let mut factors: Vec<_> = monomial.children().into_iter().cloned().collect();
        let mut taken = Vec::new();
        for wanted in operands(name, &Op::Mul).unwrap_or(std::slice::from_ref(name)) {
            let Some(at) = factors.iter().position(|factor| self.are_congruent(factor, wanted)) else {
                return;
            };
            taken.push(factors.remove(at));
        }
        if factors.is_empty() {
            return;
        }
        let factor = Term::app(Op::Mul, taken, monomial.sort().clone());
        factors.push(value.clone());
        let product = Term::app(Op::Mul, factors, monomial.sort().clone());
        self.schedule(1 + self.now / 2, Task::Law(factor.equals(value).implies(&same(monomial, &product))));
    }

    fn are_congruent(&mut self, left: &Term, right: &Term) -> bool {
        left == right
            || left.as_app().is_some()
                && self.value(left) == self.value(right)
                && self.values.signature(left, self.ground) == self.values.signature(right, self.ground)
    }

    pub(super) fn order_products(&mut self, this: &Term, that: &Term) {
        if !is_monomial(this) || !is_monomial(that) || *this.sort() != Sort::Int {
            return;
        }
        let factors = |monomial: &Term| monomial.children().into_iter().cloned().collect::<Vec<_>>();
        let (mut these, mut those, mut shared) = (factors(this), factors(that), Vec::new());
        these.retain(|factor| {
            let at = those.iter().position(|other| other == factor);
            shared.extend(at.map(|at| those.remove(at)));
            at.is_none()
        });
        if !shared.is_empty() && !these.is_empty() && !those.is_empty() {
            let [factor, left, right] = [shared, these, those].map(|it| Term::app(Op::Mul, it, Sort::Int));
            self.add_if_broken(&laws::product_order(&factor, &left, &right));
        }
    }
}
