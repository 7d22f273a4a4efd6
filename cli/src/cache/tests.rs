use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use sepal_explain::{Assumption, Options, Outcome, Reason, Rule, Status};
use sepal_memmodel::diagnostic::{Code, Diagnostic, Edit};
use sepal_memmodel::ir::FunctionId;
use sepal_memmodel::source::{FileId, Span};
use sepal_specs::{Dependencies, Entity, Property};

use super::store::{BUCKET_ENTRIES, Store};
use super::{Cache, Key, entry};

/// An entry as version 1 wrote it, under `KEY`. Never change it: a new format gets a new version.
const VERSION_1: &str = include_str!("version-1.entry");
const KEY: Key = [0xab; 32];

fn at(start: u32) -> Span {
    Span { file: FileId(0), start, end: start + 1 }
}

fn item() -> Dependencies {
    let entities = [4, 9].map(|id| Entity::Function(FunctionId(id))).into();
    Dependencies { digest: [0; 32], entities, places: vec![at(10), at(20), at(30)] }
}

fn outcome() -> Outcome {
    entry::decode(VERSION_1.split_once('\n').unwrap().1.as_bytes(), &item()).unwrap()
}

#[test]
fn a_version_1_entry_opens_and_is_written_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("v1/ab").join("ab".repeat(31));
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, VERSION_1).unwrap();
    let store = Store::new(folder.path());
    let outcome = entry::decode(&store.read(&KEY).unwrap(), &item()).unwrap();

    assert_eq!(outcome.status, Status::Verified);
    let assumption = |name: &str, reason, span| Assumption { name: name.into(), reason, span };
    let assumptions = [
        assumption("sensor", Reason::NoBody(FunctionId(9)), at(20)),
        assumption("f", Reason::Assume, at(30)),
    ];
    assert_eq!(outcome.assumptions, assumptions);
    let warning = Diagnostic::warning(Code::Vacuous, at(10), "absurd").label(at(20), "here");
    assert_eq!(outcome.diagnostics, [warning.note("why").help("how")]);
    assert_eq!(outcome.stats.rules, [(Rule::Template(Property::Functor), 2), (Rule::Fold, 1)].into());
    assert_eq!(outcome.stats.solver_queries, 5);

    fs::remove_file(&path).unwrap();
    store.write(&KEY, &entry::encode(&outcome, &item()).unwrap()).unwrap();
    assert_eq!(fs::read_to_string(path).unwrap(), VERSION_1);
}

#[test]
fn what_an_entry_cannot_hold_is_not_stored() {
    let warning = |span| Diagnostic::warning(Code::Vacuous, span, "absurd");
    let with_edit = warning(at(10)).suggest("drop it", [Edit::replace(at(10), "")]);
    for diagnostic in [warning(at(11)), with_edit, Diagnostic::error(Code::Vacuous, at(10), "absurd")] {
        assert_eq!(entry::encode(&Outcome { diagnostics: vec![diagnostic], ..outcome() }, &item()), None);
    }
    assert_eq!(entry::encode(&Outcome { status: Status::Failed, ..outcome() }, &item()), None);
}

#[test]
fn another_build_has_other_keys() {
    let folder = tempfile::tempdir().unwrap();
    let open = |build: &[u8]| Cache::of_build(build, folder.path(), &Options::default());
    open(b"one").remember(&item(), &outcome());
    assert!(open(b"one").recall(&item()).is_some());
    assert!(open(b"other").recall(&item()).is_none());
}

#[test]
fn a_full_bucket_drops_the_entry_that_was_used_longest_ago() {
    let folder = tempfile::tempdir().unwrap();
    let store = Store::new(folder.path());
    let key = |number: usize| std::array::from_fn(|at| if at == 1 { number as u8 } else { 0 });
    for number in 0..BUCKET_ENTRIES {
        store.write(&key(number), b"proof").unwrap();
        let written = SystemTime::UNIX_EPOCH + Duration::from_secs(number as u64 + 1);
        File::open(store.path(&key(number))).unwrap().set_modified(written).unwrap();
    }
    let stranger = store.path(&key(0)).with_file_name("notes.txt");
    File::create(&stranger).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();

    assert!(store.read(&key(0)).is_some());
    store.write(&key(BUCKET_ENTRIES), b"proof").unwrap();
    let gone: Vec<_> = (0..=BUCKET_ENTRIES).filter(|number| store.read(&key(*number)).is_none()).collect();
    assert_eq!(gone, [1]);
    assert!(stranger.exists());
}
