//! The user's functions and objects that have the name of one of the C library's.
//!
//! gcc holds such a function to the attributes that it or a system header gives the name, and may put
//! its own version in the place of a call.

use sepal_memmodel::ctype::CType;
use sepal_memmodel::ir::{Caveat, CaveatKind, Definition, Function, FunctionId, GlobalId, Promise};
use sepal_memmodel::source::Span;

use super::Linkage;
use crate::lower::Lowerer;
use crate::lower::attributes::Attributes;

/// gcc's built-in functions whose pointer arguments are all `nonnull`.
const TAKE_NO_NULL: &str = "bcmp bcopy bzero index rindex memchr memcmp memcpy memmove mempcpy memset stpcpy \
    stpncpy strcasecmp strcat strchr strcmp strcpy strcspn strdup strlen strncasecmp strncat strncmp strncpy \
    strndup strnlen strpbrk strrchr strspn strstr puts";

const NEVER_RETURN: &str = "abort exit _exit _Exit";

const STREAMS: &str = "stdout stderr";

/// Each also with `f` or `l` at its end.
const MATHEMATICS: &str = "acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh drem erf erfc exp \
    exp10 exp2 expm1 fabs fdim finite floor fma fmax fmin fmod frexp gamma hypot ilogb isinf isnan j0 j1 jn \
    ldexp lgamma llrint llround log log10 log1p log2 logb lrint lround modf nan nearbyint nextafter nexttoward \
    pow pow10 remainder remquo rint round roundeven scalb scalbln scalbn signbit significand sin sincos sinh \
    sqrt tan tanh tgamma trunc y0 y1 yn";

/// The rest, but for those that have a built-in contract.
const OTHERS: &str = "aligned_alloc alloca dcgettext dgettext execl execle execlp execv execve execvp ffs \
    ffsimax ffsl ffsll fork fscanf fwrite gettext imaxabs isascii isblank iscntrl isgraph ispunct iswalnum iswalpha \
    iswblank iswcntrl iswdigit iswgraph iswlower iswprint iswpunct iswspace iswupper iswxdigit longjmp \
    posix_memalign scanf setjmp sprintf sscanf strfmon strftime toascii towlower towupper vfork vfprintf \
    vfscanf vprintf vscanf vsnprintf vsprintf vsscanf";

/// Those for the floating-point environment, and the reentrant forms of mathematical ones.
const SPECIAL: &str = "feclearexcept fegetenv fegetexceptflag fegetround feholdexcept feraiseexcept fesetenv \
    fesetexceptflag fesetround fetestexcept feupdateenv gamma_r gammaf_r gammal_r lgamma_r lgammaf_r lgammal_r";

/// What gcc calls by itself under flags for profiling, sanitizers and hardening.
const HOOKS: &str = "mcount _mcount __fentry__ __cyg_profile_* __gcov_* __sanitizer_* __asan_* __hwasan_* \
    __lsan_* __tsan_* __ubsan_* __stack_chk_* __morestack*";

const SINCE_GCC_15: &str = "uabs ulabs ullabs uimaxabs umaxabs";
const MATHEMATICS_SINCE_GCC_15: &str = "acospi asinpi atan2pi atanpi cospi sinpi tanpi";

/// In a list, a final `*` stands for any text.
fn lists(list: &str, name: &str) -> bool {
    list.split(' ')
        .any(|listed| listed.strip_suffix('*').map_or(listed == name, |start| name.starts_with(start)))
}

/// Whether this version of gcc knows the name, though it promises nothing of its pointers or its return.
fn is_plain_built_in(name: &str, has_float: bool, gcc: u32) -> bool {
    let is_listed = |name, always, newer| lists(always, name) || (gcc >= 15 && lists(newer, name));
    let mut stems = [Some(name), name.strip_suffix(['f', 'l'])].into_iter().flatten();
    is_listed(name, OTHERS, SINCE_GCC_15)
        || lists(SPECIAL, name)
        || lists(HOOKS, name)
        || (name.starts_with("__") && name.ends_with("_chk"))
        || (has_float && stems.any(|stem| is_listed(stem, MATHEMATICS, MATHEMATICS_SINCE_GCC_15)))
}

impl Linkage {
    /// Judges by the name alone, before any type is known.
    pub fn may_be_library_name(&self, name: &str) -> bool {
        let stem = name.trim_end_matches("_unlocked");
        self.libc.contains_key(name)
            || [TAKE_NO_NULL, NEVER_RETURN, STREAMS].iter().any(|list| lists(list, stem))
            || is_plain_built_in(stem, true, u32::MAX)
    }
}

