//! What tells one build of ipsmp, or one compiled program, from another. Stored results are named by these.

use std::path::Path;
use std::sync::LazyLock;
use std::time::SystemTime;

use sha2::{Digest, Sha256};

/// Changes with every change to the running executable. The version does not.
pub fn build_id() -> &'static str {
    static ID: LazyLock<String> = LazyLock::new(|| {
        if let Some(id) = buildid::build_id() {
            return digest([id]);
        }
        // Some linkers write no id. If the file is not known either, nothing is ever reused.
        let written = std::fs::metadata("/proc/self/exe").and_then(|file| file.modified());
        digest([format!("{:?}", written.unwrap_or_else(|_| SystemTime::now())).as_bytes()])
    });
    &ID
}

/// Of the files that these flags may have clang read, as `--config=FILE` and `-Xclang=@FILE` do.
pub fn of_named_files<'a>(flags: impl Iterator<Item = &'a String>, directory: &Path) -> String {
    let paths = flags.flat_map(|flag| flag.split(['=', '@', ','])).map(|word| directory.join(word));
    let contents = Vec::from_iter(paths.filter(|path| path.is_file()).filter_map(|path| std::fs::read(path).ok()));
    digest(contents.iter().map(Vec::as_slice))
}

/// In hexadecimal.
pub fn digest<'a>(parts: impl IntoIterator<Item = &'a [u8]>) -> String {
    let mut hash = Sha256::new();
    for part in parts {
        hash.update(part.len().to_le_bytes());
        hash.update(part);
    }
    format!("{:x}", hash.finalize())
}
