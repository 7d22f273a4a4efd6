//! Turns formulas into clauses, bounds on sums, and terms.

use num_integer::Integer;
use num_traits::ToPrimitive;

use super::congruence::{Node, Role};
use super::sat::{Lit, Origin};
use super::simplex::Column;
use super::{Atom, Meaning, Scout, Stop};
use crate::smt::formula::Shape;
use crate::smt::{Builtin, Expr, Formulas, Function, SmtSort};

/// A longer `Distinct` is not worth its pairs.
const MOST_DISTINCT: usize = 24;
/// Numbers stay far enough from the ends of `i128` to be negated and rounded.
const LARGEST: i128 = 1 << 120;

/// A linear sum of variables.
#[derive(Clone, Default)]
pub struct Sum {
    pub terms: Vec<(Column, i128)>,
    pub constant: i128,
}

fn scaled_and_added(factor: i128, value: i128, addend: i128) -> Result<i128, Stop> {
    let result = factor.checked_mul(value).and_then(|product| product.checked_add(addend));
    result.filter(|it| (-LARGEST..LARGEST).contains(it)).ok_or(Stop::Unsupported)
}

impl Sum {
    fn add(&mut self, factor: i128, other: &Sum) -> Result<(), Stop> {
        for &(column, coefficient) in &other.terms {
            let at = self.terms.binary_search_by_key(&column, |(it, _)| *it).unwrap_or_else(|at| {
                self.terms.insert(at, (column, 0));
                at
            });
            self.terms[at].1 = scaled_and_added(factor, coefficient, self.terms[at].1)?;
        }
        self.constant = scaled_and_added(factor, other.constant, self.constant)?;
        Ok(())
    }
}

fn integer(formulas: &Formulas, expr: Expr) -> Result<i128, Stop> {
    match formulas.shape(expr) {
        Shape::Number(value) => value.numer().to_i128().ok_or(Stop::Unsupported),
        _ => Err(Stop::Unsupported),
    }
}

/// The operands of a connective that is a conjunction when it has this truth value, and theirs.
fn conjuncts(shape: &Shape, holds: bool) -> Option<impl Iterator<Item = (Expr, bool)>> {
    let Shape::Builtin(builtin, operands) = shape else { return None };
    let (first, rest) = match (builtin, holds) {
        (Builtin::Not, _) => (!holds, !holds),
        (Builtin::And, true) | (Builtin::Or, false) => (holds, holds),
        (Builtin::Implies, false) => (true, false),
        _ => return None,
    };
    Some(operands.iter().enumerate().map(move |(at, operand)| (*operand, if at == 0 { first } else { rest })))
}

impl Scout {
    /// Makes `formula`, a part of `assertion`, have this truth value.
    pub(super) fn require(
        &mut self,
        formulas: &Formulas,
        formula: Expr,
        holds: bool,
        assertion: Expr,
    ) -> Result<(), Stop> {
        if let Some(mut parts) = conjuncts(formulas.shape(formula), holds) {
            return parts.try_for_each(|(part, holds)| self.require(formulas, part, holds, assertion));
        }
        let mut clause = Vec::new();
        match conjuncts(formulas.shape(formula), !holds) {
            Some(parts) => {
                for (part, holds) in parts {
                    clause.push(self.formula(formulas, part)?.signed(!holds));
                }
            }
            None => clause.push(self.formula(formulas, formula)?.signed(holds)),
        }
        self.add_root(&clause, Origin::Assertion(self.assertions, assertion))
    }

    pub(super) fn add_root(&mut self, clause: &[Lit], origin: Origin) -> Result<(), Stop> {
        let added = self.sat.add_clause(clause, origin)?;
        self.roots.extend(added.filter(|_| clause.len() > 1));
        Ok(())
    }

    fn formula(&mut self, formulas: &Formulas, formula: Expr) -> Result<Lit, Stop> {
        if let Some(known) = self.formulas.get(&formula) {
            return Ok(*known);
        }
        let lit = match formulas.shape(formula) {
            Shape::Truth(value) => Lit::TRUE.signed(*value),
            Shape::Number(_) => return Err(Stop::Unsupported),
            Shape::Builtin(builtin, operands) => self.connective(formulas, *builtin, operands)?,
            Shape::Apply(function, arguments) => {
                let arguments = self.each_term(formulas, arguments)?;
                let lit = self.atom(Meaning::Free)?;
                self.atoms[lit.var()].node =
                    Some(self.node(Some(*function), arguments, Role::Formula(lit), Sum::default()));
                lit
            }
        };
        self.formulas.insert(formula, lit);
        Ok(lit)
    }

