//! The `streamcut` program.

use std::process::ExitCode;

use streamcut::program;

#[cfg(target_os = "linux")]
#[global_allocator]
static ALLOCATOR: program::HugePages = program::HugePages;

fn main() -> ExitCode {
    program::main(std::env::args_os().collect(), None).into()
}
