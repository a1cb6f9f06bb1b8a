//! The file that keeps finished results across interruptions.
//!
//! It holds JSON, one value a line: a header with the format's version, then one entry for each run
//! of a task. Lines are only ever appended, so an interruption can tear none but the last.
//!
//! An entry answers a task only if the build of ipsmp, the options and the compiled program are all the same.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use ipsmp::{Error, ErrorKind, Options, Verdict};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::discovery::Job;
use crate::status::bad_input;

/// Rises only when older versions would misread an entry.
const FORMAT: u32 = 1;
/// It changes which engines run.
const WITHOUT_ENGINES: &str = "IPSMP_WITHOUT_ENGINES";

pub struct Journal {
    path: PathBuf,
    file: File,
    build: String,
    /// All that can change an answer, apart from the task.
    settings: String,
    /// By their keys, the latest last.
    answers: HashMap<String, Vec<Answer>>,
    /// For each task's name, the build that ran it last.
    builds: HashMap<String, String>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Answer {
    /// `None` after an error.
    pub verdict: Option<Verdict>,
    pub engine: Option<String>,
    /// Its kind.
    pub violation: Option<String>,
    /// The reason for `unknown`, or the error.
    pub reason: Option<String>,
    pub seconds: f64,
    #[serde(default)]
    pub warnings: Vec<String>,
    /// Of the compiled program.
    fingerprint: Option<String>,
    /// Those that the program came from, which no output may replace.
    #[serde(default)]
    files: Vec<String>,
    #[serde(skip)]
    pub error: Option<ErrorKind>,
}

#[derive(Serialize, Deserialize)]
struct Header {
    ipsmp_batch_journal: u32,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    task: String,
    #[serde(default)]
    build: String,
    key: String,
    #[serde(flatten)]
    answer: Answer,
}

impl Answer {
    pub fn find(job: &Job, options: &Options) -> Self {
        let start = Instant::now();
        let run = |problem: &ipsmp::Problem| {
            let outcome = ipsmp::verify(&problem.clone().with_fingerprint(), options)?;
            let files = outcome.sources.iter().map(|path| path.display().to_string()).collect();
            let ipsmp::Outcome { verdict, engine, reason, seconds, violation, warnings, fingerprint, .. } = outcome;
            let (verdict, violation) = (Some(verdict), violation.map(|violation| violation.name));
            Ok(Self { verdict, engine, violation, reason, seconds, warnings, fingerprint, files, error: None })
        };
        job.problem.as_ref().map_err(Error::clone).and_then(run).unwrap_or_else(|error| Self {
            reason: Some(error.to_string()),
            seconds: start.elapsed().as_millis() as f64 / 1000.0,
            error: Some(error.kind()),
            ..Self::default()
        })
    }

    pub fn sources(&self) -> impl Iterator<Item = PathBuf> {
        self.files.iter().map(PathBuf::from)
    }
}

impl Journal {
    pub fn open(path: &Path, options: &Options) -> Result<Self, Error> {
        let refusal = |cause: &dyn std::fmt::Display| {
            bad_input(format!("cannot use the journal {}: {cause}", path.display()))
                .with_help("name another with --journal")
        };
        let mut file =
            File::options().read(true).append(true).create(true).open(path).map_err(|error| refusal(&error))?;
        let mut bytes = Vec::new();
        // Anything else, such as /dev/null, keeps nothing.
        if path.is_file() {
            if let Err(fs::TryLockError::WouldBlock) = file.try_lock() {
                return Err(refusal(&"another batch is using it"));
            }
            file.read_to_end(&mut bytes).map_err(|error| refusal(&error))?;
        }
        let mut lines = bytes.split(|byte| *byte == b'\n');
        match lines.next().map(serde_json::from_slice) {
            _ if bytes.is_empty() => {}
            Some(Ok(Header { ipsmp_batch_journal: FORMAT })) => {}
            Some(Ok(Header { ipsmp_batch_journal: other })) => {
                return Err(refusal(&format!("its format is {other}, and this ipsmp reads {FORMAT}")));
            }
            _ => return Err(refusal(&"it is some other file")),
        }
        let (mut answers, mut builds) = (HashMap::<_, Vec<_>>::new(), HashMap::new());
        for entry in lines.filter_map(|line| serde_json::from_slice::<Entry>(line).ok()) {
            answers.entry(entry.key).or_default().push(entry.answer);
            builds.insert(entry.task, entry.build);
        }
        let versions = ipsmp::versions();
        let settings = format!("{:?}", (&versions, options, std::env::var_os(WITHOUT_ENGINES)));
        let mut journal = Self { path: path.to_owned(), file, build: versions.build, settings, answers, builds };
        match bytes.last() {
            None => journal.append(&serde_json::json!(Header { ipsmp_batch_journal: FORMAT }).to_string())?,
            Some(b'\n') => {}
            Some(_) => journal.append("")?,
        }
        Ok(journal)
    }

    /// Whether it is worth compiling the task to ask for its [`Self::answer`].
    pub fn may_answer(&self, job: &Job) -> bool {
        self.answers.contains_key(&self.key(job))
    }

    /// What an earlier run found for the program that the task's files make now.
    pub fn answer(&self, job: &Job, options: &Options) -> Option<Answer> {
        let answers = self.answers.get(&self.key(job))?;
        let now = ipsmp::fingerprint(job.problem.as_ref().ok()?, options).ok()?;
        answers.iter().rfind(|answer| answer.fingerprint.as_ref() == Some(&now)).cloned()
    }

    /// Whether the task's last result is from another build.
    pub fn is_outdated(&self, job: &Job) -> bool {
        self.builds.get(&job.name).is_some_and(|build| *build != self.build)
    }

    /// Without a fingerprint, as after an error, nothing could show that the answer still stands.
    pub fn record(&mut self, job: &Job, answer: &Answer) -> Result<(), Error> {
        if answer.fingerprint.is_none() {
            return Ok(());
        }
        let entry =
            Entry { task: job.name.clone(), build: self.build.clone(), key: self.key(job), answer: answer.clone() };
        self.append(&serde_json::json!(entry).to_string())
    }

    /// A key means something to one build only, so the derived `Debug` texts serve, and they miss no field.
    fn key(&self, job: &Job) -> String {
        format!("{:x}", Sha256::digest(format!("{} {:?}", self.settings, job.problem)))
    }

    fn append(&mut self, line: &str) -> Result<(), Error> {
        let written = self.file.write_all(format!("{line}\n").as_bytes());
        let synced = written.and_then(|()| if self.path.is_file() { self.file.sync_data() } else { Ok(()) });
        synced.map_err(|error| bad_input(format!("cannot write the journal {}: {error}", self.path.display())))
    }
}
