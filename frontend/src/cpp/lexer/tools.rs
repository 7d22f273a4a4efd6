//! The marks by which other tools' comments are known. No annotation that Sepal accepts has one.

use std::ops::Range;

use super::words::{CLAUSES, Words, is_keyword};
use crate::cpp::token::Kind;

/// Doxygen's commands and splint's qualifiers. A comment that starts with one promises nothing.
const REMARKS: &str = "\
    addtogroup anchor attention author authors brief bug cite class code cond copydoc copyright date def \
    defgroup deprecated details dir endcode endcond endif endverbatim enum example exception file fixme fn \
    hideinitializer ingroup internal li link mainpage name note overload page par param private public ref \
    relates remark remarks result return returns retval sa section see short since struct subsection test \
    throw throws todo tparam typedef union var verbatim version warning weakgroup \
    abstract access alt anytype checked checkedstrict checkmod concrete constant dependent end exits exposed \
    external fallthrough falsenull falsewhennull ignore immutable in innerbreak innercontinue integraltype \
    isnull iter keep kept killref loopbreak mayexit maynotreturn mutable neverexit newref noaccess noreturn \
    noreturnwhenfalse noreturnwhentrue notfunction notnull notreached null nullterminated nullwhentrue \
    observer only out owned partial printflike refcounted refs reldef relnull returned safebreak scanflike \
    sef shared signedintegraltype special switchbreak temp tempref truenull unchecked undef unique \
    unsignedintegraltype unused warn yield";

pub(super) fn is_remark(word: &str) -> bool {
    REMARKS.split(' ').any(|known| known.eq_ignore_ascii_case(word))
}

/// A checker with a specification language of its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Tool {
    Acsl,
    VeriFast,
    AcslOrVeriFast,
    Cn,
    Splint,
}

/// What stands around a comment.
#[derive(Clone, Copy, Default)]
pub(super) struct Setting {
    /// After a `)`, and before a `{` or a `;`: where Sepal takes no clause and the others do.
    pub trails_head: bool,
    /// After `);`, where VeriFast has a prototype's contract.
    pub trails_prototype: bool,
    /// A block comment with no space after its `@`, as splint's are.
    pub is_tight_block: bool,
}

pub(super) struct Mark {
    pub tool: Tool,
    pub range: Range<usize>,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Tool::Acsl => "ACSL",
            Tool::VeriFast => "VeriFast",
            Tool::AcslOrVeriFast => "ACSL or VeriFast",
            Tool::Cn => "CN",
            Tool::Splint => "splint",
        }
    }

    /// Whether its clauses follow the head of their function or loop.
    pub fn has_trailing_clauses(self) -> bool {
        self != Tool::Acsl
    }

    /// Whether the tool has this keyword of Sepal's too.
    fn shares(self, keyword: &str) -> bool {
        match keyword {
            "requires" | "ensures" | "assert" | "lemma" => true,
            "decreases" | "invariant" | "type" => self != Tool::Cn,
            "assume" | "if" => matches!(self, Tool::VeriFast | Tool::AcslOrVeriFast),
            "trusted" | "function" | "datatype" | "unfold" => self == Tool::Cn,
            _ => false,
        }
    }

    /// Whether the text has something of Sepal's that the tool lacks, and so is a mistyped annotation.
    fn is_ruled_out(self, words: &Words) -> bool {
        let has_points_to = matches!(self, Tool::VeriFast | Tool::AcslOrVeriFast);
        let names_result =
            self == Tool::Acsl && words.has("ensures") && words.has("result") && !words.has("\\");
        names_result
            || words.has("::")
            || (words.has("|->") && !has_points_to)
            || words.leads().map(|index| words.text(index)).any(|word| is_keyword(word) && !self.shares(word))
    }
}

/// Whether the text has something that only Sepal has.
pub(super) fn is_surely_sepal(words: &Words) -> bool {
    [Tool::Acsl, Tool::VeriFast, Tool::Cn].iter().all(|tool| tool.is_ruled_out(words))
}

/// Whether a line starts as another checker's specification does, and is no sentence.
pub(super) fn starts_specification(line: &Words) -> bool {
    let is_formal = line.depth > 0 || matches!(line.last(), ";" | "}" | "=" | ":");
    is_formal && lead(line, 0, Setting::default()).is_some()
}

/// What shows the text to be another checker's specification.
pub(super) fn mark(words: &Words, setting: Setting) -> Option<Mark> {
    let at = |index: usize, length: usize, tool| {
        let last = words.list.get(index + length - 1)?;
        Some(Mark { tool, range: words.list[index].start..last.range().end })
    };
    let inside = (0..words.list.len()).filter_map(|index| {
        let (tool, length) = notation(words, index, setting)?;
        at(index, length, tool)
    });
    let is_formal = words.has(";")
        || words.has("}")
        || setting.is_tight_block
        || setting.trails_head
        || words.text(0) == "#";
    let leading =
        words.leads().filter(|_| is_formal).filter_map(|index| at(index, 1, lead(words, index, setting)?));
    let margin = words.margin.filter(|_| is_keyword(words.text(0)));
    let margin = margin.map(|word| Mark { tool: Tool::Acsl, range: word.range() });
    let mut tried = Vec::new();
    leading.chain(inside).chain(margin).find(|mark| {
        let is_new = !tried.contains(&mark.tool);
        tried.extend(is_new.then_some(mark.tool));
        is_new && !mark.tool.is_ruled_out(words)
    })
}

