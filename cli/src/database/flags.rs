//! The flags that Sepal knows. Any other is refused, so gcc is never handed one that makes it run, load or
//! write something. In the lists, a final `*` stands for any text.

/// These change macros, or what gcc accepts, but nothing that a proof relies on. gcc gets them.
const PASSED: &str = "-std=* -ansi -O -O0 -O1 -O2 -O3 -O4 -O5 -O6 -O9 -Os -Oz -Og -Ofast -pthread -undef -nostdinc \
    -trigraphs -m64 -march=* -mtune=* -mcmodel=* -mfpmath=sse -ffile-prefix-map=* -fmacro-prefix-map=* \
    -fcf-protection=* -fexcess-precision=* -ffp-contract=* -fsigned-char -fno-unsigned-char -fsigned-bitfields \
    -fno-unsigned-bitfields -fno-short-enums -fno-short-wchar -fno-ms-extensions -fhosted -ffreestanding \
    -fno-builtin-* -fstack-protector-all -fstack-protector-strong -fstack-protector-explicit -fhardened \
    -finput-charset=UTF-8 -finput-charset=utf-8 -fexec-charset=UTF-8 -fexec-charset=utf-8 \
    -pedantic-errors -ftrack-macro-expansion* -Wwrite-strings -Wno-write-strings -mfpmath=both";

/// Likewise, each after `-f` or `-fno-`.
const PASSED_SWITCHES: &str = "pic PIC pie PIE stack-protector cf-protection builtin asm inline gnu89-inline \
    common exceptions non-call-exceptions openmp openmp-simd fast-math math-errno finite-math-only \
    unsafe-math-optimizations associative-math reciprocal-math signed-zeros trapping-math rounding-math \
    signaling-nans cx-limited-range wrapv trapv strict-overflow dollars-in-identifiers permissive \
    asynchronous-unwind-tables unwind-tables dwarf2-cfi-asm canonical-system-headers";

/// Likewise, each after `-m` or `-mno-`: the extensions of the instruction set.
const EXTENSIONS: &str = "mmx sse sse2 sse3 ssse3 sse4* avx* amx-* fma fma4 f16c bmi bmi2 lzcnt popcnt abm adx aes \
    vaes pclmul vpclmulqdq sha gfni crc32 cx16 movbe rdrnd rdseed rdpid fsgsbase fxsr xsave* xop rtm hle prfchw \
    clflushopt clwb sahf shstk waitpkg 3dnow* cldemote clzero enqcmd hreset kl lwp movdir64b movdiri mwait \
    mwaitx pconfig pku prefetchwt1 ptwrite serialize sgx tbm tsxldtrk uintr wbnoinvd widekl";

/// The sanitizers that a macro or `__has_feature` shows. The others are harmless.
const VISIBLE_SANITIZERS: &str = "all address kernel-address hwaddress thread leak undefined alignment bool bounds \
    builtin enum integer-divide-by-zero nonnull-attribute null object-size pointer-overflow return \
    returns-nonnull-attribute shift shift-base shift-exponent signed-integer-overflow unreachable vla-bound vptr";

/// These concern messages, outputs, debugging, linking or the quality of the code. gcc doesn't get them.
const HARMLESS: &str = "-c -S -v -H -w -W* -pedantic --pedantic -pipe -g* -M -MM -MD -MMD -MP -MG \
    -MF* -MT* -MQ* -MJ* -o* --output=* -p -pg --coverage -coverage -save-temps -save-temps=* -time -Qunused-arguments \
    -l* -L* -s -shared -shared-* -static -static-* -pie -no-pie -rdynamic -nostdlib -nostartfiles -nodefaultlibs \
    --param=* -no-canonical-prefixes -integrated-as -no-integrated-as -Rpass* --start-no-unused-arguments \
    --end-no-unused-arguments -fuse-ld=* -fsyntax-only -fmessage-length=* -fmax-errors=* -ferror-limit=* \
    -ftabstop=* -frandom-seed=* -fmacro-backtrace-limit=* -fvisibility=* \
    -ftls-model=* -mtls-dialect=* -ftrivial-auto-var-init=* -fzero-call-used-regs=* -fzero-init-padding-bits=* \
    -fstrict-flex-arrays* -fpatchable-function-entry=* -mprefer-vector-width=* -mindirect-branch* \
    -mfunction-return=* -mharden-sls=* -mstack-protector-guard* -mbranches-within-32B-boundaries -masm=* \
    -stdlib=* -rtlib=* --rtlib=* --driver-mode=gcc -emit-pch -specs=/usr/lib/rpm/redhat/redhat-annobin-cc1 \
    -fstack-reuse=* -fno-pack-struct -mno-ms-bitfields -fno-merge-all-constants -fno-single-precision-constant \
    -fno-reg-struct-return -fno-plan9-extensions -m80387 -mhard-float -mlong-double-80 -m128bit-long-double \
    -mabi=sysv -mglibc -mbranch-cost=* -mstringop-strategy=* -mmove-max=* -mstore-max=*";

