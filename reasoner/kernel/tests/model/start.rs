//! Random goals, each with a state of which it holds.

use fastrand::Rng;
use sepal_kernel::{Access, Atom, Goal, Height, Held, Leaf, Ty};
use sepal_memmodel::ctype::CType;
use sepal_specs::eval::Value;
use sepal_specs::{Sort, Term};

use crate::bench::*;
use crate::meaning::Meaning;
use crate::model::{Model, Truth};
use crate::moves::Rule;
use crate::scene::{Names, Scene, pick};
use crate::scope::Scope;
use crate::walk::Walk;
use crate::world::{State, add};

/// A goal in the making, and a model of it.
pub struct Start<'w, 'b> {
    pub walk: &'w mut Walk<'b>,
    pub goal: Goal,
    pub model: Model,
}

impl<'w, 'b> Start<'w, 'b> {
    pub fn new(walk: &'w mut Walk<'b>) -> Self {
        let (k, scene, mut scope) = (walk.k, Scene::random(&mut walk.rng), Scope::default());
        (walk.names, walk.aims, walk.joins) = Default::default();
        for (name, value) in &scene.values {
            let sort = match value {
                Value::Int(_) => Sort::Int,
                Value::Rat(_) => Sort::Rat,
                _ => Sort::Ptr,
            };
            let var = k.fresh(*name, sort);
            scope.bind(&var, value.clone());
            walk.names.0.insert(name.to_string(), var.term());
        }
        let [a, h, l, n, r] = ["a", "h", "l", "n", "r"].map(|name| walk.names.get(name));
        let facts = [
            int(0).at_most(&n).and(&n.at_most(&int(4))),
            ratio(0, 1).below(&h).and(&h.below(&ratio(1, 1))),
            n.equals(&int(0)),
            int(0).below(&n),
            r.equals(&a),
            r.equals(&a.advanced(&int(1), &CType::INT, records())),
            l.differs(&Term::null()),
        ];
        let mut goal = k.goal(walk.rng.u32(..4) > 0);
        for fact in facts {
            if scope.value(&fact) == Some(Value::Bool(true)) && walk.rng.u32(..4) > 0 {
                k.suppose(&mut goal, fact);
            }
        }
        let state = State { world: scene.world, ledger: Default::default(), lent: Default::default() };
        Start { walk, goal, model: Model { state, scope, limit: None, facts: Default::default() } }
    }

    /// Adds an atom if it can hold beside the others. A number or zeros are sometimes written out.
    pub fn add(&mut self, ty: Ty, access: Access) -> Option<Atom> {
        let (k, mut state) = (self.walk.k, self.model.state.clone());
        let reading = self.walk.rng.choice(Meaning::new(&state.world).readings(&ty, &self.model.scope)?)?;
        match access {
            Access::Owned => add(&mut state.ledger, &reading.ledger),
            Access::Lent => state.lent.extend(reading.ledger.keys()),
        }
        (state.is_real() || !self.goal.is_real()).then_some(())?;
        let var = k.fresh("x", ty.sort(&UNIT));
        let value = match (&reading.value, &ty.leaf) {
            (Value::Int(size), Leaf::Freeable(_)) => Term::int(size.clone()),
            (Value::Seq(all), _) if *all == vec![Value::int(0); 8] => int(0).repeated(&int(8)),
            _ => var.term(),
        };
        let atom = Atom { ty, value };
        let held = Held { atom: atom.clone(), access, is_pure: false, height: Height::Unknown, cases: None };
        k.suppose_held(&mut self.goal, &held, access);
        self.model.scope.bind(&var, reading.value);
        self.model.state = state;
        Some(atom)
    }

    pub fn access(&mut self) -> Access {
        pick(&mut self.walk.rng, &[Access::Owned, Access::Owned, Access::Owned, Access::Lent])
    }

    pub fn add_some(&mut self, count: u32, make: impl Fn(&Names, &Bench, &mut Rng) -> Ty) {
        for _ in 0..count {
            let (ty, access) = (make(&self.walk.names, self.walk.k, &mut self.walk.rng), self.access());
            let share =
                Some(self.walk.names.share(&mut self.walk.rng)).filter(|_| self.walk.rng.u32(..4) == 0);
            self.add(ty.scaled(share.as_ref()), access);
        }
    }

    /// Checks that the goal holds of the state that was built with it.
    pub fn settle(&mut self) {
        let Truth::Holds(model) = self.model.extended_to(&self.goal) else {
            panic!("the first goal must hold")
        };
        self.model = model;
    }

    /// Follows the goal that has the model.
    pub fn step(&mut self, rule: Rule) -> Option<()> {
        let next = self.walk.step(rule, &self.goal, Some(&self.model))?;
        (self.goal, self.model) = next.into_iter().find_map(|(goal, model)| Some((goal, model?)))?;
        Some(())
    }
}
