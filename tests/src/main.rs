//! The `factorset` command, built where the tests can find it.

fn main() -> std::process::ExitCode {
    factorset::main()
}