/// Likewise, each after `-f` or `-fno-`.
const HARMLESS_SWITCHES: &str = "diagnostics-* color-diagnostics ansi-escape-codes caret-diagnostics show-column \
    debug-* standalone-debug limit-debug-info eliminate-unused-debug-* var-tracking* merge-debug-strings \
    file-compilation-dir=* coverage-* profile-* test-coverage instrument-functions* sanitize-* analyzer* \
    stack-usage callgraph-info* time-report time-trace* opt-info* dump-* record-gcc-switches \
    record-command-line verbose-asm ident working-directory pch-* addrsig lto* \
    fat-lto-objects use-linker-plugin whole-program-vtables omit-frame-pointer function-sections \
    data-sections plt semantic-interposition visibility-inlines-hidden strict-aliasing \
    delete-null-pointer-checks wrapv-pointer aggressive-loop-optimizations allow-store-data-races \
    isolate-erroneous-paths-* lifetime-dse stack-clash-protection stack-check* split-stack conserve-stack \
    inline-* early-inlining partial-inlining keep-* unroll-* peel-loops unswitch-loops split-loops tree-* ipa-* \
    loop-* graphite* vectorize slp-vectorize vect-cost-model=* align-* reorder-* toplevel-reorder \
    optimize-* jump-tables gcse* tracer web rename-registers prefetch-loop-arrays expensive-optimizations \
    strength-reduce defer-pop merge-constants devirtualize* zero-initialized-in-bss float-store rtti \
    integrated-as allocation-dce auto-inc-dec bit-tests branch-count-reg branch-probabilities caller-saves \
    code-hoisting combine-stack-adjustments compare-elim cprop-registers crossjumping cse-* dce dse \
    delete-dead-exceptions forward-propagate function-cse guess-branch-probability harden-* hoist-adjacent-loads \
    if-conversion* indirect-inlining ira-* ivopts lifetime-dse=* limit-function-alignment live-range-shrinkage \
    lra-remat modulo-sched* move-loop-* peephole* predictive-commoning printf-return-value ree \
    rerun-cse-after-loop reschedule-modulo-scheduled-loops save-optimization-record sched* section-anchors \
    sel-sched-* selective-scheduling* shrink-wrap* simd-cost-model=* split-ivs-in-unroller split-paths \
    split-wide-types* ssa-* stdarg-opt store-merging thread-jumps variable-expansion-in-unroller \
    version-loops-for-strides vpt";

/// Likewise, each after `-m` or `-mno-`.
const HARMLESS_TUNING: &str = "omit-leaf-frame-pointer red-zone vzeroupper stackrealign fentry record-mcount \
    nop-mcount retpoline accumulate-outgoing-args ieee-fp align-stringops inline-all-stringops \
    inline-stringops-dynamically push-args prefer-avx128 stv 8bit-idiv cld direct-extern-access \
    tls-direct-seg-refs skip-rax-setup";

/// Likewise, each with its value in the next word.
pub const HARMLESS_WITH_VALUE: [&str; 16] = [
    "-o",
    "--output",
    "-MF",
    "-MT",
    "-MQ",
    "-MJ",
    "-L",
    "-l",
    "-u",
    "-z",
    "-Xlinker",
    "-Xassembler",
    "--param",
    "-dumpbase",
    "-dumpdir",
    "--serialize-diagnostics",
];

/// Each names a folder, or a part of one's path. Longest first.
pub const SEARCH: [&str; 8] = [
    "-iwithprefixbefore",
    "-iwithprefix",
    "-idirafter",
    "-isysroot",
    "-isystem",
    "-iprefix",
    "-iquote",
    "-I",
];

/// gcc's other names for flags that take a value. `--sysroot` would also change where gcc looks for its parts.
pub const ALIASES: [(&str, &str); 10] = [
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
    ("--include-directory", "-I"),
    ("--include-directory-after", "-idirafter"),
    ("--include", "-include"),
    ("--imacros", "-imacros"),
    ("--sysroot", "-isysroot"),
    ("--std", "-std="),
    ("--language", "-x"),
    ("--target", "-target"),
];

pub fn is_passed(flag: &str) -> bool {
    lists(PASSED, flag) || switches(PASSED_SWITCHES, "-f", flag) || switches(EXTENSIONS, "-m", flag)
}

pub fn is_harmless(flag: &str) -> bool {
    lists(HARMLESS, flag) || switches(HARMLESS_SWITCHES, "-f", flag) || switches(HARMLESS_TUNING, "-m", flag)
}

pub fn is_visible_sanitizer(name: &str) -> bool {
    lists(VISIBLE_SANITIZERS, name)
}

/// The flag that gcc gets instead of one that not every gcc accepts, or that would stop it.
pub fn respelled(flag: &str) -> Option<String> {
    match flag {
        "-Werror=write-strings" => return Some("-Wwrite-strings".into()),
        "-fopenmp=libomp" | "-fopenmp=libgomp" | "-fopenmp=libiomp5" => return Some("-fopenmp".into()),
        _ => {}
    }
    // gcc 14 and later make errors of these, unless the build asks them not to.
    let errors = "int-conversion incompatible-pointer-types implicit-function-declaration implicit-int \
        return-mismatch declaration-missing-parameter-type";
    let name = flag.strip_prefix("-Wno-error=").or(flag.strip_prefix("-Wno-"))?;
    lists(errors, name).then(|| format!("-Wno-{name}"))
}

/// What a distribution's file of specs for the compiler does. The file itself is never read.
pub fn meaning_of_specs(flag: &str) -> Option<&'static str> {
    match flag.strip_prefix("-specs=")? {
        "/usr/lib/rpm/redhat/redhat-hardened-cc1" | "/usr/share/dpkg/pie-compile.specs" => Some("-fPIE"),
        _ => None,
    }
}

fn switches(list: &str, prefix: &str, flag: &str) -> bool {
    flag.strip_prefix(prefix).is_some_and(|name| lists(list, name.strip_prefix("no-").unwrap_or(name)))
}

fn lists(list: &str, word: &str) -> bool {
    list.split(' ')
        .any(|known| known.strip_suffix('*').map_or(word == known, |start| word.starts_with(start)))
}
