//! What the fuzz targets share.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{LazyLock, Mutex};

/// The front end needs a larger stack than libFuzzer's thread has, so one thread serves all inputs.
static WORKER: LazyLock<Mutex<(Sender<Vec<u8>>, Receiver<()>)>> = LazyLock::new(|| {
    let ((submit, inputs), (finish, done)) = (channel::<Vec<u8>>(), channel());
    let serve = move || {
        let file = tempfile::Builder::new().suffix(".c").tempfile().expect("a temporary file");
        for source in inputs {
            std::fs::write(file.path(), source).expect("a writable temporary file");
            sepal_frontend::load(file.path(), &sepal_frontend::Options::default());
            finish.send(()).expect("the fuzzer is waiting");
        }
    };
    std::thread::Builder::new().stack_size(256 << 20).spawn(serve).expect("a thread");
    Mutex::new((submit, done))
});

/// Loads the source as a translation unit, less the lines that would open another file or start gcc.
pub fn load(source: &[u8]) {
    let reaches_out = |line: &[u8]| {
        [&b"include"[..], b"__has_"].iter().any(|word| line.windows(word.len()).any(|part| part == *word))
    };
    let kept = source.split_inclusive(|byte| *byte == b'\n').filter(|line| !reaches_out(line));
    let worker = WORKER.lock().expect("no earlier panic");
    worker.0.send(kept.flatten().copied().collect()).expect("the worker is running");
    worker.1.recv().expect("the front end doesn't panic");
}
