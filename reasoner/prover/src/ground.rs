//! The solver's stack: closed terms, each asserted together with its laws.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sepal_specs::{Kind, Op, Sort, Term};

use super::definitions::{Definitions, Unfolding};
use super::laws;
use super::smt::{Answer, Builtin, Expr, Function, Limit, Reading, Smt, SmtSort};
use super::symbols::{Symbol, is_composite, is_product, parts};

/// How many calls one assertion unfolds, where a recursive one counts as several. The search does the rest.
const EAGER_UNFOLDINGS: u32 = 500;
const RECURSIVE_WEIGHT: u32 = 10;

/// How much a term needs besides the laws that are asserted with it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Content {
    Plain,
    /// It has wraps, products or the like, whose laws are deferred.
    Arithmetic,
    /// It has collections, calls or quantifiers.
    Structure,
}

pub struct Node {
    pub expr: Expr,
    pub content: Content,
    pub has_product: bool,
    silent: Vec<Term>,
    pub eager: Vec<Term>,
    pub unfolding: Option<Unfolding>,
}

enum Change {
    Introduced(Term),
    Asserted(Term),
}

pub struct Ground<'t> {
    pub smt: Smt,
    pub definitions: Definitions<'t>,
    sorts: FxHashMap<Sort, SmtSort>,
    functions: FxHashMap<(Op, Vec<SmtSort>, SmtSort), Function>,
    nodes: FxHashMap<Term, Rc<Node>>,
    /// The terms that the solver has been given, and how many checks were made before.
    live: FxHashMap<Term, u64>,
    asserted: FxHashSet<Term>,
    trail: Vec<Change>,
    scopes: Vec<usize>,
    checks: u64,
    /// Counts assertions, and never goes down.
    pub growth: usize,
}

impl<'t> Ground<'t> {
    pub fn new(smt: Smt, definitions: Definitions<'t>) -> Self {
        Self {
            smt,
            definitions,
            sorts: FxHashMap::default(),
            functions: FxHashMap::default(),
            nodes: FxHashMap::default(),
            live: FxHashMap::default(),
            asserted: FxHashSet::default(),
            trail: Vec::new(),
            scopes: Vec::new(),
            checks: 0,
            growth: 0,
        }
    }

    pub fn push(&mut self) {
        self.scopes.push(self.trail.len());
        self.smt.push();
    }

    pub fn pop(&mut self) {
        let Some(mark) = self.scopes.pop() else { return };
        for change in self.trail.drain(mark..) {
            match change {
                Change::Introduced(term) => drop(self.live.remove(&term)),
                Change::Asserted(term) => drop(self.asserted.remove(&term)),
            }
        }
        self.smt.pop();
    }

    pub fn check(&mut self, limit: Limit) -> Answer {
        self.checks += 1;
        self.smt.check(limit)
    }

    pub fn is_asserted(&self, formula: &Term) -> bool {
        formula.is_true() || self.asserted.contains(formula)
    }

    pub fn is_live(&self, term: &Term) -> bool {
        self.live.contains_key(term)
    }

    /// Oldest first.
    pub fn assertions(&self) -> impl Iterator<Item = &Term> {
        self.trail
            .iter()
            .filter_map(|change| if let Change::Asserted(term) = change { Some(term) } else { None })
    }

    pub fn assert(&mut self, formula: &Term) {
        let (mut pending, mut unfoldings) = (vec![formula.clone()], EAGER_UNFOLDINGS);
        while let Some(formula) = pending.pop() {
            if !self.is_asserted(&formula) {
                self.introduce(&formula, &mut pending, &mut unfoldings);
                let expr = self.node(&formula).expr;
                self.smt.assert(expr);
                self.growth += 1;
                self.asserted.insert(formula.clone());
                self.trail.push(Change::Asserted(formula));
            }
        }
    }

    /// Gives the solver a term without saying anything about it.
    pub fn mention(&mut self, term: &Term) {
        // A law about the term does as well, and comes with it anyway.
        if !self.is_live(term)
            && let Some(law) = self.node(term).eager.first()
        {
            self.assert(law);
        }
        if !self.is_live(term) {
            self.assert(&Symbol::Mention.apply(&[term], Sort::Bool));
        }
    }

    fn introduce(&mut self, term: &Term, pending: &mut Vec<Term>, unfoldings: &mut u32) {
        if self.is_live(term) {
            return;
        }
        for part in parts(term).iter() {
            self.introduce(part, pending, unfoldings);
        }
        self.live.insert(term.clone(), self.checks);
        self.trail.push(Change::Introduced(term.clone()));
        let node = self.node(term);
        pending.extend(node.silent.iter().chain(&node.eager).cloned());
        if let Some(unfolding) = node.unfolding.as_ref().filter(|unfolding| unfolding.is_decided)
            && let Some(left) =
                unfoldings.checked_sub(if unfolding.is_recursive { RECURSIVE_WEIGHT } else { 1 })
        {
            *unfoldings = left;
            pending.push(unfolding.law.clone());
        }
    }

