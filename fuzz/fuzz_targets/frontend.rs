//! Any bytes as a C file: the preprocessor, the parser, the type checks and the lowering.

#![no_main]

libfuzzer_sys::fuzz_target!(|source: &[u8]| sepal_fuzz::load(source));
