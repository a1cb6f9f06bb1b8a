//! Output files: checked before the work starts, and then written whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::os::fd::{AsFd, AsRawFd};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};

use ipsmp::Error;
use rustix::fs::{Access, AtFlags, CWD, Mode, OFlags};

use crate::status::bad_input;
use crate::terminal;

/// As many as Linux follows.
const LINK_LIMIT: usize = 40;

pub struct Output {
    option: &'static str,
    path: PathBuf,
    destination: Destination,
}

#[derive(PartialEq)]
enum Destination {
    /// With every symbolic link resolved, so that a link is written through and not replaced.
    File(PathBuf),
    /// A device or a pipe, which cannot be replaced.
    Stream,
    StandardOutput,
}

impl Output {
    /// Fails if the path could not be written now.
    pub fn new(option: &'static str, path: &Path) -> Result<Self, Error> {
        let destination = destination(path).map_err(|error| cannot_write(option, path, &error))?;
        Ok(Self { option, path: path.to_owned(), destination })
    }

    pub fn write(&self, contents: &[u8]) -> Result<(), Error> {
        let written = match &self.destination {
            Destination::File(target) => replace(target, contents),
            Destination::Stream => fs::write(&self.path, contents),
            Destination::StandardOutput => return terminal::print(contents),
        };
        written.map_err(|error| cannot_write(self.option, &self.path, &error))
    }
}

/// Fails if two of the outputs are one file, or if one is an input.
pub fn check_apart(outputs: &[&Output], inputs: &[PathBuf]) -> Result<(), Error> {
    for (index, output) in outputs.iter().enumerate() {
        let (option, path) = (output.option, output.path.display());
        let is_file = matches!(output.destination, Destination::File(_));
        if let Some(other) = outputs[..index].iter().find(|other| is_file && other.destination == output.destination) {
            return Err(bad_input(format!("{} and {option} both name {path}", other.option)));
        }
        let Some(existing) = fs::metadata(&output.path).ok().filter(Metadata::is_file) else { continue };
        if let Some(input) =
            inputs.iter().find(|input| fs::metadata(input).is_ok_and(|input| is_same(&input, &existing)))
        {
            let message = format!("{option} {path} would overwrite the input {}", input.display());
            return Err(bad_input(message).with_help("choose another name"));
        }
    }
    Ok(())
}

fn cannot_write(option: &str, path: &Path, error: &io::Error) -> Error {
    bad_input(format!("cannot write {option} {}: {error}", path.display()))
}

fn is_same(first: &Metadata, second: &Metadata) -> bool {
    (first.dev(), first.ino()) == (second.dev(), second.ino())
}

fn destination(path: &Path) -> io::Result<Destination> {
    let standard_output = io::stdout().as_fd().try_clone_to_owned().and_then(|output| File::from(output).metadata());
    match fs::metadata(path) {
        _ if path == Path::new("-") => return Ok(Destination::StandardOutput),
        Ok(existing) if standard_output.is_ok_and(|output| is_same(&output, &existing)) => {
            return Ok(Destination::StandardOutput);
        }
        Ok(existing) if existing.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
        Ok(existing) => {
            rustix::fs::access(path, Access::WRITE_OK)?;
            if !existing.is_file() {
                return Ok(Destination::Stream);
            }
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
        Err(_) if path.as_os_str().as_encoded_bytes().ends_with(b"/") => return Err(io::ErrorKind::IsADirectory.into()),
        Err(_) => {}
    }
    let target = resolve(path)?;
    tempfile::tempfile_in(folder_of(&target))?;
    Ok(Destination::File(target))
}

/// Unlike `fs::canonicalize`, this works for a file that does not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let follow = |path: &PathBuf| fs::read_link(path).ok().map(|target| path.with_file_name(target));
    let path =
        std::iter::successors(Some(std::path::absolute(path)?), follow).take(LINK_LIMIT + 1).last().unwrap_or_default();
    Ok(fs::canonicalize(folder_of(&path))?.join(path.file_name().ok_or(io::ErrorKind::IsADirectory)?))
}

fn folder_of(absolute: &Path) -> &Path {
    absolute.parent().unwrap_or(absolute)
}

fn replace(target: &Path, contents: &[u8]) -> io::Result<()> {
    let folder = folder_of(target);
    let fill = |mut file: &File| {
        if let Ok(existing) = fs::metadata(target) {
            // Some file systems have no permissions to keep.
            let _ = file.set_permissions(existing.permissions());
        }
        file.write_all(contents).and_then(|()| file.sync_all())
    };
    let mut builder = tempfile::Builder::new();
    builder.prefix(".ipsmp-").permissions(fs::Permissions::from_mode(0o666));

    // A file that has no name until it is complete cannot be left behind by a kill.
    if let Ok(unnamed) = rustix::fs::open(folder, OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC, Mode::from(0o666))
    {
        let file = File::from(unnamed);
        fill(&file)?;
        let source = format!("/proc/self/fd/{}", file.as_raw_fd());
        let link = |name: &Path| Ok(rustix::fs::linkat(CWD, &source, CWD, name, AtFlags::SYMLINK_FOLLOW)?);
        if let Ok(named) = builder.make_in(folder, link) {
            return Ok(named.persist(target)?);
        }
    }
    let named = builder.tempfile_in(folder)?;
    fill(named.as_file())?;
    Ok(named.into_temp_path().persist(target)?)
}
