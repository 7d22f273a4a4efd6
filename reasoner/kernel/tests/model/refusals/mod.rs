//! One test for each side condition: it alone stands in the way, and a near twin is accepted.

mod admission;
mod functors;
mod logic;
mod memory;
mod objects;
mod theorems;
mod types;

use sepal_kernel::{Refusal, Ruled};

#[track_caller]
fn refused<T>(result: Ruled<T>, refusal: Refusal) {
    assert_eq!(result.err(), Some(refusal));
}

#[track_caller]
fn unproved<T>(result: Ruled<T>) {
    let refusal = result.err();
    assert!(matches!(refusal, Some(Refusal::Unproved(_))), "{refusal:?}");
}

#[track_caller]
fn accepted<T>(result: Ruled<T>) -> T {
    result.unwrap_or_else(|refusal| panic!("refused: {refusal:?}"))
}
