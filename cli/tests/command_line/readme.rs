//! The README's example and its error are real.

use crate::Project;

#[test]
fn the_example_verifies_and_its_mistake_reads_as_shown() {
    let readme = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../README.md")).unwrap();
    let block = |language: &str| {
        let (_, rest) = readme.split_once(&format!("```{language}\n")).unwrap();
        rest.split_once("```").unwrap().0
    };
    Project::new(&[("pop.c", block("c"))]).sepal("verify pop.c").exits(0);
    let leaking = block("c").replace("  free(p);\n", "");
    let run = Project::new(&[("pop.c", &leaking)]).sepal("verify pop.c").exits(1);
    assert_eq!(run.stderr.trim_end(), block("text").trim_end());
}
