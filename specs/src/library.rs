//! The annotated C that is read before every translation unit, in this order.

/// `option` and `Nullable`.
pub const PRELUDE: &str = include_str!("../lib/prelude.h");

/// Prototypes and contracts of the C library.
pub const LIBC: &str = include_str!("../lib/libc.h");
