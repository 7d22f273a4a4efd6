//! Linear consequences of products. They settle most nonlinear goals without Z3's own procedure.

use sepal_specs::{Op, Sort, Term};

use super::{Round, Task};
use crate::pure::laws;
use crate::pure::symbols::{is_number, is_product, operands, parts, same};

fn is_monomial(term: &Term) -> bool {
    is_product(term) && term.children().iter().all(|factor| operands(factor, &Op::Add).is_none())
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
            let mut is_circular = false;
            if is_polynomial(value) || *name.sort() == Sort::Rat {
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
            if !is_polynomial(name) && !is_number(name) && is_polynomial(value) {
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

    /// Multiplies `name == value` by the monomial's other factors.
    fn substitute(&mut self, monomial: &Term, name: &Term, value: &Term) {
        let mut factors: Vec<_> = monomial.children().into_iter().cloned().collect();
        let Some(at) = factors.iter().position(|factor| self.are_congruent(factor, name)) else { return };
        let factor = std::mem::replace(&mut factors[at], value.clone());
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
        let (these, those) = (parts(this), parts(that));
        for (mine, theirs) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (factor, left, right) = (&these[mine], &these[1 - mine], &those[1 - theirs]);
            if *factor == those[theirs] && left != right {
                self.add_if_broken(&laws::product_order(factor, left, right));
            }
        }
    }
}
