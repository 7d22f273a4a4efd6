//! The preprocessor against `gcc -E`, token for token.

use std::path::Path;

use sepal_memmodel::source::Sources;

use super::{Gcc, Preprocessor, Probe};
use crate::{Build, Options};

fn assert_agrees_with_gcc(path: &Path, flags: &[&str]) {
    let build = Build { flags: flags.iter().map(|&flag| flag.into()).collect(), ..Build::default() };
    let options = Options { build, ..Options::default() };
    let gcc = Gcc::new(path, &options);
    let toolchain = Probe::start(&gcc).and_then(Probe::finish).unwrap();
    let (mut sources, mut warnings) = (Sources::default(), Vec::new());
    let preprocessor = Preprocessor::new(&mut sources, &mut warnings);
    let (stream, check) = preprocessor.translation_unit(path, &options, &gcc, toolchain).unwrap();
    assert_eq!(check.run(), Ok(()), "{flags:?}");
    assert!(stream.tokens.len() > 100);
}

fn input(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/c/inputs").join(name)
}

#[test]
fn system_headers() {
    for flags in [
        &[][..],
        &["-D_GNU_SOURCE", "-O2", "-D_FORTIFY_SOURCE=2"],
        &["-D_POSIX_C_SOURCE=200809L", "-DNDEBUG", "-std=c99"],
        &["-std=gnu23"],
    ] {
        assert_agrees_with_gcc(&input("all_headers.c"), flags);
    }
}

#[test]
fn macros_and_conditions() {
    assert_agrees_with_gcc(&input("macros.c"), &["-DFLAG", "-DTWICE(x)=x x"]);
}
