//! DPDK's process-wide environment.

use std::ffi::{CString, c_char, c_int};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::{ptr, thread};

use insidequote_dpdk_sys as sys;

use super::failure;
use crate::Error;

/// Proof that DPDK's Environment Abstraction Layer is running. It runs until the process ends.
pub struct Eal {
    arguments: Vec<String>,
    status: c_int,
    open_ports: Mutex<Vec<u16>>,
}

impl Eal {
    /// Needs no huge pages or privilege, touches no PCI device, and shares nothing with other
    /// processes. Enough for memif, tap and AF_XDP.
    pub const DEFAULT_ARGUMENTS: &[&str] = &[
        "--no-huge",
        "-m",
        "256",
        "--no-pci",
        "--no-shconf",
        "--no-telemetry",
        "--log-level=error",
    ];

    /// Starts DPDK with these arguments (no program name). A later call with the same arguments
    /// gives the same answer. The caller's CPU affinity is left as it was.
    pub fn init(arguments: &[impl AsRef<str>]) -> Result<&'static Self, Error> {
        static EAL: OnceLock<Eal> = OnceLock::new();
        let arguments: Vec<String> = arguments.iter().map(|it| it.as_ref().into()).collect();
        let eal = EAL.get_or_init(|| Self {
            arguments: arguments.clone(),
            // DPDK pins the thread that starts it, so that is one of its own.
            status: thread::scope(|scope| scope.spawn(|| start(&arguments)).join()).unwrap_or(-1),
            open_ports: Mutex::default(),
        });
        let action = || format!("start DPDK with {arguments:?}");
        if eal.arguments != arguments {
            let fix = "DPDK starts once in a process, so pass the same arguments everywhere";
            return Err(failure(action(), -libc::EALREADY, fix));
        }
        if eal.status < 0 {
            let fix = "check the EAL arguments; without --no-huge, reserve huge pages first";
            return Err(failure(action(), eal.status, fix));
        }
        Ok(eal)
    }

    /// The ports in use. Holding the guard also keeps DPDK's set-up calls, which are not
    /// thread-safe, apart.
    pub(super) fn lock(&self) -> MutexGuard<'_, Vec<u16>> {
        (self.open_ports.lock()).unwrap_or_else(PoisonError::into_inner)
    }
}

fn start(arguments: &[String]) -> c_int {
    let mut words = vec!["insidequote".to_owned()];
    let names_cores =
        |word: &String| ["-l", "-c", "--lcores"].iter().any(|it| word.starts_with(it));
    if !arguments.iter().any(names_cores) {
        // Otherwise DPDK starts an idle worker on every core.
        // SAFETY: the call has no preconditions.
        let cpu = unsafe { libc::sched_getcpu() };
        words.push(format!("--lcores=0@{}", cpu.max(0)));
    }
    words.extend_from_slice(arguments);
    let words = words.into_iter().map(|word| CString::new(word).map(CString::into_raw));
    let Ok(mut argv) = words.collect::<Result<Vec<*mut c_char>, _>>() else {
        return -libc::EINVAL;
    };
    let argc = argv.len() as c_int;
    argv.push(ptr::null_mut());
    // SAFETY: this runs once, and `argv` is `argc` C strings and a null, all leaked for DPDK to
    // keep.
    unsafe { sys::iq_eal_init(argc, argv.leak().as_mut_ptr()) }
}