    fn connective(&mut self, formulas: &Formulas, builtin: Builtin, operands: &[Expr]) -> Result<Lit, Stop> {
        let mut of = |operand: &Expr| self.formula(formulas, *operand);
        let (meaning, holds) = match (builtin, operands) {
            (Builtin::Not, [operand]) => return Ok(!of(operand)?),
            (Builtin::And, _) => (Meaning::And(operands.iter().map(of).collect::<Result<_, _>>()?), true),
            (Builtin::Or, _) => {
                (Meaning::And(operands.iter().map(|it| Ok(!of(it)?)).collect::<Result<_, Stop>>()?), false)
            }
            (Builtin::Implies, [premise, conclusion]) => {
                (Meaning::And([of(premise)?, !of(conclusion)?].into()), false)
            }
            (Builtin::Ite, [condition, then, otherwise]) => {
                (Meaning::Ite([of(condition)?, of(then)?, of(otherwise)?]), true)
            }
            (Builtin::Eq, [left, right]) if formulas.sort(*left) == SmtSort::Bool => {
                (Meaning::Ite([of(left)?, of(right)?, !of(right)?]), true)
            }
            (Builtin::Eq, [left, right]) => {
                let (left, right) = (self.term(formulas, *left)?, self.term(formulas, *right)?);
                return self.equation(left, right);
            }
            (Builtin::Distinct, _) if operands.len() <= MOST_DISTINCT => {
                let nodes = self.each_term(formulas, operands)?;
                let pairs =
                    nodes.iter().enumerate().flat_map(|(at, a)| nodes[..at].iter().map(move |b| (*a, *b)));
                (
                    Meaning::And(pairs.map(|(a, b)| Ok(!self.equation(a, b)?)).collect::<Result<_, Stop>>()?),
                    true,
                )
            }
            (Builtin::Lt | Builtin::Le, [left, right]) => {
                let mut excess = Sum { terms: Vec::new(), constant: (builtin == Builtin::Lt).into() };
                self.add_to_sum(formulas, 1, *left, &mut excess)?;
                self.add_to_sum(formulas, -1, *right, &mut excess)?;
                return self.is_not_positive(excess);
            }
            _ => return Err(Stop::Unsupported),
        };
        Ok(self.atom(meaning)?.signed(holds))
    }

    /// A new variable, with the clauses that define it.
    fn atom(&mut self, meaning: Meaning) -> Result<Lit, Stop> {
        let (lit, first) = (self.sat.fresh(), self.sat.clause_count());
        let mut define = |clause: &[Lit]| self.sat.add_clause(clause, Origin::Valid).map(drop);
        let defined = match &meaning {
            Meaning::And(parts) => parts
                .iter()
                .try_for_each(|part| define(&[!lit, *part]))
                .and_then(|()| define(&parts.iter().map(|part| !*part).chain([lit]).collect::<Vec<_>>())),
            &Meaning::Ite([condition, then, otherwise]) => {
                [(condition, then), (!condition, otherwise)].into_iter().try_for_each(|(case, value)| {
                    define(&[!case, !lit, value]).and_then(|()| define(&[!case, lit, !value]))
                })
            }
            _ => Ok(()),
        };
        self.atoms.push(Atom { meaning, clauses: first..self.sat.clause_count(), node: None, sides: None });
        Ok(defined.map(|()| lit)?)
    }

    pub(super) fn equation(&mut self, left: Node, right: Node) -> Result<Lit, Stop> {
        let sides = (left.min(right), left.max(right));
        if let Some(known) = self.equations.get(&sides).or((left == right).then_some(&Lit::TRUE)) {
            return Ok(*known);
        }
        let lit = match (self.graph.role(left), self.graph.role(right)) {
            (Role::Formula(a), Role::Formula(b)) => self.atom(Meaning::Ite([a, b, !b]))?,
            (Role::Number, _) => {
                let (mut excess, mut lack) = (self.sums[left.index()].clone(), Sum::default());
                excess.add(-1, &self.sums[right.index()])?;
                lack.add(-1, &excess)?;
                let bounds = [self.is_not_positive(excess)?, self.is_not_positive(lack)?];
                self.atom(Meaning::And(bounds.into()))?
            }
            _ => {
                let lit = self.atom(Meaning::Same(left, right))?;
                self.graph.watch(lit, left, right);
                lit
            }
        };
        self.atoms[lit.var()].sides = Some(sides);
        self.equations.insert(sides, lit);
        Ok(lit)
    }