fn pointers(function: &Function) -> impl Iterator<Item = usize> {
    let parameters = function.signature.parameters.iter().enumerate();
    parameters.filter(|(_, ty)| ty.pointee().is_some()).map(|(position, _)| position)
}

/// What gcc promises of the function with no header. Absent if gcc knows nothing of it, as when it takes
/// none of the types that the library's does.
fn built_in_promises(function: &Function, gcc: u32) -> Option<Vec<Promise>> {
    let (name, signature) = (function.name.trim_end_matches("_unlocked"), &function.signature);
    let has_float =
        signature.parameters.iter().chain([&signature.result]).any(|ty| matches!(ty, CType::Float(_)));
    if lists(TAKE_NO_NULL, name) {
        Some(Vec::from_iter(pointers(function).map(Promise::NonNull))).filter(|it| !it.is_empty())
    } else if lists(NEVER_RETURN, name) {
        Some(vec![Promise::NoReturn])
    } else {
        is_plain_built_in(name, has_float, gcc).then(Vec::new)
    }
}

impl Lowerer {
    pub(in crate::lower) fn note_system_attributes(&mut self, id: FunctionId, attributes: &Attributes) {
        if attributes.is_described_by_system {
            let all = pointers(&self.env.program.functions[id]).filter(|_| attributes.system_all_non_null);
            let promises = attributes.system_promises.iter().copied().chain(all.map(Promise::NonNull));
            self.linkage.described.entry(id).or_default().extend(promises);
        }
    }

    /// What gcc and the system's headers promise of the function. Absent if the name is not the library's.
    fn library_promises(&self, id: FunctionId) -> Option<Vec<Promise>> {
        let function = Some(&self.env.program.functions[id]).filter(|it| !it.is_static)?;
        let (described, built_in) =
            (self.linkage.described.get(&id), built_in_promises(function, self.outline.stream.standard.gcc));
        let is_known =
            described.is_some() || built_in.is_some() || self.linkage.libc.contains_key(&function.name);
        is_known
            .then(|| described.into_iter().flatten().copied().chain(built_in.into_iter().flatten()).collect())
    }

    /// Comes before the body, whose `return`s are lowered by it.
    pub(in crate::lower) fn inherit_library_promises(&mut self, id: FunctionId) {
        let never_returns = self.library_promises(id).is_some_and(|it| it.contains(&Promise::NoReturn));
        if never_returns && self.is_users(self.env.program.functions[id].span) {
            self.env.program.functions[id].promises.insert(Promise::NoReturn);
        }
    }

    /// Waits for the end, as a system header may be included after a definition.
    pub(in crate::lower) fn settle_library_names(&mut self) {
        for id in Vec::from_iter(self.env.program.functions.iter().map(|(id, _)| id)) {
            let function = &self.env.program.functions[id];
            let (name, span) = (function.name.clone(), function.span);
            let is_own = self.is_users(span) && !matches!(function.definition, Definition::External);
            // A file that only calls the user's version is held to `nonnull` too.
            let is_declared = self.linkage.with_users_contract.contains(&id);
            if (is_own || is_declared)
                && let Some(mut promises) = self.library_promises(id)
            {
                promises.retain(|promise| pointers(function).any(|at| *promise == Promise::NonNull(at)));
                self.env.program.functions[id].promises.extend(promises);
                self.env.program.caveats.extend(is_own.then_some(Caveat {
                    name,
                    kind: CaveatKind::LibraryName,
                    span,
                }));
            }
        }
    }

    /// Other units would take this definition for the library's function or stream.
    pub(super) fn note_library_object(&mut self, id: GlobalId, span: Span) {
        let global = &self.env.program.globals[id];
        let name = global.name.clone();
        if !global.is_static && (self.linkage.libc.contains_key(&name) || lists(STREAMS, &name)) {
            self.env.program.caveats.push(Caveat { name, kind: CaveatKind::LibraryName, span });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::is_plain_built_in;

    #[test]
    fn a_name_is_built_in_from_the_gcc_that_has_it() {
        for (name, has_float) in [("uabs", false), ("ullabs", false), ("sinpif", true)] {
            assert!(
                is_plain_built_in(name, has_float, 15) && !is_plain_built_in(name, has_float, 14),
                "{name}"
            );
        }
        for name in ["fegetround", "lgamma_r", "__memcpy_chk", "__sanitizer_cov_trace_pc"] {
            assert!(is_plain_built_in(name, false, 12), "{name}");
        }
        for name in ["sinpi", "feed", "bounds_chk", "__list_add"] {
            assert!(!is_plain_built_in(name, false, 15), "{name}");
        }
    }
}
