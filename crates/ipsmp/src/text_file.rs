//! Reads the small text files that describe problems.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use ipsmp_c::text::decoded;

use crate::error::Error;

/// Far above any real property, task or set file.
const SIZE_LIMIT: u64 = 16 << 20;

/// Ends every line with LF.
pub(crate) fn read(path: &Path, what: &str) -> Result<String, Error> {
    let fault =
        |cause: &dyn std::fmt::Display| Error::input(format!("cannot read the {what} {}: {cause}", path.display()));
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(SIZE_LIMIT + 1).read_to_end(&mut bytes))
        .map_err(|error| fault(&error))?;
    if bytes.len() as u64 > SIZE_LIMIT {
        return Err(fault(&format!("it is larger than {} MB", SIZE_LIMIT >> 20)));
    }
    let text = decoded(&bytes);
    if text.contains('\0') {
        return Err(fault(&"it is not text; save it as UTF-8"));
    }
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}