/// The tool whose declarations, clauses or statements start as the text does at `index`.
fn lead(words: &Words, index: usize, setting: Setting) -> Option<Tool> {
    let [first, second, third] = [0, 1, 2].map(|ahead| words.text(index + ahead));
    let is_named = words.list.get(index + 1).is_some_and(|word| word.is_name());
    let is_splint = setting.is_tight_block && index == 0;
    Some(match first {
        "modifies" | "globals" if index == 0 => Tool::Splint,
        "uses" | "sets" | "defines" | "allocates" | "releases" if is_splint => Tool::Splint,
        "requires" | "ensures" if is_splint && setting.trails_head => Tool::Splint,
        "assigns" | "allocates" | "frees" | "terminates" | "behavior" | "complete" | "disjoint" | "exits"
        | "loop" | "logic" | "axiomatic" | "axiom" | "ghost" | "global" | "check" | "admit" | "for"
        | "model" | "volatile" | "module" | "import" | "strong" | "weak" | "calls" | "slice" | "impact"
        | "split" | "merge" | "slevel" | "widen_hints" | "taint" | "breaks" | "continues" => Tool::Acsl,
        "type" if second == "invariant" && third != "(" || matches!(third, "=" | ";") => Tool::Acsl,
        "lemma" if matches!(third, ":" | "{") => Tool::Acsl,
        _ if CLAUSES.contains(&first) && is_named && third == ":" => Tool::Acsl,
        "predicate" if matches!(second, "(" | "[" | "void") => Tool::Cn,
        "predicate" | "inductive" => Tool::AcslOrVeriFast,
        "fixpoint"
        | "lemma_auto"
        | "open"
        | "close"
        | "leak"
        | "predicate_family"
        | "predicate_ctor"
        | "predicate_family_instance"
        | "produce_limits"
        | "produce_function_pointer_chunk" => Tool::VeriFast,
        "lemma" if second == "void" && third != "(" => Tool::VeriFast,
        "#" if second == "include" => Tool::VeriFast,
        "inv" | "focus" | "extract" | "instantiate" | "apply" | "split_case" | "spec" | "accesses"
        | "type_synonym" | "cn_function" => Tool::Cn,
        "datatype" if third == "{" => Tool::Cn,
        "function" if second == "[" || (second == "(" && has_braced_body(words, index)) => Tool::Cn,
        _ => return None,
    })
}

fn has_braced_body(words: &Words, index: usize) -> bool {
    let mut outside = words.list[index..].iter().filter(|word| word.depth == 0);
    outside.find(|word| matches!(word.text, "=" | ";" | "{")).is_some_and(|word| word.text == "{")
}

/// The tool whose notation starts at `index`, and how many words that takes.
fn notation(words: &Words, index: usize, setting: Setting) -> Option<(Tool, usize)> {
    let word = &words.list[index];
    let [second, third] = [1, 2].map(|ahead| words.text(index + ahead));
    let is_tight = |length: usize| words.list[index + length - 1].start == word.start + length - 1;
    let is_clause = CLAUSES.contains(&words.text(0));
    let has_width =
        |sign| word.text.split_once(sign).is_some_and(|(_, bits)| matches!(bits, "8" | "16" | "32" | "64"));
    Some(match word.text {
        "\\" if is_keyword(words.text(0)) => {
            words.list.get(index + 1).filter(|next| next.is_name() && is_tight(2))?;
            (Tool::Acsl, 2)
        }
        "&" if [second, third] == ["*", "&"] && is_tight(3) => {
            (setting.trails_head || setting.trails_prototype || !is_clause || words.text(0) == "assert")
                .then_some((Tool::VeriFast, 3))?
        }
        "take"
            if third == "=" && matches!(words.text(index.wrapping_sub(1)), "requires" | "ensures" | ";") =>
        {
            (Tool::Cn, 1)
        }
        "return" if is_clause && setting.trails_head => (Tool::Cn, 1),
        "maxSet" | "maxRead" | "minSet" | "minRead" if setting.trails_head => (Tool::Splint, 1),
        _ if is_clause && word.kind == Kind::Number && (has_width('i') || has_width('u')) => (Tool::Cn, 1),
        _ => return None,
    })
}

/// The names of the predicates, functions and ghost variables that a specification declares.
pub(super) fn declared<'a>(words: &Words<'a>) -> impl Iterator<Item = &'a str> {
    const LONGEST_HEAD: usize = 16;
    let starts = (0..words.list.len()).filter(|&index| {
        matches!(words.text(index), "predicate" | "logic" | "fixpoint" | "inductive" | "ghost")
    });
    starts.filter_map(|start| {
        let end = (start..start + LONGEST_HEAD)
            .find(|&end| matches!(words.text(end), "(" | "{" | "[" | "=" | ";"))?;
        let is_assignment = words.text(start) == "ghost" && end == start + 2;
        Some(words.list[end - 1])
            .filter(|name| name.is_name() && end > start + 1 && !is_assignment)
            .map(|name| name.text)
    })
}