    /// The term's value in the loaded model.
    pub fn read(&mut self, term: &Term) -> Reading {
        if self.live.get(term).is_none_or(|&born| born == self.checks) {
            return Reading::Open;
        }
        let expr = self.node(term).expr;
        self.smt.read(expr)
    }

    /// Formulas that make each live product a real one.
    pub fn true_products(&mut self) -> Vec<Expr> {
        let introduced = self.trail.iter().filter_map(|change| match change {
            Change::Introduced(term) if is_product(term) => Some(term.clone()),
            _ => None,
        });
        let products: Vec<_> = introduced.collect();
        let define = |product: &Term| {
            let factors: Vec<_> = parts(product).iter().map(|factor| self.node(factor).expr).collect();
            let sides = [self.node(product).expr, self.smt.formulas.builtin(Builtin::Mul, &factors)];
            self.smt.formulas.builtin(Builtin::Eq, &sides)
        };
        products.iter().map(define).collect()
    }

    pub fn node(&mut self, term: &Term) -> Rc<Node> {
        if let Some(node) = self.nodes.get(term) {
            return node.clone();
        }
        let parts: Vec<_> = parts(term).iter().map(|part| self.node(part)).collect();
        let expr = self.encode(term, &parts.iter().map(|part| part.expr).collect::<Vec<_>>());
        let laws::Laws { mut silent, eager } = laws::of(term, self.definitions.specs());
        silent.extend(self.definitions.range_facts(term));
        let content = parts.iter().map(|part| part.content).fold(own_content(term), Content::max);
        let has_product = is_product(term) || parts.iter().any(|part| part.has_product);
        let unfolding = self.definitions.unfold(term);
        let node = Rc::new(Node { expr, content, has_product, silent, eager, unfolding });
        self.nodes.insert(term.clone(), node.clone());
        node
    }

    fn encode(&mut self, term: &Term, operands: &[Expr]) -> Expr {
        let (sort, formulas) = (self.sort(term.sort()), &mut self.smt.formulas);
        let op = match term.kind() {
            Kind::Bool(value) => return formulas.truth(*value),
            Kind::Int(value) => return formulas.number(value.clone().into(), sort),
            Kind::Rat(value) => return formulas.number(value.clone(), sort),
            Kind::Var(_) | Kind::Bind(_) => return formulas.fresh_constant(sort),
            Kind::App(op, _) => op,
        };
        if let Some(builtin) = builtin(term) {
            return formulas.builtin(builtin, operands);
        }
        let key = (op.clone(), operands.iter().map(|operand| formulas.sort(*operand)).collect(), sort);
        let function = *self.functions.entry(key).or_insert_with(|| formulas.fresh_function());
        formulas.apply(function, operands, sort)
    }

    fn sort(&mut self, sort: &Sort) -> SmtSort {
        let fresh = SmtSort::Uninterpreted(self.sorts.len() as u32);
        match sort {
            Sort::Bool => SmtSort::Bool,
            Sort::Int => SmtSort::Int,
            Sort::Rat => SmtSort::Real,
            _ => *self.sorts.entry(sort.clone()).or_insert(fresh),
        }
    }
}

/// The solver's own operator for the term, if it has one.
pub fn builtin(term: &Term) -> Option<Builtin> {
    Some(match term.as_app()?.0 {
        Op::Not => Builtin::Not,
        Op::And => Builtin::And,
        Op::Or => Builtin::Or,
        Op::Implies => Builtin::Implies,
        Op::Ite => Builtin::Ite,
        Op::Eq => Builtin::Eq,
        Op::AllDifferent => Builtin::Distinct,
        Op::Lt => Builtin::Lt,
        Op::Le => Builtin::Le,
        Op::Add => Builtin::Add,
        Op::Mul if !is_product(term) => Builtin::Mul,
        Op::ToRat => Builtin::ToReal,
        _ => return None,
    })
}

fn own_content(term: &Term) -> Content {
    match term.kind() {
        Kind::Bind(_) => Content::Structure,
        Kind::App(op, arguments) => match op {
            Op::Eq | Op::AllDifferent if is_composite(arguments[0].sort()) => Content::Structure,
            Op::AllDifferent | Op::Wrap(_) | Op::BitAnd | Op::BitOr | Op::BitXor | Op::Shl | Op::Shr => {
                Content::Arithmetic
            }
            Op::Mul if is_product(term) => Content::Arithmetic,
            Op::Div | Op::Rem if arguments[1].as_int().is_none() => Content::Arithmetic,
            Op::Null
            | Op::Global(_)
            | Op::Function(_)
            | Op::PtrAdd { .. }
            | Op::FieldPtr { .. }
            | Op::Decay(_) => Content::Plain,
            Op::Div | Op::Rem | Op::Block | Op::Offset | Op::Float(_) | Op::Len | Op::Field(_) => {
                Content::Plain
            }
            _ if builtin(term).is_some() => Content::Plain,
            _ => Content::Structure,
        },
        _ => Content::Plain,
    }
}
