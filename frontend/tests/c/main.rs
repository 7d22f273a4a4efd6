//! The C half of the front end, through `load`.

mod annotations;
mod c23;
mod callbacks;
mod claims;
mod comments;
mod files;
mod layout;
mod limits;
mod lowering;
mod reading;
mod refusals;
mod support;
