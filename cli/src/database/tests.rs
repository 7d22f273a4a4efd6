use std::path::Path;

use sepal_frontend::Build;

use super::{Refusal, command};

fn read_in(directory: &Path, command: &str) -> Result<Build, Refusal> {
    command::read(shlex::split(command).unwrap(), directory, Path::new("a.c"))
}

fn read(command: &str) -> Result<Build, Refusal> {
    read_in(Path::new("/no/such/folder"), command)
}

#[test]
fn gcc_gets_only_what_bears_on_the_program() {
    for (command, passed) in [
        (
            "/usr/bin/cc -DLIB_EXPORTS -O3 -DNDEBUG -std=gnu11 -fPIC -fvisibility=hidden -Wall -Wno-error=implicit-int -MD -MT \
             a.o -MF a.o.d -o a.o -c a.c",
            "-DLIB_EXPORTS -O3 -DNDEBUG -std=gnu11 -fPIC -Wno-implicit-int",
        ),
        (
            "ccache cc -fdiagnostics-color=always -D_FILE_OFFSET_BITS=64 -Winvalid-pch -O0 -g -pthread -MQ a.o -c a.c",
            "-D_FILE_OFFSET_BITS=64 -O0 -pthread",
        ),
        (
            "x86_64-redhat-linux-gcc -Wp,-U_FORTIFY_SOURCE,-D_FORTIFY_SOURCE=3 -O2 -flto=auto -ffat-lto-objects \
             -grecord-gcc-switches -pipe -specs=/usr/lib/rpm/redhat/redhat-hardened-cc1 -fstack-protector-strong \
             -m64 -mtune=generic -fstack-clash-protection -fcf-protection -mno-omit-leaf-frame-pointer -Wp,-MD,a.d",
            "-fPIE -O2 -fstack-protector-strong -m64 -mtune=generic -fcf-protection -U_FORTIFY_SOURCE \
             -D_FORTIFY_SOURCE=3",
        ),
        (
            "clang-17 --target=x86_64-pc-linux-gnu -fcolor-diagnostics -fsanitize=fuzzer,address -mavx2 -Xclang \
             -fno-pch-timestamp --std c99 -D A=1 --define-macro=B -x c -save-temps -fprofile-use=x -- a.c",
            "-fsanitize=address -mavx2 -std=c99 -DA=1 -DB",
        ),
        (
            "c99 -fsanitize=undefined,leak,hwaddress,memory -pedantic -pedantic-errors -Werror=write-strings a.c",
            "-std=c99 -fsanitize=undefined -fsanitize=leak -fsanitize=hwaddress -pedantic-errors -Wwrite-strings",
        ),
    ] {
        assert_eq!(read(command).unwrap().flags.join(" "), passed);
    }
}

#[test]
fn any_other_flag_is_refused_by_name() {
    let flags = "-fplugin=x.so;-Btools;-wrapper;-specs=x;--specs=x;-m32;-mx32;-funsigned-char;--short-enums;\
                 -fpack-struct=2;-fms-extensions;-mms-bitfields;-mfpmath=387;-msseregparm;-fexec-charset=IBM1047;\
                 -traditional-cpp;-fpreprocessed;-I-;-x c++;-arch arm64;-include-pch x.pch;\
                 --target=aarch64-linux-gnu;-target x86_64-apple-darwin;--target=x86_64-linux-gnux32;-D@x;-fnew;$CFLAGS";
    for flag in flags.split(';') {
        assert_eq!(read(&format!("cc {flag} -c a.c")), Err(Refusal::Flag(flag.into())));
    }
    for wrapped in ["-Wp,-fshort-wchar", "-Xpreprocessor -fshort-wchar", "-Xclang -fshort-wchar"] {
        assert_eq!(read(&format!("cc {wrapped}")), Err(Refusal::Flag("-fshort-wchar".into())));
    }
    assert_eq!(read("cc -Wp,@more"), Err(Refusal::Flag("@more".into())));
    assert_eq!(read("cc -I"), Err(Refusal::NoValue("-I".into())));
}

#[test]
fn a_compiler_is_known_by_its_name() {
    let native = "cc;gcc-13;/opt/bin/clang-18.1;c99;x86_64-linux-gnu-gcc-12;x86_64-conda-linux-gnu-cc;distcc;\
                  CCACHE_DIR=/c /usr/bin/ccache gcc";
    for compiler in native.split(';') {
        assert!(read(&format!("{compiler} -c a.c")).is_ok(), "{compiler}");
    }
    let foreign = "aarch64-linux-gnu-gcc i686-linux-gnu-gcc-12 x86_64-w64-mingw32-gcc x86_64-linux-android21-clang \
                   avr-gcc musl-gcc emcc cl.exe clang-cl g++ ./compile.sh CPATH=include";
    for compiler in foreign.split(' ') {
        assert_eq!(read(&format!("ccache {compiler} -c a.c")), Err(Refusal::Compiler(compiler.into())));
    }
    assert_eq!(read(""), Err(Refusal::Malformed));
}

#[test]
fn only_what_a_shell_would_expand_is_refused() {
    let check = |line| command::check_is_literal(line, &read(line).unwrap());
    for line in ["cc -I$PWD/a", "cc \"-DA='$B'\"", "cc -include `pwd`/a.h", "cc -isystem ~/a"] {
        assert!(matches!(check(line), Err(Refusal::Flag(_))), "{line}");
    }
    for line in ["cc '-DA=$B'", "cc -DA=\\$B", "cc -Ia -Wl,-rpath,$ORIGIN", "cc -DA=~0"] {
        assert_eq!(check(line), Ok(()), "{line}");
    }
}

#[test]
fn a_link_to_a_cross_compiler_is_one() {
    let folder = tempfile::tempdir().unwrap();
    for (link, real, is_native) in
        [("cc", "arm-none-eabi-gcc", false), ("gcc", "x86_64-linux-gnu-gcc-12", true)]
    {
        std::fs::write(folder.path().join(real), "").unwrap();
        std::os::unix::fs::symlink(real, folder.path().join(link)).unwrap();
        assert_eq!(read_in(folder.path(), &format!("./{link} a.c")).is_ok(), is_native);
    }
}

#[test]
fn files_of_flags_are_read_here() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("outer", "-DA='x y' @inner\n-DC=\\\"#\\\""),
        ("inner", "-DB"),
        ("bad", "-m32"),
        ("circle", "@circle"),
    ];
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    let read = |command| read_in(folder.path(), command);
    assert_eq!(read("cc @outer -DD").unwrap().flags, ["-DA=x y", "-DB", "-DC=\"#\"", "-DD"]);
    assert_eq!(read("cc @bad"), Err(Refusal::Flag("-m32".into())));
    for command in ["cc @circle", "cc @absent"] {
        assert!(matches!(read(command), Err(Refusal::UnreadableFlags { .. })));
    }
}

#[test]
fn a_precompiled_header_is_read_from_its_source() {
    let build = read("clang -Xclang -include-pch -Xclang p.h.pch -Xclang -include -Xclang p.h").unwrap();
    assert_eq!(build.includes, [Path::new("p.h")]);
}
