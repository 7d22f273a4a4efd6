//! Which bodies are inline definitions, and so give the program no function to link to.

use sepal_memmodel::ir::FunctionId;

use crate::lower::Lowerer;
use crate::lower::declarator::Declared;
use crate::lower::specifiers::Storage;

/// How a function is declared at file level.
#[derive(Default)]
pub(super) struct Declarations {
    /// Some declaration says `inline` without `extern`.
    has_plain_inline: bool,
    /// Some declaration says `extern`, or lacks `inline`.
    has_other: bool,
    is_defined_inline: bool,
}

impl Declarations {
    /// gnu89 gives `extern` the opposite effect to C99's.
    fn are_only_inline(&self, is_gnu89: bool) -> bool {
        self.is_defined_inline && !if is_gnu89 { self.has_plain_inline } else { self.has_other }
    }
}

impl Lowerer {
    pub(super) fn note_inlining(&mut self, id: FunctionId, declared: &Declared) {
        if self.frame.is_none() {
            let declarations = self.linkage.inlining.entry(id).or_default();
            let is_plain_inline = declared.attributes.is_inline && declared.storage != Storage::Extern;
            declarations.has_plain_inline |= is_plain_inline;
            declarations.has_other |= !is_plain_inline;
        }
    }

    pub(in crate::lower) fn note_inline_definition(&mut self, id: FunctionId, declared: &Declared) {
        self.linkage.inlining.entry(id).or_default().is_defined_inline = declared.attributes.is_inline;
    }

    /// Waits for the end, as any later declaration can make a definition external.
    pub(in crate::lower) fn settle_inline_definitions(&mut self) {
        let is_gnu89 = self.outline.stream.standard.has_gnu_inline;
        for (id, declarations) in &self.linkage.inlining {
            let function = &mut self.env.program.functions[*id];
            function.is_inline = !function.is_static && declarations.are_only_inline(is_gnu89);
        }
    }
}
