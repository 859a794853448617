#[global_allocator]
static ALLOCATOR: fanlight::heap::Counting = fanlight::heap::Counting;

fn main() -> std::process::ExitCode {
    fanlight::cli::main()
}
