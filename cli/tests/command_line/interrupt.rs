//! What ends a query that Z3 would not finish: Ctrl-C, the clock, or the rlimit.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::os::fd::{FromRawFd, OwnedFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};
use std::ptr::{null, null_mut};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process, test_kill_process_group};

use crate::{GOOD, OVERFLOWS, Project};

const LARGE_BUDGET: &str = "--rlimit 30000000";

/// Thirty pigeons in twenty-nine holes, after a function that verifies.
fn hard_project() -> Project {
    let pigeons: Vec<_> = (0..30).map(|at| format!("p{at}")).collect();
    let mut facts = Vec::new();
    for (at, pigeon) in pigeons.iter().enumerate() {
        facts.push(format!("0 <= {pigeon} < 29"));
        facts.extend(pigeons[..at].iter().map(|other| format!("{other} != {pigeon}")));
    }
    let (parameters, facts) = (pigeons.join(", int "), facts.join(", "));
    Project::of(&format!("{GOOD}//@ lemma crowded(int {parameters}) requires {facts}; ensures false;\n"))
}

#[test]
fn a_failure_says_whether_the_clock_had_a_part_in_it() {
    let project = hard_project();
    let failure = |options: &str| {
        let run = project.verify_json(&format!("{options} a.c")).exits(1);
        assert_eq!(run.rows("diagnostics", &["code"]), ["limit"]);
        run.stdout
    };
    assert!(failure("--timeout 0.001").contains("`--timeout`"));
    assert!(!failure("--rlimit 5000 --timeout 1000").contains("`--timeout`"));
}

/// A terminal's two ends: the one that shows the output, and the program's.
fn terminal() -> (File, OwnedFd) {
    let (mut screen, mut device) = (0, 0);
    // SAFETY: the two descriptors are new, and nothing else owns them.
    unsafe {
        assert_eq!(libc::openpty(&mut screen, &mut device, null_mut(), null(), null()), 0);
        (File::from_raw_fd(screen), OwnedFd::from_raw_fd(device))
    }
}

/// Kills the process if a test fails.
struct Running(Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

#[test]
fn a_file_is_reported_while_a_later_one_is_still_being_proved() {
    let project = hard_project();
    fs::write(project.0.path().join("first.c"), OVERFLOWS).unwrap();
    for jobs in [1, 2] {
        let mut command = project.command(&format!("verify -j {jobs} --rlimit 4000000000 first.c a.c"));
        let mut run = Running(command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap());
        let mut line = String::new();
        BufReader::new(run.0.stdout.take().unwrap()).read_line(&mut line).unwrap();
        assert_eq!((&*line, run.0.try_wait().unwrap()), ("first.c: 1 failed (next)\n", None));
    }
}

#[test]
fn ctrl_c_inside_z3_ends_the_run_and_leaves_nothing_behind() {
    let project = hard_project();
    let (screen, device) = terminal();
    let mut command = project.command(&format!("verify -j 1 {LARGE_BUDGET} --timeout 60 a.c"));
    command.env("TERM", "xterm").env("SEPAL_LOG_QUERIES", "1").stderr(device).process_group(0);
    // SAFETY: `signal` may be called between `fork` and `exec`. A shell's background job ignores SIGINT.
    unsafe {
        command.pre_exec(|| {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            Ok(())
        })
    };
    let mut run = Running(command.spawn().unwrap());
    drop(command);
    let pid = Pid::from_child(&run.0);

    // The query that does not end follows a quick attempt that gives up.
    let (mut screen, mut shown) = (BufReader::new(screen), Vec::new());
    while !String::from_utf8_lossy(&shown).contains("Quick GaveUp") {
        assert_ne!(screen.read_until(b'\n', &mut shown).unwrap(), 0);
    }
    for _ in 0..10 {
        std::thread::sleep(Duration::from_millis(20));
        let status = fs::read_to_string(format!("/proc/{}/status", run.0.id())).unwrap();
        let caught = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        assert_eq!(u64::from_str_radix(caught.trim(), 16).unwrap() & 1 << (libc::SIGINT - 1), 0);
    }
    kill_process(pid, Signal::INT).unwrap();
    assert_eq!(run.0.wait().unwrap().signal(), Some(libc::SIGINT));

    assert!(test_kill_process_group(pid).is_err(), "a child is left");
    // A closed terminal reads as an error.
    let _ = screen.read_to_end(&mut shown);
    let shown = String::from_utf8_lossy(&shown);
    assert!(shown.contains("Reading") && !shown.contains("\x1b[?25l"), "{shown:?}");
    let files = walkdir::WalkDir::new(project.0.path().join(".cache")).into_iter().flatten();
    // gcc's check of the file, and the proof of `good`.
    assert_eq!(files.filter(|entry| entry.file_type().is_file()).count(), 2);
    let next = project.sepal(&format!("verify --function good --timings {LARGE_BUDGET} --timeout 60 a.c"));
    assert!(next.stderr.contains("cached  good"), "{next:?}");
}
