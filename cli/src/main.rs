fn main() -> std::process::ExitCode {
    sepal::run_command_line()
}
