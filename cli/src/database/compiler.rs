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
    let is_setting = |word: &str| word.split_once('=').is_some_and(|(name, _)| name.contains("CCACHE_"));
    let start = words.iter().position(|word| !LAUNCHERS.contains(&file_name(word)) && !is_setting(word));
    let (compiler, rest) =
        words[start.ok_or(Refusal::Malformed)?..].split_first().ok_or(Refusal::Malformed)?;
    // `distcc -c a.c` runs `cc`.
    if compiler.starts_with('-') && start == Some(1) && matches!(file_name(&words[0]), "distcc" | "icecc") {
        return Ok(&words[1..]);
    }
    if !target(file_name(compiler)).is_some_and(|target| target.is_empty() || is_modelled(target)) {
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

pub fn is_clang(compiler: &str) -> bool {
    file_name(compiler).contains("clang")
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The `TARGET` of `TARGET-gcc-13`, which is empty for `gcc-13`. Absent if the name is no C compiler's.
fn target(name: &str) -> Option<&str> {
    let unversioned = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.').trim_end_matches('-');
    [name, unversioned].into_iter().find_map(|name| {
        let (target, compiler) = name.rsplit_once('-').unwrap_or(("", name));
        COMPILERS.contains(&compiler).then_some(target)
    })
}
