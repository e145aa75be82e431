//! Replaces a file whole or not at all.

use crate::base::Result;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Seek};
use std::path::Path;
use tempfile::{Builder, NamedTempFile};

/// Writes a temporary file beside `path`, lets `check` see it, and renames it. A device or pipe is written directly.
pub(crate) fn replace(
    path: &Path,
    write: &mut dyn FnMut(&mut File) -> Result<()>,
    check: &dyn Fn(&Path) -> Result<()>,
) -> Result<()> {
    let old = fs::metadata(path).ok();
    if let Some(old) = &old {
        // Opening fails for a folder or a read-only file, which a rename would not respect.
        let mut file = OpenOptions::new().write(true).open(path)?;
        if !old.is_file() {
            return write(&mut file);
        }
    }
    // Replace what a symbolic link points to, not the link.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let restrict = |file: &File| old.iter().try_for_each(|old| file.set_permissions(old.permissions()));
    let named = |write: &mut dyn FnMut(&mut File) -> Result<()>| -> Result<_> {
        let mut temporary = hidden(folder, |path| File::create_new(path))?;
        restrict(temporary.as_file())?;
        write(temporary.as_file_mut())?;
        Ok(temporary.into_temp_path())
    };
    let temporary = match unnamed::create(folder) {
        Ok(mut file) => {
            restrict(&file)?;
            write(&mut file)?;
            match hidden(folder, |path| unnamed::link(&file, path)) {
                Ok(linked) => linked.into_temp_path(),
                Err(_) => named(&mut |copy| Ok(file.rewind().and_then(|()| io::copy(&mut file, copy)).map(drop)?))?,
            }
        }
        Err(_) => named(write)?,
    };
    check(&temporary)?;
    Ok(temporary.persist(path).map_err(|failure| failure.error)?)
}

/// Lets `make` create a file under a new name, which is removed again unless it is persisted.
fn hidden<T>(folder: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<NamedTempFile<T>> {
    Builder::new().prefix(".ifc-serde-").make_in(folder, make)
}

/// A file that has no name until it is complete, so that even a process which is killed leaves nothing behind.
#[cfg(target_os = "linux")]
mod unnamed {
    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use std::{fs::File, io, os::fd::AsRawFd, path::Path};

    pub fn create(folder: &Path) -> io::Result<File> {
        Ok(rustix::fs::open(folder, OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC, Mode::from(0o666))?.into())
    }

    pub fn link(file: &File, path: &Path) -> io::Result<()> {
        let source = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, source, CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use std::{fs::File, io, path::Path};

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}

#[cfg(target_os = "linux")]
#[test]
fn nothing_is_visible_while_it_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let (path, count) = (folder.path().join("a.ifc"), || fs::read_dir(folder.path()).unwrap().count());
    let mut write = |file: &mut File| {
        io::Write::write_all(file, b"whole")?;
        assert_eq!(count(), 0);
        Ok(())
    };
    replace(&path, &mut write, &|_| Ok(())).unwrap();
    assert_eq!((fs::read(&path).unwrap(), count()), (b"whole".to_vec(), 1));
}
