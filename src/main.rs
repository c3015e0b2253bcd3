//! The `tidings` command.

// The index is millions of small allocations, which this allocator makes quickly and gives back to the system.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    tidings::command_line()
}
