//! The `fairweave` command.

// Lifting and validating make many small allocations on several threads, where the system's allocator is slow.
#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    fairweave::run_command_line()
}
