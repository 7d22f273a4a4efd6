//! The normal form of integers: products multiplied out, and each `sum` over a single monomial.

use sepal_specs::{Binder, Domain, Op, Sort, Term, Var};

use super::{Form, Rewriter, Rewritten, Stop};
use crate::laws;
use crate::symbols::{app, between, one, operands, sum, zero};

/// A sum is cut into at most this many pieces.
const MOST_PIECES: u32 = 8;

fn flattened<'t>(term: &'t Term, op: &Op) -> &'t [Term] {
    operands(term, op).unwrap_or(std::slice::from_ref(term))
}

fn product(factors: Vec<Term>) -> Rewritten {
    let is_plain = factors.iter().all(|factor| operands(factor, &Op::Add).is_none());
    if is_plain {
        return Ok(Term::app(Op::Mul, factors, Sort::Int));
    }
    laws::multiplied_out(&factors, &Sort::Int).ok_or(Stop::Stuck)
}

impl Rewriter<'_, '_> {
    /// With `bits`, the result is equal only modulo `2^bits`, which sums and products preserve.
    pub(super) fn polynomial(&mut self, term: &Term, bits: Option<u32>) -> Rewritten {
        self.remembering(term, Form::Polynomial(bits), |this| {
            let term = this.head(term)?;
            let Some((op, arguments)) = term.as_app() else { return Ok(term) };
            let mut parts =
                || arguments.iter().map(|part| this.polynomial(part, bits)).collect::<Rewritten<_>>();
            match (op, arguments) {
                (Op::Add, _) => Ok(Term::app(Op::Add, parts()?, Sort::Int)),
                (Op::Mul, _) => product(parts()?),
                (Op::Wrap(int), [value]) if bits.is_some_and(|bits| bits <= int.bits()) => {
                    this.polynomial(value, bits)
                }
                (Op::Wrap(int), [value]) => Ok(this.polynomial(value, Some(int.bits()))?.wrapped(*int)),
                (Op::Len, [seq]) => this.length(seq),
                (Op::Sum, [seq]) => this.total(seq, bits),
                _ => Ok(term),
            }
        })
    }

    /// The sum of a sequence, in pieces no longer than the other sums.
    fn total(&mut self, seq: &Term, bits: Option<u32>) -> Rewritten {
        let (mut start, mut left, mut pieces) = (zero(), self.length(seq)?, Vec::new());
        for _ in 1..MOST_PIECES {
            let mut cuts = self.case.cuts.clone().into_iter();
            let Some(cut) = cuts.find(|cut| self.holds(&between(&one(), cut, &left))) else { break };
            pieces.push(self.piece(seq, &start, &cut, bits)?);
            (start, left) = (start.plus(&cut), self.index(&left.minus(&cut))?);
        }
        if self.enclosing.is_empty() && !self.case.cuts.contains(&left) {
            self.case.cuts.push(left.clone());
        }
        pieces.push(self.piece(seq, &start, &left, bits)?);
        Ok(sum(pieces, &Sort::Int))
    }

    /// The sum of `count` elements from `start` on, all of which exist.
    fn piece(&mut self, seq: &Term, start: &Term, count: &Term, bits: Option<u32>) -> Rewritten {
        if self.holds(&count.equals(&zero())) {
            return Ok(zero());
        }
        if self.holds(&count.equals(&one())) {
            return self.polynomial(&seq.at(start), bits);
        }
        if self.counters.len() == self.enclosing.len() {
            let counter = self.fresh(Sort::Int);
            self.counters.push(counter);
        }
        let counter = self.counters[self.enclosing.len()].clone();
        let ranges = self.ranges().and(&between(&zero(), &counter.term(), count));
        self.enclosing.push((counter.clone(), ranges));
        let element = self.polynomial(&seq.at(&start.plus(&counter.term())), bits);
        self.enclosing.pop();
        let element = element?;
        let totals = flattened(&element, &Op::Add).iter().map(|it| monomial_total(it, &counter, count));
        Ok(sum(totals.collect::<Rewritten<Vec<_>>>()?, &Sort::Int))
    }
}

/// `Σ c * f(k) = c * Σ f(k)`, for `k` in `0..count`, where `count` is not negative.
fn monomial_total(monomial: &Term, counter: &Var, count: &Term) -> Rewritten {
    let (varying, mut fixed): (Vec<_>, Vec<_>) =
        flattened(monomial, &Op::Mul).iter().cloned().partition(|factor| factor.mentions(counter.id));
    fixed.push(if varying.is_empty() {
        count.clone()
    } else {
        let range = Domain::Range(zero(), count.clone());
        app(Op::Sum, &[&Term::bind(Binder::Collect, counter.clone(), range, product(varying)?)], Sort::Int)
    });
    product(fixed)
}
