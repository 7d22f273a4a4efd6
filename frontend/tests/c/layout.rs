//! Random structs and unions, laid out by gcc and by the front end.

use std::fmt::Write;

use proptest::prelude::{Rng, RngExt};
use proptest::test_runner::{RngAlgorithm, TestRng};
use sepal_frontend::Options;

use crate::support::{confirm_path, run_with_gcc};

const RECORDS: usize = 600;
const INTEGERS: [(&str, u32); 6] =
    [("_Bool", 1), ("char", 8), ("short", 16), ("unsigned", 32), ("long", 64), ("enum small", 8)];
const OTHERS: [&str; 7] = ["float", "double", "long double", "void *", "loose", "strict", "__int128"];

const PREAMBLE: &str = r#"
int printf(const char *, ...);
void *memset(void *, int, unsigned long);
enum __attribute__((packed)) small { SMALL };
typedef long loose __attribute__((aligned(2)));
typedef short strict __attribute__((aligned(8)));
static void first_bit(const unsigned char *bytes) {
  int bit = 0;
  while (!(bytes[bit / 8] >> bit % 8 & 1)) bit++;
  printf(" %d", bit);
}
"#;

fn pick<'a>(random: &mut impl Rng, choices: &[&'a str]) -> &'a str {
    choices[random.random_range(0..choices.len())]
}

/// Declares the member `name`, and returns the statement that prints its position in bits, if it has one.
fn member(random: &mut impl Rng, record: usize, name: &str, out: &mut String) -> String {
    let (integer, bits) = INTEGERS[random.random_range(0..INTEGERS.len())];
    let packed = pick(random, &["", "", "", "", "__attribute__((packed))"]);
    let aligned =
        pick(random, &["", "", "", "", "__attribute__((aligned(2)))", "__attribute__((aligned(32)))"]);
    match random.random_range(0..10) {
        0 => {
            write!(out, "{integer} : {};", random.random_range(0..=1) * random.random_range(0..=bits))
                .unwrap();
            return String::new();
        }
        1..5 => {
            write!(out, "{integer} {name} : {} {packed};", random.random_range(1..=bits)).unwrap();
            return format!("memset(&v, 0, sizeof v); v.{name} = 1; first_bit((void *)&v);");
        }
        5 if record > 0 => write!(out, "r{} {name} {packed};", random.random_range(0..record.min(40))),
        6 => write!(out, "{} {name} {packed} {aligned};", pick(random, &OTHERS)),
        7 => write!(
            out,
            "{} {integer} {name}[{}];",
            pick(random, &["", "_Alignas(8)"]),
            random.random_range(0..4)
        ),
        _ => write!(out, "{integer} {name} {packed} {aligned};"),
    }
    .unwrap();
    format!("printf(\" %lu\", 8 * __builtin_offsetof(r{record}, {name}));")
}

#[test]
fn layouts_agree_with_gcc() {
    let random = &mut TestRng::from_seed(RngAlgorithm::ChaCha, &[7; 32]);
    let (mut definitions, mut probes) = (Vec::new(), String::new());
    for record in 0..RECORDS {
        let packing = pick(random, &["", "", "", "", ", 1", ", 2", ", 4", ", 16"]);
        let keyword = pick(random, &["struct", "struct", "struct __attribute__((packed))", "union"]);
        let mut text = format!("#pragma pack(push{packing})\ntypedef {keyword} {{");
        write!(probes, "{{ r{record} v; printf(\"%lu %lu\", sizeof v, _Alignof(r{record}));").unwrap();
        for field in 0..random.random_range(1..7) {
            probes += &member(random, record, &format!("f{field}"), &mut text);
        }
        let trailing = pick(random, &["", "", "", "__attribute__((packed))", "__attribute__((aligned(8)))"]);
        definitions.push(format!("{text} }} {trailing} r{record};\n#pragma pack(pop)\n"));
        probes += "printf(\"\\n\"); }\n";
    }
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("layout.c");
    let types = format!("{PREAMBLE}{}", definitions.concat());
    std::fs::write(&path, format!("{types}int main(void) {{ {probes} }}")).unwrap();
    let expected = run_with_gcc(&path);

    std::fs::write(&path, types).unwrap();
    let checked = confirm_path(&path, &Options::default()).clean();
    assert_eq!(expected.lines().count(), RECORDS);
    for (index, line) in expected.lines().enumerate() {
        let mut records = checked.0.unit.program.records.iter();
        let (_, record) =
            records.find(|(_, record)| record.name.as_deref() == Some(&format!("r{index}"))).unwrap();
        let layout = record.layout.unwrap();
        let positions = record
            .fields
            .iter()
            .map(|field| 8 * field.offset + field.bits.map_or(0, |bits| bits.shift.into()));
        let ours: Vec<_> =
            [layout.size, layout.align].into_iter().chain(positions).map(|n| n.to_string()).collect();
        assert_eq!(ours.join(" "), line, "{}", definitions[index]);
    }
}
