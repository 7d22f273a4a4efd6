//! Lengths and elements of the sequences that operators build. Each rule is for the usual case, in
//! which the indices are in range, and requires that.

use sepal_specs::{Binding, Domain, Kind, Linear, Op, Sort, Term};

use super::{Form, Rewriter, Rewritten, Stop};
use crate::symbols::{between, is_natural, is_number, one, operands, zero};
use crate::{Effort, laws};

impl Rewriter<'_, '_> {
    /// An equal term that is not a name for something, a choice, or a read of a built sequence.
    pub(super) fn head(&mut self, term: &Term) -> Rewritten {
        self.remembering(term, Form::Head, |this| {
            let next = match term.kind() {
                Kind::Var(var) => this.values.get(var).cloned(),
                Kind::App(Op::Call(..), _) => this.prover.definitions.plain_value(term),
                Kind::App(Op::Ite, parts) => Some(parts[if this.decide(&parts[0])? { 1 } else { 2 }].clone()),
                Kind::App(Op::Index, parts) if matches!(parts[0].sort(), Sort::Seq(_)) => {
                    let (seq, index) = (this.head(&parts[0])?, this.index(&parts[1])?);
                    if !laws::is_built(&seq) {
                        return Ok(seq.at(&index));
                    }
                    Some(this.element(&seq, &index)?)
                }
                _ => None,
            };
            next.map_or_else(|| Ok(term.clone()), |next| this.head(&next))
        })
    }

    fn element(&mut self, seq: &Term, index: &Term) -> Rewritten {
        let length = self.length(seq)?;
        self.require(&between(&zero(), index, &length))?;
        let (op, arguments) = match seq.kind() {
            Kind::Bind(Binding { var, domain: Domain::Range(low, _), body, .. }) => {
                return Ok(body.with(var, &low.plus(index)));
            }
            _ => seq.as_app().ok_or(Stop::Stuck)?,
        };
        match (op, arguments) {
            (Op::Slice, [source, low, _]) => Ok(source.at(&low.plus(index))),
            (Op::Repeat, [value, _]) => Ok(value.clone()),
            (Op::Rev, [source]) => Ok(source.at(&length.minus(&one()).minus(index))),
            (Op::Update, [older, written, value]) => {
                Ok(if self.decide(&index.equals(written))? { value.clone() } else { older.at(index) })
            }
            (Op::SeqLit, [earlier @ .., last]) => {
                for (at, element) in earlier.iter().enumerate() {
                    if self.decide(&index.equals(&Term::int(at)))? {
                        return Ok(element.clone());
                    }
                }
                Ok(last.clone())
            }
            (Op::Concat, [earlier @ .., last]) => {
                let mut rest = index.clone();
                for part in earlier {
                    let length = self.length(part)?;
                    if self.decide(&rest.below(&length))? {
                        return Ok(part.at(&rest));
                    }
                    rest = rest.minus(&length);
                }
                Ok(last.at(&rest))
            }
            _ => Err(Stop::Stuck),
        }
    }

    pub(super) fn length(&mut self, seq: &Term) -> Rewritten {
        self.remembering(seq, Form::Length, |this| {
            let seq = this.head(seq)?;
            let count = match (seq.kind(), seq.as_app()) {
                (Kind::Bind(Binding { domain: Domain::Range(low, high), .. }), _) => high.minus(low),
                (_, Some((Op::Repeat, [_, count]))) => count.clone(),
                (_, Some((Op::Slice, [source, low, high]))) => {
                    let (low, high, whole) = (this.index(low)?, this.index(high)?, this.length(source)?);
                    this.require(&is_natural(&low).and(&high.at_most(&whole)))?;
                    high.minus(&low)
                }
                _ if operands(&seq.length(), &Op::Len) == Some(std::slice::from_ref(&seq)) => {
                    return Ok(this.known_length(&seq.length()));
                }
                _ => seq.length(),
            };
            let count = this.index(&count)?;
            this.require(&is_natural(&count))?;
            Ok(count)
        })
    }

    /// A size that the facts give, in place of the length of something opaque.
    fn known_length(&mut self, length: &Term) -> Term {
        if !self.varies(length) {
            return self.representative(length);
        }
        let mut sizes = self.case.sizes.clone().into_iter().rev();
        sizes.find(|size| self.holds(&length.equals(size))).unwrap_or_else(|| length.clone())
    }

    /// An equal integer, written as all those are that provably differ from it by nothing.
    pub(super) fn index(&mut self, term: &Term) -> Rewritten {
        let whole = self.polynomial(term, None)?;
        let mut fixed = Linear::of(&whole);
        fixed.summands.retain(|(atom, _)| !self.varies(atom));
        let fixed = fixed.term(&Sort::Int);
        Ok(whole.minus(&fixed).plus(&self.representative(&fixed)))
    }

    fn varies(&self, term: &Term) -> bool {
        term.var_limit() > self.first_var && term.free_vars().iter().any(|var| var.id.0 >= self.first_var)
    }

    pub(super) fn representative(&mut self, size: &Term) -> Term {
        if let Some(known) = self.case.representatives.get(size) {
            return known.clone();
        }
        let mut sizes = self.case.sizes.clone().into_iter();
        let equal = sizes.find(|other| !is_number(size) && self.follows(&size.equals(other), Effort::Quick));
        if equal.is_none() && !self.case.sizes.contains(size) {
            self.case.sizes.push(size.clone());
        }
        let chosen = equal.unwrap_or_else(|| size.clone());
        self.case.representatives.insert(size.clone(), chosen.clone());
        chosen
    }
}
