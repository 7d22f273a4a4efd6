//! C's and gcc's keywords, by the part they play in a declaration.

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keyword {
    BasicType,
    /// A type that lang-c has no word for.
    ExoticType,
    Tag,
    Typeof,
    /// A qualifier, storage class or function specifier.
    Modifier,
    /// Followed by parentheses that declare nothing.
    Aside,
    Other,
}

/// The standard spelling of one of gcc's alternative keywords.
pub(super) fn canonical(word: &str) -> &str {
    match word {
        "__const" | "__const__" => "const",
        "__volatile" | "__volatile__" => "volatile",
        "__restrict" | "__restrict__" => "restrict",
        "__inline" | "__inline__" => "inline",
        "__signed" | "__signed__" => "signed",
        "__complex" | "__complex__" => "_Complex",
        "__thread" => "_Thread_local",
        "__typeof" | "__typeof__" | "__typeof_unqual" | "__typeof_unqual__" => "typeof",
        "__alignof" | "__alignof__" => "_Alignof",
        "__asm" | "__asm__" => "asm",
        "__attribute" => "__attribute__",
        _ => word,
    }
}

pub(super) fn keyword(word: &str) -> Option<Keyword> {
    Some(match canonical(word) {
        "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed" | "unsigned" | "_Bool"
        | "_Complex" => Keyword::BasicType,
        "__int128" | "__int128_t" | "__uint128_t" | "__float80" | "__float128" | "__builtin_va_list"
        | "_Float16" | "_Float32" | "_Float32x" | "_Float64" | "_Float64x" | "_Float128" | "_Decimal32"
        | "_Decimal64" | "_Decimal128" | "_BitInt" => Keyword::ExoticType,
        "struct" | "union" | "enum" => Keyword::Tag,
        "typeof" => Keyword::Typeof,
        "const" | "volatile" | "restrict" | "_Atomic" | "typedef" | "extern" | "static" | "auto"
        | "register" | "__auto_type" | "_Thread_local" | "inline" | "_Noreturn" => Keyword::Modifier,
        "__attribute__" | "asm" | "_Alignas" | "_Static_assert" => Keyword::Aside,
        "break" | "case" | "continue" | "default" | "do" | "else" | "for" | "goto" | "if" | "return"
        | "sizeof" | "switch" | "while" | "_Alignof" | "_Generic" | "__extension__" => Keyword::Other,
        _ => return None,
    })
}
