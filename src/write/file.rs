//! Replaces a file whole or not at all.

use crate::Result;
use std::fs::{self, File, OpenOptions};
use std::path::Path;

/// Writes a temporary file beside `path`, lets `check` see it, and renames it. A device or pipe is written directly.
pub(super) fn replace(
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
    let mut temporary =
        tempfile::Builder::new().prefix(".ifc-serde-").make_in(folder, |path| File::create_new(path))?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions())?;
    }
    write(temporary.as_file_mut())?;
    check(temporary.path())?;
    temporary.persist(path).map_err(|failure| failure.error)?;
    Ok(())
}
