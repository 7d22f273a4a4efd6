//! From the words of a compiler's command to what they say about one unit.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use sepal_frontend::Build;

use super::{Refusal, compiler, flags};
use crate::inputs;

/// Files of flags may name each other, also in a circle.
const MAX_FILES_OF_FLAGS: usize = 100;

/// Whether the command says that its files are C, whatever their names.
pub fn asks_for_c(words: &[String]) -> bool {
    words.iter().any(|word| word == "-xc") || words.windows(2).any(|pair| pair == ["-x", "c"])
}

pub fn read(words: Vec<String>, directory: &Path, file: &Path) -> Result<Build, Refusal> {
    if !file.extension().is_some_and(|it| it == "c" || it == "h") && !asks_for_c(&words) {
        return Err(Refusal::OtherLanguage);
    }
    let mut reader =
        Reader { build: Build { directory: directory.into(), ..Build::default() }, ..Reader::default() };
    let arguments = compiler::arguments(&words, directory)?;
    let program = words[..words.len() - arguments.len()].last().map_or("", String::as_str);
    reader.build.is_clang = compiler::is_clang(program);
    reader.build.flags.extend(compiler::standard(program));
    reader.words = with_files_of_flags(arguments, directory)?;
    reader.read_all()?;
    // The preprocessor gets these after the flags that are given directly.
    reader.words = std::mem::take(&mut reader.forwarded);
    reader.is_forwarded = true;
    reader.read_all()?;
    let Reader { mut build, operands, sysroot, .. } = reader;
    build.search.splice(..0, sysroot.map(|root| ("-isysroot", root)));
    Ok(Build { file: Some(spelling(file, &operands, directory)?), ..build })
}

/// Refuses a macro or a path of the build that a shell would have expanded in `command`.
pub fn check_is_literal(command: &str, build: &Build) -> Result<(), Refusal> {
    if !has_expansion(command) {
        return Ok(());
    }
    let folders = build.search.iter().map(|(_, folder)| folder);
    let paths =
        folders.chain(&build.includes).chain(&build.macro_files).map(|path| path.display().to_string());
    let mut values = build.flags.iter().cloned().chain(paths);
    let expanded = values.find(|value| value.contains(['$', '`']) || value.starts_with('~'));
    expanded.map_or(Ok(()), |value| Err(Refusal::Flag(value)))
}

fn has_expansion(command: &str) -> bool {
    let (mut characters, mut quote, mut previous) = (command.chars(), None, ' ');
    while let Some(character) = characters.next() {
        match (character, quote) {
            _ if quote == Some(character) => quote = None,
            (_, Some('\'')) => {}
            ('\\', _) => drop(characters.next()),
            ('"' | '\'', None) => quote = Some(character),
            ('$' | '`', _) => return true,
            ('~', None) if previous == ' ' => return true,
            _ => {}
        }
        previous = character;
    }
    false
}

/// Replaces each `@name` by the words in that file.
fn with_files_of_flags(words: &[String], directory: &Path) -> Result<VecDeque<String>, Refusal> {
    let (mut pending, mut done, mut files) =
        (Vec::from_iter(words.iter().rev().cloned()), VecDeque::new(), 0);
    while let Some(word) = pending.pop() {
        let Some(name) = word.strip_prefix('@') else {
            done.push_back(word);
            continue;
        };
        let fault = |reason: &str| Refusal::UnreadableFlags { name: name.into(), reason: reason.into() };
        files += 1;
        if files > MAX_FILES_OF_FLAGS {
            return Err(fault("files of flags are nested too deeply"));
        }
        let bytes = super::read(&directory.join(name)).map_err(|error| fault(&error.to_string()))?;
        let text = String::from_utf8(bytes).map_err(|_| fault("it is not UTF-8"))?;
        pending.extend(split(&text).into_iter().rev());
    }
    Ok(done)
}

/// By gcc's rules, which are not a shell's: `#` is a plain character, and `\` also works in single quotes.
fn split(text: &str) -> Vec<String> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    let mut characters = text.chars();
    while let Some(character) = characters.next() {
        match character {
            '\\' => word.get_or_insert_default().extend(characters.next()),
            _ if quote == Some(character) => quote = None,
            '"' | '\'' if quote.is_none() => (quote, word) = (Some(character), word.or(Some(String::new()))),
            _ if quote.is_none() && character.is_ascii_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(character),
        }
    }
    words.extend(word);
    words
}

/// How the command names the entry's file, which decides `__FILE__`, and where its headers are looked for.
fn spelling(file: &Path, operands: &[String], directory: &Path) -> Result<PathBuf, Refusal> {
    let place = |name: &Path| inputs::place(&directory.join(name));
    let (wanted, operands) = (place(file), operands.iter().map(Path::new));
    let same = operands.clone().find(|name| place(name) == wanted);
    let same = same.or_else(|| operands.clone().find(|name| place(name).1 == wanted.1));
    // Such as `$CFLAGS` or `&&`, which only a shell could make sense of.
    let is_for_a_shell = |name: &&Path| name.to_string_lossy().contains(['$', '`', '&', '|', ';']);
    if let Some(word) = operands.clone().filter(|name| Some(*name) != same).find(is_for_a_shell) {
        return Err(Refusal::Flag(word.display().to_string()));
    }
    match (same, operands.clone().find(|name| inputs::is_c(name))) {
        (None, Some(other)) if directory.join(file).exists() => {
            Err(Refusal::OtherFile(other.display().to_string()))
        }
        _ => Ok(same.unwrap_or(file).into()),
    }
}

