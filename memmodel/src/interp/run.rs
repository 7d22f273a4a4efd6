//! Runs a whole program, on one path or on many.

use super::choice::Search;
use super::machine::{Machine, Settings, Streams};
use super::place::Site;
use super::stop::{Ending, Step, Stop, unsupported};
use super::value::{Pointer, Value, Variable, VariableKind};
use crate::ctype::{CType, IntType};
use crate::diagnostic::{Code, Diagnostic};
use crate::ir::{Definition, Function, Program};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct RunOptions {
    /// `argv`, starting with the program's name.
    pub arguments: Vec<String>,
    /// Explore every choice, not just the first of each.
    pub all_paths: bool,
    /// The most paths that `all_paths` runs.
    pub max_paths: u64,
    /// The most steps on one path.
    pub max_steps: Option<u64>,
    /// See [`Settings::strict_unions`].
    pub strict_unions: bool,
}

impl RunOptions {
    pub const DEFAULT_MAX_PATHS: u64 = 10_000;
}

impl Default for RunOptions {
    fn default() -> Self {
        Self {
            arguments: vec!["a.out".into()],
            all_paths: false,
            max_paths: Self::DEFAULT_MAX_PATHS,
            max_steps: None,
            strict_unions: false,
        }
    }
}

#[derive(Clone, Debug)]
pub struct RunOutcome {
    /// Of the first path that faults or is refused, or else of the default path.
    pub ending: Ending,
    /// How many paths were run.
    pub paths: u64,
    /// Whether `max_paths` left paths unexplored.
    pub bound_hit: bool,
}

/// Interprets `main`. Only the default path writes to `streams`. The calling thread needs a stack of 256 MB.
pub fn run_main(program: &Program, options: &RunOptions, streams: Streams) -> RunOutcome {
    run_main_with(program, options, Streams { stdout: streams.stdout, stderr: streams.stderr }, |_| {})
}

/// As [`run_main`], but `prepare` gets the machine of each path first.
pub fn run_main_with<'a>(
    program: &'a Program,
    options: &RunOptions,
    streams: Streams<'a>,
    mut prepare: impl FnMut(&mut Machine<'a>),
) -> RunOutcome {
    let start = match Machine::new(
        program,
        Settings { steps: options.max_steps, strict_unions: options.strict_unions, ..Settings::default() },
    ) {
        Ok(start) => start,
        Err(ending) => return RunOutcome { ending: *ending, paths: 0, bound_hit: false },
    };
    let mut streams = Some(streams);
    start.explore(options.all_paths.then_some(options.max_paths), |machine| {
        machine.streams = streams.take();
        prepare(machine);
        machine.main(&options.arguments).map_or_else(|stop| *Box::<Ending>::from(stop), Ending::Exited)
    })
}

impl<'a> Machine<'a> {
    /// Runs `path` on copies of this machine that answer the choices differently, until one faults or is
    /// refused, or `max_paths` have run. Without `max_paths`, only the default path runs.
    pub fn explore(
        &self,
        max_paths: Option<u64>,
        mut path: impl FnMut(&mut Machine<'a>) -> Ending,
    ) -> RunOutcome {
        let mut search = Search::new(max_paths.unwrap_or(1));
        let mut machine = self.fork(search.next_path().filter(|_| max_paths.is_some()).unwrap_or_default());
        let mut outcome = RunOutcome { ending: path(&mut machine), paths: 1, bound_hit: false };
        while !outcome.ending.is_problem() {
            search.branch_from(&machine.choices);
            let Some(choices) = search.next_path() else {
                return RunOutcome { bound_hit: search.bound_hit, ..outcome };
            };
            machine = self.fork(choices);
            outcome.paths += 1;
            let ending = path(&mut machine);
            if ending.is_problem() {
                outcome.ending = ending;
            }
        }
        outcome.ending.problems_mut().iter_mut().for_each(|problem| machine.choices.explain(problem));
        outcome
    }

    fn main(&mut self, command_line: &[String]) -> Step<u8> {
        let is_main = |function: &Function| {
            &*function.name == "main" && !matches!(function.definition, Definition::External)
        };
        let Some((id, main)) = self.program.functions.iter().find(|(_, function)| is_main(function)) else {
            return Err(Diagnostic::error(Code::Input, None, "there is no `main` to run").into());
        };
        let types: Vec<_> = main.signature.parameters.iter().collect();
        let arguments = self.main_arguments(main, command_line).map_err(Stop::End)?;
        let (status, exit) = self.invoke(id, arguments, &types, main.span)?;
        self.check_leaks(exit)?;
        Ok(if let Value::Int(status) = status { status as u8 } else { 0 })
    }

    /// `argc` and `argv` for a command line, if `main` takes them.
    pub fn main_arguments(&mut self, main: &Function, words: &[String]) -> Result<Vec<Value>, Box<Ending>> {
        let string = CType::Int(IntType::Char).pointer();
        Ok(match &main.signature.parameters[..] {
            [] => Vec::new(),
            [CType::Int(IntType::Int), vector] if vector.pointee() == Some(&string) => {
                vec![Value::Int(words.len() as i128), self.argument_vector(words, main.span)?]
            }
            _ => unsupported(main.span, "a `main` with parameters other than `(int, char **)`")?,
        })
    }

    fn argument_vector(&mut self, command_line: &[String], span: Span) -> Step<Value> {
        let character = CType::Int(IntType::Char);
        let mut strings = Vec::new();
        for (index, argument) in command_line.iter().enumerate() {
            let text =
                argument.bytes().chain([0]).map(|byte| Value::Int(byte.cast_signed().into())).collect();
            strings.push(self.array(format!("argv[{index}]"), &character, text, span)?);
        }
        strings.push(Value::Pointer(Pointer::NULL));
        self.array("argv".into(), &character.pointer(), strings, span)
    }

    /// A pointer to a new array that lives as long as the program.
    fn array(&mut self, name: String, element: &CType, values: Vec<Value>, span: Span) -> Step<Value> {
        let ty = CType::Array(element.clone().into(), Some(values.len() as u64));
        let array =
            self.create_variable(Variable { name: name.into(), ty, kind: VariableKind::Mutable }, span)?;
        let stride = self.memory.size_of(element, span)?;
        for (index, value) in (0..).zip(&values) {
            self.memory.store(&Site::whole(array.clone()).plus(index * stride), element, value, span)?;
        }
        Ok(Value::Pointer(Pointer::into_block(array, 0)))
    }

    /// `main` may keep the globals, and so whatever they lead to.
    fn check_leaks(&self, exit: Span) -> Step<()> {
        let leaked = self.memory.unreachable_heap();
        let message = match leaked[..] {
            [] => return Ok(()),
            [block] => format!("{} is never freed", block.describe()),
            _ => {
                let bytes: u128 = leaked.iter().map(|block| u128::from(block.size)).sum();
                format!("{} heap blocks, of {bytes} bytes in all, are never freed", leaked.len())
            }
        };
        let mut leak = Diagnostic::error(Code::Leak, exit, message);
        for block in leaked {
            if leak.labels.iter().all(|(span, _)| *span != block.span) {
                leak = block.explain(leak);
            }
        }
        Err(leak.into())
    }
}
