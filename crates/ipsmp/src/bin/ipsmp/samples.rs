//! The files of `--samples`.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use ipsmp::{Error, Options};

use crate::status::bad_input;

/// In order. Folders inside them are passed over.
pub fn files(folders: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
    let mut files = Vec::new();
    for folder in folders {
        let entries =
            fs::read_dir(folder).and_then(|it| it.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>());
        files.extend(entries.map_err(|error| unreadable(folder, &error))?.into_iter().filter(|path| path.is_file()));
    }
    files.sort();
    Ok(files)
}

pub fn read(path: &Path) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(Options::LONGEST_SAMPLE as u64).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| unreadable(path, &error))
}

fn unreadable(path: &Path, error: &io::Error) -> Error {
    bad_input(format!("cannot read the samples at {}: {error}", path.display()))
}
