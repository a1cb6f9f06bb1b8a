//! What clang made of a text before, and the results of drivers. An entry is named by a hash of all that went in, so none is ever stale.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::time::SystemTime;

use sha2::{Digest, Sha256};

use super::fingerprint::{build_id, digest};

/// The results for 50,000 lines of libraries take more than 256 MB, and a run that does not fit drops what it needs next.
const MOST_BYTES: u64 = 2 << 30;
/// An entry whose name starts with this, one in 16, is followed by a look at the size of all.
const SWEEPING_DIGIT: char = '0';
/// clang applies this variable to its command line.
const EDITS_OF_ARGUMENTS: &str = "CCC_OVERRIDE_OPTIONS";

pub struct Entry {
    path: Option<PathBuf>,
    sweeps: bool,
}

impl Entry {
    pub fn of<'a>(inputs: impl IntoIterator<Item = &'a [u8]>) -> Self {
        let edits = std::env::var_os(EDITS_OF_ARGUMENTS).unwrap_or_default();
        let name = digest([build_id().as_bytes(), edits.as_encoded_bytes(), digest(inputs).as_bytes()]);
        let home = crate::runtime::cache_home().filter(|_| std::env::var_os("IPSMP_NO_CACHE").is_none());
        Self { sweeps: name.starts_with(SWEEPING_DIGIT), path: home.map(|home| home.join("ipsmp/compiled").join(name)) }
    }

    pub fn or_make<E>(self, make: impl FnOnce() -> Result<Vec<u8>, E>) -> Result<Vec<u8>, E> {
        if let Some(contents) = self.read() {
            return Ok(contents);
        }
        make().inspect(|contents| _ = self.write(contents))
    }

    pub fn read(&self) -> Option<Vec<u8>> {
        let mut contents = fs::read(self.path.as_ref()?).ok()?;
        let sum = contents.split_off(contents.len().checked_sub(Sha256::output_size())?);
        _ = File::open(self.path.as_ref()?).and_then(|file| file.set_modified(SystemTime::now()));
        (sum[..] == Sha256::digest(&contents)[..]).then_some(contents)
    }

    /// A cache that cannot be written only costs time.
    pub fn write(&self, contents: &[u8]) -> Option<()> {
        let (path, folder) = (self.path.as_ref()?, self.path.as_ref()?.parent()?);
        fs::create_dir_all(folder).ok()?;
        let mut file = tempfile::NamedTempFile::new_in(folder).ok()?;
        file.write_all(&[contents, &Sha256::digest(contents)].concat()).ok()?;
        file.persist(path).ok()?;
        self.sweeps.then(|| trim(folder, MOST_BYTES))?
    }
}

/// Removes the entries that have gone unused longest.
fn trim(folder: &std::path::Path, most_bytes: u64) -> Option<()> {
    let listed = fs::read_dir(folder).ok()?.flatten();
    let mut entries: Vec<_> = listed
        .filter_map(|it| Some((it.metadata().ok()?.modified().ok()?, it.metadata().ok()?.len(), it.path())))
        .collect();
    entries.sort_unstable();
    let mut total: u64 = entries.iter().map(|entry| entry.1).sum();
    for (_, size, path) in entries {
        if total > most_bytes && fs::remove_file(path).is_ok() {
            total -= size;
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_entry_is_made_again_and_old_ones_give_way() {
        let folder = tempfile::tempdir().unwrap();
        let get = |name: &str, made: &str| {
            Entry { path: Some(folder.path().join(name)), sweeps: false }.or_make(|| Ok::<_, ()>(made.into())).unwrap()
        };
        assert_eq!([get("a", "first"), get("a", "second")], [b"first", b"first"]);
        fs::write(folder.path().join("a"), [0; 40]).unwrap();
        assert_eq!(get("a", "third"), b"third");
        File::open(folder.path().join("a")).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
        get("b", "other");
        trim(folder.path(), 40);
        assert_eq!(["a", "b"].map(|name| folder.path().join(name).exists()), [false, true]);
    }
}
