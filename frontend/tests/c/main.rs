//! The C half of the front end, through `load`.

mod annotations;
mod callbacks;
mod comments;
mod files;
mod layout;
mod limits;
mod lowering;
mod refusals;
mod support;
