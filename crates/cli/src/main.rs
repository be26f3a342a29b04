//! The `unknown-lp` command.

fn main() -> std::process::ExitCode {
    unknown_lp_cli::run(std::env::args_os()).into()
}
