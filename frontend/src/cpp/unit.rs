//! One translation unit, in gcc's order: predefined macros, `-imacros`, `-include`, and the source file.

use std::path::Path;
use std::sync::Arc;

use sepal_memmodel::source::Origin;

use super::confirm::TokenCheck;
use super::gcc::{Gcc, Toolchain};
use super::token::Kind;
use super::{Preprocessor, Stream};
use crate::Options;
use crate::error::{Result, unsupported};

impl Preprocessor<'_> {
    pub fn translation_unit(
        mut self,
        path: &Path,
        options: &Options,
        gcc: &Gcc,
        toolchain: Arc<Toolchain>,
    ) -> Result<(Stream, TokenCheck)> {
        (self.gcc, self.toolchain, self.overlays) =
            (gcc.clone(), toolchain.clone(), options.overlays.clone());
        let given = options.includes.iter().map(|file| (Path::new(".").join(gcc.build.spell(file)), file));
        let given = given.chain(options.include_dirs.iter().map(|dir| (gcc.build.spell(dir), dir)));
        let respelled = given.filter(|(spelled, given)| spelled != *given);
        self.respelled = respelled.map(|(spelled, given)| (spelled, given.clone())).collect();
        self.out.standard = toolchain.standard;
        self.out.has_common_objects = gcc.switch("common") == Some(true);
        self.out.has_const_strings = gcc.has_const_strings();
        self.define_dynamic_macros();
        self.read_text("<built-in>", &toolchain.macros, Origin::System)?;
        let main = self.read_main(path)?;
        for name in &gcc.build.macro_files {
            self.read_forced(name)?;
            if let Some((_, lost)) = self.out.annotations.first() {
                let error = unsupported(lost.span, "an annotation in a file that `-imacros` names");
                return Err(error.help("move it to a header that is included"));
            }
            self.out.tokens.clear();
            self.out.packing.clear();
        }
        for name in &gcc.build.includes {
            self.read_forced(name)?;
        }
        self.has_reached_main = true;
        self.open_files.push(main);
        self.drain()?;
        let check = TokenCheck::new(&self.out, self.inputs, self.gcc, toolchain.clone());
        self.out.shorten_predefined_doubles(&toolchain.macros);
        Ok((self.out, check))
    }

    fn read_forced(&mut self, name: &Path) -> Result<()> {
        let file = self.find_forced(name)?;
        self.enter(file);
        self.drain()
    }
}

impl Stream {
    /// gcc writes `DBL_MAX` and its kin as `((double)1.7e308L)`, which has the same value without the `L`.
    fn shorten_predefined_doubles(&mut self, macros: &str) {
        for index in 3..self.tokens.len() {
            if self.tokens[index].kind == Kind::Number
                && self.text(index - 2) == "double"
                && let literal = self.name(index)
                && let Some(shorter) = literal.strip_suffix('L')
                && (self.text(index - 3), self.text(index - 1)) == ("(", ")")
                && macros.lines().any(|line| {
                    line.starts_with("#define __DBL_") && line.ends_with(&format!("((double){literal})"))
                })
            {
                self.tokens[index].text = self.spellings.intern(shorter);
            }
        }
    }
}
