fn main() -> std::process::ExitCode {
    fanlight::cli::main()
}
