//! Starts gcc, and bounds its time and its output.

use std::io::{self, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use sepal_memmodel::diagnostic::{Code, Diagnostic};

use crate::error::Result;

/// gcc needs a few seconds for the largest unit that Sepal reads.
const PATIENCE: Duration = Duration::from_secs(120);
/// Past this the pipe is closed, which ends gcc.
const OUTPUT_BYTES: u64 = 256 << 20;
/// The variables that say where gcc finds its programs, its shared libraries and its file of specs.
const PATHS_OF_PARTS: [&str; 6] =
    ["PATH", "LD_LIBRARY_PATH", "LIBRARY_PATH", "COMPILER_PATH", "GCC_EXEC_PREFIX", "GCC_ROOT"];

/// An absolute path, since gcc runs in a folder that a database chooses, and `.` may be on the PATH.
pub(super) fn program() -> Result<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
    let is_program =
        |file: &PathBuf| file.metadata().is_ok_and(|it| it.is_file() && it.permissions().mode() & 0o111 != 0);
    let found = std::env::split_paths(&path).map(|folder| folder.join("gcc")).find(is_program);
    std::path::absolute(found.ok_or_else(|| failure("it is not on the PATH"))?).map_err(failure)
}

pub(super) fn gcc(directory: &Path) -> Result<Command> {
    let mut command = Command::new(program()?);
    // The last two would make gcc write a file.
    command.env("LC_ALL", "C").env_remove("DEPENDENCIES_OUTPUT").env_remove("SUNPRO_DEPENDENCIES");
    if !directory.as_os_str().is_empty() {
        command.current_dir(directory);
        // An empty or relative entry would let that folder supply a part of gcc.
        for name in PATHS_OF_PARTS {
            let Some(paths) = std::env::var_os(name) else { continue };
            let entries = std::env::split_paths(&paths).filter_map(|it| std::path::absolute(it).ok());
            match std::env::join_paths(entries) {
                Ok(absolute) if !absolute.is_empty() => command.env(name, absolute),
                _ => command.env_remove(name),
            };
        }
    }
    Ok(command)
}

pub(crate) struct Running {
    child: Child,
    stdout: Receiver<io::Result<Vec<u8>>>,
    stderr: Receiver<io::Result<Vec<u8>>>,
}

impl Running {
    pub(super) fn start(command: &mut Command, input: &[u8]) -> Result<Self> {
        let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = piped.spawn().map_err(failure)?;
        let (stdout, stderr) = (collect(child.stdout.take())?, collect(child.stderr.take())?);
        if let Some(mut stdin) = child.stdin.take().filter(|_| !input.is_empty()) {
            let input = input.to_vec();
            // If gcc stops reading, its status says why.
            thread::Builder::new().spawn(move || stdin.write_all(&input)).map_err(failure)?;
        }
        Ok(Self { child, stdout, stderr })
    }

    pub(super) fn finish(mut self) -> Result<Output> {
        let receive = |pipe: &Receiver<io::Result<Vec<u8>>>| {
            pipe.recv_timeout(PATIENCE).map_err(|_| failure("it does not finish"))?.map_err(failure)
        };
        let pipes = receive(&self.stdout).and_then(|stdout| Ok((stdout, receive(&self.stderr)?)));
        if pipes.is_err() {
            let _ = self.child.kill();
        }
        let status = self.child.wait().map_err(failure)?;
        pipes.map(|(stdout, stderr)| Output { status, stdout, stderr })
    }
}

fn collect(pipe: Option<impl Read + Send + 'static>) -> Result<Receiver<io::Result<Vec<u8>>>> {
    let (sender, receiver) = mpsc::channel();
    let read = move || {
        let mut bytes = Vec::new();
        let done = pipe.map_or(Ok(0), |pipe| pipe.take(OUTPUT_BYTES).read_to_end(&mut bytes));
        sender.send(done.map(|_| bytes))
    };
    thread::Builder::new().spawn(read).map_err(failure)?;
    Ok(receiver)
}

pub(super) fn failure(reason: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(Code::Input, None, format!("can't run `gcc`: {reason}"))
        .note("Sepal takes the system's headers and predefined macros from the `gcc` on the PATH")
}

pub(super) fn rejection(reason: &str) -> Diagnostic {
    Diagnostic::error(
        Code::Input,
        None,
        format!("the `gcc` on the PATH can't use this file's flags: {reason}"),
    )
}