    fn is_not_positive(&mut self, Sum { mut terms, constant }: Sum) -> Result<Lit, Stop> {
        terms.retain(|(_, coefficient)| *coefficient != 0);
        let Some(&(first, leading)) = terms.first() else { return Ok(Lit::TRUE.signed(constant <= 0)) };
        let divisor =
            terms.iter().fold(0, |divisor, (_, it)| if divisor == 1 { 1 } else { it.gcd(&divisor) });
        let limit = (-constant).div_euclid(divisor);
        terms.iter_mut().for_each(|(_, it)| *it /= divisor * leading.signum());
        let column = match self.columns.get(&terms) {
            _ if terms.len() == 1 => first,
            Some(known) => *known,
            None => {
                let column = self.simplex.sum(&terms)?;
                self.columns.insert(terms, column);
                column
            }
        };
        if leading > 0 { self.at_most(column, limit) } else { Ok(!self.at_most(column, -limit - 1)?) }
    }

    pub(super) fn at_most(&mut self, column: Column, limit: i128) -> Result<Lit, Stop> {
        if let Some(known) = self.inequalities.get(&(column, limit)) {
            return Ok(*known);
        }
        let lit = self.atom(Meaning::AtMost(column, limit))?;
        self.limits.resize_with(self.limits.len().max(column + 1), Vec::new);
        self.limits[column].push((limit, lit));
        self.inequalities.insert((column, limit), lit);
        Ok(lit)
    }

    fn add_to_sum(
        &mut self,
        formulas: &Formulas,
        factor: i128,
        expr: Expr,
        sum: &mut Sum,
    ) -> Result<(), Stop> {
        match formulas.shape(expr) {
            _ if formulas.sort(expr) != SmtSort::Int => Err(Stop::Unsupported),
            Shape::Number(_) => {
                sum.add(factor, &Sum { terms: Vec::new(), constant: integer(formulas, expr)? })
            }
            Shape::Builtin(Builtin::Add, operands) => {
                operands.iter().try_for_each(|operand| self.add_to_sum(formulas, factor, *operand, sum))
            }
            Shape::Builtin(Builtin::Mul, operands) => {
                let &[coefficient, rest] = &operands[..] else { return Err(Stop::Unsupported) };
                self.add_to_sum(
                    formulas,
                    scaled_and_added(factor, integer(formulas, coefficient)?, 0)?,
                    rest,
                    sum,
                )
            }
            _ => {
                let node = self.term(formulas, expr)?;
                sum.add(factor, &self.sums[node.index()])
            }
        }
    }

    fn each_term(&mut self, formulas: &Formulas, exprs: &[Expr]) -> Result<Box<[Node]>, Stop> {
        exprs.iter().map(|expr| self.term(formulas, *expr)).collect()
    }

    fn term(&mut self, formulas: &Formulas, expr: Expr) -> Result<Node, Stop> {
        if let Some(known) = self.terms.get(&expr) {
            return Ok(*known);
        }
        let node = match (formulas.shape(expr), formulas.sort(expr)) {
            (_, SmtSort::Real) => return Err(Stop::Unsupported),
            (_, SmtSort::Bool) => {
                let formula = self.formula(formulas, expr)?;
                let lit = self.atom(Meaning::And([formula].into()))?;
                let node = self.node(None, Box::default(), Role::Formula(lit), Sum::default());
                self.atoms[lit.var()].node = Some(node);
                // As an argument, it must have a value.
                self.add_root(&[lit, !lit], Origin::Valid)?;
                node
            }
            (Shape::Apply(function, arguments), sort) => {
                let arguments = self.each_term(formulas, arguments)?;
                self.unknown(Some(*function), arguments, sort)
            }
            (Shape::Builtin(Builtin::Ite, operands), sort) => {
                let condition = self.formula(formulas, operands[0])?;
                let branches = self.each_term(formulas, &operands[1..])?;
                let node = self.unknown(None, Box::default(), sort);
                for (case, branch) in [condition, !condition].into_iter().zip(branches) {
                    let is_branch = self.equation(node, branch)?;
                    self.add_root(&[!case, is_branch], Origin::Valid)?;
                }
                node
            }
            _ => {
                let mut sum = Sum::default();
                self.add_to_sum(formulas, 1, expr, &mut sum)?;
                self.node(None, Box::default(), Role::Number, sum)
            }
        };
        self.terms.insert(expr, node);
        Ok(node)
    }

    fn unknown(&mut self, function: Option<Function>, arguments: Box<[Node]>, sort: SmtSort) -> Node {
        if sort != SmtSort::Int {
            return self.node(function, arguments, Role::Other, Sum::default());
        }
        // Numbers start out different, so that few are equal by accident.
        let start =
            (self.simplex.column_count() as u32).wrapping_add(self.seed).wrapping_mul(2_654_435_761) % 9973;
        let column = self.simplex.variable(i128::from(start) + 2);
        self.node(function, arguments, Role::Number, Sum { terms: vec![(column, 1)], constant: 0 })
    }

    fn node(&mut self, function: Option<Function>, arguments: Box<[Node]>, role: Role, sum: Sum) -> Node {
        self.sums.push(sum);
        self.graph.add(function, arguments, role)
    }
}
