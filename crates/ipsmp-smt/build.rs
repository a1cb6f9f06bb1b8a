//! Finds a current Z3, and makes every program that contains this crate load that very file.
//!
//! `z3-sys` links whatever `-lz3` finds, which on Debian is a Z3 too old for its bindings, and a build script cannot
//! give an rpath to the programs that depend on it. So they link against a stand-in that has Z3's function names and,
//! as its soname, the real library's absolute path. The linker records the soname, and the loader opens that path.

use std::error::Error;
use std::ffi::c_uint;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

#[path = "src/version/requirement.rs"]
mod requirement;

/// Names the one library to use.
const LIBRARY_VARIABLE: &str = "IPSMP_Z3_LIBRARY";

fn main() -> ExitCode {
    println!("cargo::rerun-if-env-changed={LIBRARY_VARIABLE}");
    match find_library().and_then(|library| link(&library)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn find_library() -> Result<PathBuf, Box<dyn Error>> {
    let mut rejected = String::new();
    for library in candidates() {
        match version_of(&library) {
            Ok(version) if version >= requirement::OLDEST => return Ok(std::path::absolute(library)?),
            Ok([major, minor, _]) => rejected += &format!("\n{} is Z3 {major}.{minor}.", library.display()),
            Err(error) => rejected += &format!("\n{error}"),
        }
    }
    Err(format!("{}\n\nOr set {LIBRARY_VARIABLE} to the path of libz3.so.{rejected}", requirement::advice()).into())
}

/// In order: the copy that `make` fetches, a wheel that Python can import, and the system's.
fn candidates() -> Box<dyn Iterator<Item = PathBuf>> {
    if let Some(library) = env::var_os(LIBRARY_VARIABLE) {
        return Box::new(std::iter::once(library.into()));
    }
    let searches: [fn() -> Option<PathBuf>; 5] = [
        || Some(data_folder()?.join(format!("ipsmp/z3-{}/z3/lib", requirement::PINNED))),
        || {
            let script = "import importlib.util; print(importlib.util.find_spec('z3').origin)";
            Some(printed_path(Command::new("python3").args(["-c", script]))?.with_file_name("lib"))
        },
        || printed_path(Command::new("pkg-config").args(["--variable=libdir", "z3"])),
        || Some("/usr/local/lib".into()),
        || Some(printed_path(compiler().arg("-print-file-name=libz3.so"))?.parent()?.into()),
    ];
    let libraries = searches.into_iter().filter_map(|search| Some(search()?.join("libz3.so")));
    Box::new(libraries.filter(|library| library.exists()))
}

fn data_folder() -> Option<PathBuf> {
    let chosen = env::var_os("XDG_DATA_HOME").filter(|folder| !folder.is_empty());
    chosen.map(PathBuf::from).or_else(|| Some(env::home_dir()?.join(".local/share")))
}

#[allow(unsafe_code)]
fn version_of(library: &Path) -> Result<[c_uint; 3], libloading::Error> {
    type GetVersion = unsafe extern "C" fn(&mut c_uint, &mut c_uint, &mut c_uint, &mut c_uint);
    let [mut major, mut minor, mut patch, mut revision] = [0; 4];
    // SAFETY: this is the signature of `Z3_get_version` in every release.
    unsafe {
        let library = libloading::Library::new(library)?;
        library.get::<GetVersion>(b"Z3_get_version")?(&mut major, &mut minor, &mut patch, &mut revision);
    }
    Ok([major, minor, patch])
}

fn link(library: &Path) -> Result<(), Box<dyn Error>> {
    let folder = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo did not set OUT_DIR")?);
    let symbols = run(Command::new("nm").args(["--dynamic", "--defined-only"]).arg(library))?;
    let functions = symbols.split_whitespace().filter(|word| word.starts_with("Z3_"));
    let source = folder.join("stand_in.c");
    fs::write(&source, functions.map(|name| format!("void {name}(void) {{}}\n")).collect::<String>())?;
    let stand_in = folder.join("libipsmp_z3.so");
    let soname = format!("-soname={}", library.display());
    run(compiler().args(["-shared", "-O0", "-Xlinker", &soname, "-o"]).arg(&stand_in).arg(&source))?;
    // The first name is ahead of `-lz3` on the linker's command line. The second is for systems with no other Z3.
    fs::copy(&stand_in, folder.join("libz3.so"))?;
    println!("cargo::rustc-link-lib=ipsmp_z3");
    println!("cargo::rustc-link-search=native={}", folder.display());
    println!("cargo::rerun-if-changed={}", library.display());

    // Where `pip install --target`, `pip install` and the system put the program.
    let program = library.ancestors().skip(2).take(5).map(|prefix| prefix.join("bin/z3")).find(|path| path.exists());
    println!("cargo::rustc-env=IPSMP_Z3_PROGRAM={}", program.unwrap_or("z3".into()).display());
    Ok(())
}

fn compiler() -> Command {
    cc::Build::new().cargo_metadata(false).get_compiler().to_command()
}

fn printed_path(command: &mut Command) -> Option<PathBuf> {
    Some(PathBuf::from(run(command).ok()?.trim())).filter(|path| path.is_absolute())
}

fn run(command: &mut Command) -> Result<String, Box<dyn Error>> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
