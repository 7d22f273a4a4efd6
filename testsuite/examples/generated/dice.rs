//! Random choices, of which a few take a risk: they may make the function wrong.

use fastrand::Rng;

pub struct Dice {
    pub rng: Rng,
    /// In how many choices of a hundred a risk is taken.
    risk: u32,
}

impl Dice {
    pub fn new(mut rng: Rng) -> Self {
        let risk = [0, 3, 6, 15][rng.usize(..4)];
        Self { rng, risk }
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.rng.usize(..options.len())].clone()
    }

    pub fn percent(&mut self, chance: u32) -> bool {
        self.rng.u32(..100) < chance
    }

    pub fn takes_risk(&mut self) -> bool {
        self.percent(self.risk)
    }

    /// 1 if a risk is taken, for being off by one.
    pub fn slip(&mut self) -> i64 {
        self.takes_risk().into()
    }
}
