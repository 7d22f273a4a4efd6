//! The kernel against the meaning that `docs/kernel.md` gives to atoms and goals.
//!
//! `world`, `scope`, `meaning`, `text`, `matching`, `unify` and `model` are that meaning, on the interpreter's memory.
//! `scene`, `start`, `claims`, `walk` and `moves` make random states, claims and steps. The rest are tests.

#![allow(clippy::print_stdout, reason = "the tallies are shown with `--nocapture`")]

mod bench;
mod claims;
mod evaluator;
mod hostile;
mod matching;
mod meaning;
mod model;
mod moves;
mod refusals;
mod rules;
mod scene;
mod scope;
mod start;
mod text;
mod unify;
mod walk;
mod world;

/// Set `SEPAL_MODEL_SEED` to try other states, claims and steps.
fn seed() -> u64 {
    std::env::var("SEPAL_MODEL_SEED").map_or(0, |seed| seed.parse::<u64>().unwrap() * 1000)
}
