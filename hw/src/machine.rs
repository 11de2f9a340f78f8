//! The `/sys` and `/proc` of this machine, or of a tree that stands in for one.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::os::unix::fs::{MetadataExt, symlink};
use std::path::{Path, PathBuf};

use crate::{Error, PciAddress};

pub(crate) const NO_OVERRIDE: &str = "(null)\n";

pub(crate) struct Machine {
    root: PathBuf,
}

impl Machine {
    pub(crate) fn at(root: &Path) -> Result<Self, Error> {
        let unusable = |error| Error::new(format!("cannot use {}: {error}", root.display()));
        Ok(Self { root: root.canonicalize().map_err(unusable)? })
    }

    pub(crate) fn path(&self, path: &str) -> PathBuf {
        self.root.join(path.trim_start_matches('/'))
    }

    pub(crate) fn exists(&self, path: &str) -> bool {
        self.path(path).exists()
    }

    pub(crate) fn read_exact(&self, path: &str) -> io::Result<String> {
        fs::read(self.path(path)).map(|bytes| String::from_utf8_lossy(&bytes).into_owned())
    }

    pub(crate) fn read(&self, path: &str) -> Option<String> {
        self.read_exact(path).ok().map(|text| text.trim().to_owned())
    }

    /// Reads a decimal number, or a hexadecimal one after `0x`.
    pub(crate) fn number(&self, path: &str) -> Option<u64> {
        let text = self.read(path)?;
        text.strip_prefix("0x").map_or(text.parse(), |hex| u64::from_str_radix(hex, 16)).ok()
    }

    /// What follows `label` on the first line that starts with it.
    pub(crate) fn field(&self, path: &str, label: &str) -> Option<String> {
        let text = self.read(path)?;
        let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
        rest.split([' ', '\t', ':']).find(|word| !word.is_empty()).map(str::to_owned)
    }

    /// The rest of each name in `folder` that starts with `prefix`, numbers in numeric order.
    pub(crate) fn list(&self, folder: &str, prefix: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let mut names: Vec<String> = entries
            .filter_map(|entry| Some(entry.file_name().to_str()?.strip_prefix(prefix)?.to_owned()))
            .collect();
        names.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        names
    }

    pub(crate) fn link_name(&self, path: &str) -> Option<String> {
        Some(fs::read_link(self.path(path)).ok()?.file_name()?.to_str()?.to_owned())
    }

    pub(crate) fn driver(&self, device: &PciAddress) -> Option<String> {
        self.link_name(&device.file("driver"))
    }

    /// Writes to a file that exists, in one call as the kernel requires.
    pub(crate) fn write(&self, path: &str, text: &str) -> io::Result<()> {
        let mut file = OpenOptions::new().write(true).truncate(true).open(self.confined(path)?)?;
        file.write_all(text.as_bytes())
    }

    /// A link in a copied tree may lead to the real `/sys`, and a rehearsal must not follow it.
    fn confined(&self, path: &str) -> io::Result<PathBuf> {
        let target = self.path(path).canonicalize()?;
        if ["sys", "proc"].iter().any(|top| target.starts_with(self.root.join(top))) {
            return Ok(target);
        }
        Err(io::Error::other("it leads out of the root's /sys and /proc"))
    }

    /// Moves a device to `driver`, or leaves it with none.
    pub(crate) fn bind(&self, device: &PciAddress, driver: Option<&str>) -> io::Result<()> {
        if self.driver(device).is_some() {
            self.write(&device.file("driver/unbind"), &device.to_string())?;
            self.rehearse_link(device, None)?;
        }
        if let Some(driver) = driver {
            self.write(&format!("/sys/bus/pci/drivers/{driver}/bind"), &device.to_string())?;
            self.rehearse_link(device, Some(driver))?;
        }
        Ok(())
    }

    pub(crate) fn set_override(&self, device: &PciAddress, text: &str) -> io::Result<()> {
        // The kernel shows "(null)" for no override, but would take it as a driver's name.
        let text = if text == NO_OVERRIDE && self.has_kernel() { "\n" } else { text };
        self.write(&device.file("driver_override"), text)
    }

    /// No kernel stands behind a fake tree to move the device's `driver` link, so this does.
    fn rehearse_link(&self, device: &PciAddress, driver: Option<&str>) -> io::Result<()> {
        if self.has_kernel() {
            return Ok(());
        }
        let folder = self.confined(&device.file(""))?;
        let Some(driver) = driver else { return fs::remove_file(folder.join("driver")) };
        let up = "../".repeat(folder.iter().count() - self.path("sys").iter().count());
        symlink(format!("{up}bus/pci/drivers/{driver}"), folder.join("driver"))
    }

    /// A real `/sys` is a mount of its own.
    fn has_kernel(&self) -> bool {
        let device = |path| fs::metadata(self.path(path)).map(|it| it.dev()).ok();
        device("/sys") != device("/")
    }
}
