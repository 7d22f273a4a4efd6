//! The refusals of C's steps: neither a wrong function nor a wrong answer from the search gives a proof.
//!
//! `twins` loads the C of a test, `liar` wraps the honest guide, and `lie` says what it can do wrong. The rest are tests.

mod answers;
mod eager;
mod liar;
mod lie;
mod loops;
mod obligations;
mod random;
mod theorems;
mod twins;
