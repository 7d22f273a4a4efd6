//! Counting a source file's lines of C, and its lines of proof.

use regex::Regex;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lines {
    /// Lines with any C on them.
    pub code: usize,
    /// Annotation lines other than function contracts and `type` definitions.
    pub proof: usize,
    /// The width of the widest annotation line.
    pub widest: usize,
}

impl Lines {
    pub fn overhead(self) -> f64 {
        self.proof as f64 / self.code as f64
    }

    pub fn plus(self, other: Lines) -> Lines {
        Lines {
            code: self.code + other.code,
            proof: self.proof + other.proof,
            widest: self.widest.max(other.widest),
        }
    }
}

/// A line that has both a contract and proof on it counts as proof.
pub fn count(source: &str) -> Lines {
    let pieces = Regex::new(r#"(?s)/\*.*?\*/|//[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\S"#)
        .expect("a valid pattern");
    let declaration =
        Regex::new(r"(?:^|@|[;}])\s*(?:auto\s+)?(type|lemma|function|datatype)\s").expect("a valid pattern");
    let all: Vec<_> = source.lines().collect();
    let (mut is_code, mut is_proof) = (vec![false; all.len()], vec![false; all.len()]);
    let (mut depth, mut widest, mut line, mut position) = (0, 0, 0, 0);
    let mut last_annotation = (usize::MAX, false);
    for piece in pieces.find_iter(source) {
        line += source[position..piece.start()].matches('\n').count();
        position = piece.start();
        let text = piece.as_str();
        if text.starts_with("/*@") || text.starts_with("//@") {
            let continues = text.starts_with("//@") && last_annotation.0 == line;
            let mut in_proof = depth > 0 || (continues && last_annotation.1);
            for (number, text) in (line..).zip(text.lines()) {
                let starts: Vec<_> =
                    declaration.captures_iter(text).map(|found| &found[1] != "type").collect();
                is_proof[number] |=
                    starts.first().map_or(in_proof, |_| starts.contains(&true)) || text.contains("derives");
                is_proof[number] &=
                    !text.trim_matches(|c: char| c.is_whitespace() || "/*@".contains(c)).is_empty();
                in_proof = starts.last().copied().unwrap_or(in_proof);
                widest = widest.max(all[number].chars().count());
                last_annotation = (number + 1, in_proof && piece.as_str().starts_with("//@"));
            }
        } else if !text.starts_with("/*") && !text.starts_with("//") {
            is_code[line] = true;
            depth += i32::from(text == "{") - i32::from(text == "}");
        }
    }
    let total = |flags: &[bool]| flags.iter().filter(|flag| **flag).count();
    Lines { code: total(&is_code), proof: total(&is_proof), widest }
}

#[test]
fn counts_proof_but_not_contracts_or_types() {
    let source = "// A comment.
/*@ datatype d = A
      | B;

    type T(int *p) : int {
      case *p |-> ?x => x;
    } derives empty;
    auto lemma l(int x)
      ensures x == x; @*/
//@ requires true;
//@ ensures true;
void f(void) {
  /*@ invariant true,
                true; @*/
  while ('}') {}

}
";
    assert_eq!(count(source), Lines { code: 3, proof: 7, widest: 26 });
}
