//! The `sepal` command.

mod arguments;
mod console;
mod props;
mod run;
mod state;
mod test;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{ColorChoice, CommandFactory, Parser, ValueEnum};
use sepal_memmodel::diagnostic::Code;

use self::arguments::{Arguments, Command, Format};
use self::console::Console;
use crate::render::{json, sarif};
use crate::report::Exit;
use crate::{Diagnostic, Error, Options, Report, cache, explain, lsp, workers};

/// The `main` of the `sepal` binary. Not part of the library's interface.
pub fn run_command_line() -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    let parsed =
        Arguments::try_parse_from(&words).map_err(|error| arguments::explain_gcc_flag(error, &words));
    let mut console = Console::new(parsed.as_ref().map_or(ColorChoice::Auto, |arguments| arguments.color));
    let format = requested_format(&words);
    workers::capture_panic_sites();
    let result = match parsed {
        Ok(arguments) => match workers::guarded(|| execute(arguments.command, &mut console)) {
            Ok(result) => result.map_err(|error| Diagnostic::from(&error)),
            Err(panic) => Err(Diagnostic::of_panic(panic)),
        },
        Err(error) if format == Format::Human || !error.use_stderr() => {
            // Nothing can be said about a failure to print help.
            let _ = error.print();
            Ok(if error.use_stderr() { Exit::BadInput } else { Exit::Success } as u8)
        }
        Err(error) => Err(Diagnostic::error(Diagnostic::USAGE, None, usage_message(&error))),
    };
    let status = result.unwrap_or_else(|diagnostic| {
        let report = Report { diagnostics: vec![diagnostic], ..Report::default() };
        match format {
            Format::Human => console.diagnostics(&report.diagnostics),
            Format::Json => console.json(&json::report(&report, json::Extras::default())),
            Format::Sarif => console.json(&sarif::log(&report)),
        }
        report.exit() as u8
    });
    ExitCode::from(if console.lost_output() { status.max(Exit::BadInput as u8) } else { status })
}

fn execute(command: Command, console: &mut Console) -> Result<u8, Error> {
    Ok(match command {
        Command::Verify(arguments) => verify::verify(arguments, console)? as u8,
        Command::Test(arguments) => test::test(arguments, console)? as u8,
        Command::Props(arguments) => props::props(arguments, console)? as u8,
        Command::State(arguments) => state::state(arguments, console)? as u8,
        Command::Run(arguments) => run::run(arguments, console)?,
        Command::Explain { code } => {
            console.out(|out| explain::write(out, code.as_deref()));
            Exit::Success as u8
        }
        Command::Lsp(arguments) => {
            lsp::serve(Options { cache: cache::default_folder(), ..arguments.project.into() })? as u8
        }
        Command::Completions { shell } => {
            console.out(|out| {
                clap_complete::generate(shell, &mut Arguments::command(), "sepal", out);
                Ok(())
            });
            Exit::Success as u8
        }
    })
}

impl From<&Error> for Diagnostic {
    fn from(error: &Error) -> Self {
        let code = match error {
            Error::UnknownFunction(_) => Diagnostic::USAGE,
            Error::Environment(_) => Code::Internal.name(),
        };
        Diagnostic::error(code, None, error.to_string())
    }
}

/// What `--format` asks for, found without parsing: a usage error must honour it too.
fn requested_format(words: &[OsString]) -> Format {
    let words: Vec<_> =
        words.iter().take_while(|word| *word != "--").map(|word| word.to_string_lossy()).collect();
    let mut values = words.windows(2).filter_map(|pair| {
        if pair[0] == "--format" { Some(&*pair[1]) } else { pair[1].strip_prefix("--format=") }
    });
    values.find_map(|value| Format::from_str(value, false).ok()).unwrap_or(Format::Human)
}

/// The first paragraph of clap's message, on one line.
fn usage_message(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines: Vec<_> = text.lines().take_while(|line| !line.is_empty()).map(str::trim).collect();
    lines.join(" ").trim_start_matches("error: ").to_owned()
}
