//! The `factorset` command.

fn main() -> std::process::ExitCode {
    factorset::main()
}
