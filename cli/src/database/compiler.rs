//! Tells from its name whether a database's compiler builds what Sepal models. It is never run.

use std::path::Path;

use super::Refusal;

/// Programs that run the rest of the command.
const LAUNCHERS: [&str; 8] = ["ccache", "sccache", "buildcache", "distcc", "icecc", "env", "nice", "time"];
const COMPILERS: [&str; 6] = ["cc", "gcc", "clang", "c89", "c99", "mpicc"];

/// Whether a target such as `x86_64-pc-linux-gnu` is x86-64 Linux with glibc.
pub fn is_modelled(target: &str) -> bool {
    let parts: Vec<_> = target.split('-').collect();
    matches!(
        parts[..],
        ["x86_64" | "amd64", "linux"]
            | ["x86_64" | "amd64", _, "linux"]
            | ["x86_64" | "amd64", .., "linux", "gnu"]
    )
}

/// The words of a command that follow its compiler.
pub fn arguments<'w>(words: &'w [String], directory: &Path) -> Result<&'w [String], Refusal> {
    let is_prefix = |word: &str| setting(word).map_or(LAUNCHERS.contains(&file_name(word)), is_harmless);
    let start = words.iter().position(|word| !is_prefix(word));
    let (compiler, rest) =
        words[start.ok_or(Refusal::Malformed)?..].split_first().ok_or(Refusal::Malformed)?;
    // `distcc -c a.c` runs `cc`.
    if compiler.starts_with('-') && start == Some(1) && matches!(file_name(&words[0]), "distcc" | "icecc") {
        return Ok(&words[1..]);
    }
    if setting(compiler).is_some()
        || !target(file_name(compiler)).is_some_and(|target| target.is_empty() || is_modelled(target))
    {
        return Err(Refusal::Compiler(compiler.clone()));
    }
    // A toolchain's `bin/cc` is often a link to `bin/aarch64-linux-gnu-gcc`.
    let real = directory.join(compiler).canonicalize().ok().filter(|_| compiler.contains('/'));
    let real = real.map(|path| path.display().to_string()).unwrap_or_default();
    match target(file_name(&real)) {
        Some(target) if !target.is_empty() && !is_modelled(target) => Err(Refusal::Compiler(real)),
        _ => Ok(rest),
    }
}

/// The name and the value of `NAME=VALUE`.
fn setting(word: &str) -> Option<(&str, &str)> {
    word.split_once('=').filter(|(name, _)| !name.contains('/'))
}

/// Only a cache's settings are, and of those none that chooses the program to run.
fn is_harmless((name, value): (&str, &str)) -> bool {
    match name {
        "CCACHE_COMPILER" | "CCACHE_CC" | "CCACHE_PATH" => false,
        "CCACHE_PREFIX" | "CCACHE_PREFIX_CPP" => LAUNCHERS.contains(&file_name(value)),
        _ => name.contains("CCACHE_"),
    }
}

/// The flag that the compiler's name stands for.
pub fn standard(compiler: &str) -> Option<String> {
    let name = file_name(compiler).split('-').find(|part| matches!(*part, "c89" | "c99"))?;
    Some(format!("-std={name}"))
}

pub fn is_clang(compiler: &str) -> bool {
    file_name(compiler).contains("clang")
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The `TARGET` of `TARGET-gcc-13`, which is empty for `gcc-13`. Absent if the name is no C compiler's.
fn target(name: &str) -> Option<&str> {
    // Debian's `c99` is a link to `c99-gcc`.
    if matches!(name, "c89-gcc" | "c99-gcc") {
        return Some("");
    }
    let unversioned = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.').trim_end_matches('-');
    [name, unversioned].into_iter().find_map(|name| {
        let (target, compiler) = name.rsplit_once('-').unwrap_or(("", name));
        COMPILERS.contains(&compiler).then_some(target)
    })
}
