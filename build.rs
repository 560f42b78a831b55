//! Build-time inputs: the compiled Java shim and the last-resort Maven repository.

#[path = "build/default_repository.rs"]
mod default_repository;
#[path = "build/shim.rs"]
mod shim;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    default_repository::record();
    shim::compile()
}
