//! The preprocessor against `gcc -E`, token for token.

use std::path::Path;
use std::process::Command;

use sepal_memmodel::source::Sources;

use super::{Preprocessor, Probe, Stream};
use crate::Options;

fn spellings(stream: &Stream) -> Vec<&str> {
    (0..stream.tokens.len()).map(|index| stream.text(index)).collect()
}

fn assert_agrees_with_gcc(path: &Path, defines: &[&str]) {
    let flags = defines.iter().map(|define| format!("-D{define}"));
    let output = Command::new("gcc").args(["-E", "-P", "-w"]).args(flags).arg(path).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let expected = String::from_utf8(output.stdout).unwrap();

    let (mut sources, mut warnings) = (Sources::default(), Vec::new());
    let theirs = Preprocessor::new(&mut sources, &mut warnings).builtin(&[("gcc", &expected)]).unwrap();
    let options =
        Options { defines: defines.iter().map(|&define| define.into()).collect(), ..Options::default() };
    let toolchain = Probe::start().finish().unwrap();
    let ours =
        Preprocessor::new(&mut sources, &mut warnings).translation_unit(path, &options, toolchain).unwrap();

    let (ours, theirs) = (spellings(&ours), spellings(&theirs));
    let agreed = ours.iter().zip(&theirs).take_while(|(ours, theirs)| ours == theirs).count();
    let near = |tokens: &[&str]| tokens[agreed.saturating_sub(8)..tokens.len().min(agreed + 8)].join(" ");
    assert_eq!(near(&ours), near(&theirs));
    assert!(agreed > 100);
}

fn input(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/c/inputs").join(name)
}

#[test]
fn system_headers() {
    for defines in [&[][..], &["_GNU_SOURCE"], &["_POSIX_C_SOURCE=200809L", "NDEBUG"]] {
        assert_agrees_with_gcc(&input("all_headers.c"), defines);
    }
}

#[test]
fn macros_and_conditions() {
    assert_agrees_with_gcc(&input("macros.c"), &["FLAG", "TWICE(x)=x x"]);
}
