//! Turns on the AVX-512 kernels where the compiler has them, which is from Rust 1.89.

use std::env::var;
use std::process::Command;

const FIRST_MINOR_VERSION: u32 = 89;

fn main() {
    println!("cargo:rerun-if-changed=build.rs");
    println!("cargo:rustc-check-cfg=cfg(avx512)");
    let is_x86 = var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86_64");
    if is_x86 && minor_version().is_some_and(|minor| minor >= FIRST_MINOR_VERSION) {
        println!("cargo:rustc-cfg=avx512");
    }
}

/// The middle number of a reply such as "rustc 1.89.0".
fn minor_version() -> Option<u32> {
    let reply = Command::new(var("RUSTC").ok()?).arg("--version").output().ok()?;
    String::from_utf8(reply.stdout).ok()?.split('.').nth(1)?.parse().ok()
}