#[derive(Default)]
struct Reader {
    words: VecDeque<String>,
    /// What `-Wp,`, `-Xpreprocessor` and `-Xclang` hand on.
    forwarded: VecDeque<String>,
    is_forwarded: bool,
    operands: Vec<String>,
    /// That of `--sysroot`, which yields to any `-isysroot`.
    sysroot: Option<PathBuf>,
    build: Build,
}

impl Reader {
    fn read_all(&mut self) -> Result<(), Refusal> {
        while let Some(word) = self.words.pop_front() {
            if !self.flag_with_value(&word)? {
                self.word(word)?;
            }
        }
        Ok(())
    }

    fn next_value(&mut self, flag: &str) -> Result<String, Refusal> {
        self.words.pop_front().ok_or_else(|| Refusal::NoValue(flag.into()))
    }

    /// Tells whether `word` starts a flag whose value matters.
    fn flag_with_value(&mut self, word: &str) -> Result<bool, Refusal> {
        let (name, joined) = word.split_once('=').map_or((word, None), |(name, value)| (name, Some(value)));
        let alias = flags::ALIASES.iter().find(|(alias, _)| *alias == name).map(|(_, flag)| (*flag, joined));
        let others = ["-D", "-U", "-include-pch", "-include", "-imacros", "-x", "-target", "-arch"];
        let mut plain = flags::SEARCH.into_iter().chain(others).filter_map(|flag| {
            Some((flag, Some(word.strip_prefix(flag)?).filter(|value| !value.is_empty())))
        });
        let Some((flag, joined)) = alias.or_else(|| plain.next()) else { return Ok(false) };
        let value = joined.map_or_else(|| self.next_value(word), |value| Ok(value.into()))?;
        let refusal = Refusal::Flag(if joined.is_some() { word.into() } else { format!("{word} {value}") });
        match flag {
            // Such as `-I-` and clang's `-isystem-after`, which are other flags.
            _ if value.is_empty() || value.starts_with(['-', '@']) => return Err(refusal),
            "-D" | "-U" | "-std=" => self.build.flags.push(format!("{flag}{value}")),
            "-isysroot" if name == "--sysroot" => self.sysroot = Some(value.into()),
            "-include" => self.build.includes.push(value.into()),
            "-imacros" => self.build.macro_files.push(value.into()),
            // The precompiled form of a header that is included too, as CMake does it, adds nothing.
            "-include-pch" if self.includes_source_of(&value) => {}
            "-x" if matches!(&*value, "c" | "c-header" | "none") => {}
            "-target" if compiler::is_modelled(&value) => {}
            "-include-pch" | "-x" | "-target" | "-arch" => return Err(refusal),
            _ => self.build.search.push((flag, value.into())),
        }
        Ok(true)
    }

    fn includes_source_of(&self, precompiled: &str) -> bool {
        let source = Path::new(precompiled).with_extension("");
        self.build.includes.contains(&source) || self.words.iter().any(|word| Path::new(word) == source)
    }

    fn word(&mut self, word: String) -> Result<(), Refusal> {
        let is_forwarder = word.starts_with("-Wp,") || word == "-Xpreprocessor" || word == "-Xclang";
        if self.is_forwarded && (is_forwarder || !word.starts_with('-')) {
            return Err(Refusal::Flag(word));
        }
        if let Some(list) = word.strip_prefix("-Wp,") {
            self.forwarded.extend(list.split(',').map(String::from));
        } else if is_forwarder {
            let value = self.next_value(&word)?;
            self.forwarded.push_back(value);
        } else if flags::HARMLESS_WITH_VALUE.contains(&&*word)
            || (self.is_forwarded && matches!(&*word, "-MD" | "-MMD"))
        {
            self.next_value(&word)?;
        } else if let Some((flag @ ("-fsanitize" | "-fno-sanitize"), list)) = word.split_once('=') {
            let visible = list.split(',').filter(|name| flags::is_visible_sanitizer(name));
            self.build.flags.extend(visible.map(|name| format!("{flag}={name}")));
        } else if let Some(meaning) = flags::meaning_of_specs(&word) {
            // The specs yield to any such flag of the command's.
            self.build.flags.insert(0, meaning.into());
        } else if let Some(flag) = flags::respelled(&word) {
            self.build.flags.push(flag);
        } else if flags::is_passed(&word) {
            self.build.flags.push(word);
        } else if word == "--" {
            self.operands.extend(self.words.drain(..));
        } else if !word.starts_with('-') {
            self.operands.push(word);
        } else if !flags::is_harmless(&word) {
            return Err(Refusal::Flag(word));
        }
        Ok(())
    }
}
