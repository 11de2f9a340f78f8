//! Finds the system's DPDK and compiles the shim against it.

use std::process::ExitCode;

const MISSING: &str = "\
DPDK 22.11 or later was not found.

Install it. On Debian or Ubuntu:
    sudo apt-get install libdpdk-dev pkg-config
Or build without it, for kernel sockets only:
    cargo build --no-default-features
";

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=src/shim.c");
    let found =
        pkg_config::Config::new().atleast_version("22.11").cargo_metadata(false).probe("libdpdk");
    let dpdk = match found {
        Ok(dpdk) => dpdk,
        Err(cause) => {
            eprintln!("{cause}\n{MISSING}");
            return ExitCode::FAILURE;
        }
    };

    let mut shim = cc::Build::new();
    if std::env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|arch| arch == "x86_64") {
        // DPDK's own baseline, which its inline functions assume.
        shim.flag("-msse4.2");
    }
    shim.file("src/shim.c")
        .includes(&dpdk.include_paths)
        .opt_level(3)
        .compile("insidequote_dpdk_shim");

    // After the shim: the linker keeps only the libraries that something before them needs.
    for path in &dpdk.link_paths {
        println!("cargo::rustc-link-search=native={}", path.display());
    }
    for library in &dpdk.libs {
        println!("cargo::rustc-link-lib={library}");
    }
    ExitCode::SUCCESS
}
