//! Each setting of each engine alone, on the programs in `tests/engines`. Comment lines list them:
//!
//! | comment line | what each of them must do |
//! |---|---|
//! | `// proved by: …` | prove the program |
//! | `// refuted by: …` | find its violation |
//! | `// flags: …` | more arguments for all of them |
//! | `// not proved by: …` | not prove it, with a second of processor time; it has a violation that is easy to miss |

use std::fs;
use std::path::Path;
use std::time::Duration;

use libtest_mimic::Trial;

use crate::background::run_with_work_limit;
use crate::support::{Scratch, comments, file_trial, files_below, repository};

const FOLDER: &str = "tests/engines";
/// Each with the engine's processor time, and the exit codes that pass.
const ROLES: [(&str, Duration, &[i32]); 3] = [
    ("proved by:", Duration::from_secs(120), &[0]),
    ("refuted by:", Duration::from_secs(120), &[10]),
    ("not proved by:", Duration::from_secs(1), &[5, 10]),
];
/// These give no counterexamples.
const ONLY_PROVE: [&str; 11] = [
    "abstract:quick",
    "abstract:thorough",
    "ranking",
    "values",
    "houdini:bits",
    "shapes",
    "houdini:arrays",
    "houdini:zones",
    "spacer:cells",
    "bmc:k-induction",
    "bmc:loop-cuts",
];
const ONLY_REFUTES: &str = "recurrence";
/// The first is all the others, and the second has tests with its solvers.
const TESTED_ELSEWHERE: [&str; 2] = ["auto", "external"];

pub fn trials() -> Vec<Trial> {
    let mut trials = vec![file_trial(&repository(FOLDER), " has each engine in each role", each_engine_has_each_role)];
    for path in files_below(FOLDER) {
        for (role, work, statuses) in ROLES {
            trials.extend(listed(&path, role).into_iter().map(|engine| {
                let file = path.clone();
                file_trial(&path, &format!(" {role} {engine}"), move || {
                    let arguments = format!("verify --engine {engine} {}", listed(&file, "flags:").join(" "));
                    let mut command = Scratch::with(&[]).ipsmp_command(&arguments);
                    let result = run_with_work_limit(command.current_dir(repository("")).arg(file), work);
                    assert!(statuses.contains(&result.status), "{result}");
                })
            }));
        }
    }
    trials
}

fn listed(path: &Path, role: &str) -> Vec<String> {
    comments(&fs::read_to_string(path).unwrap(), role).flat_map(str::split_whitespace).map(String::from).collect()
}

/// The values of `--engine` that stand for one built-in setting.
pub fn settings() -> Vec<&'static str> {
    let names = Vec::from_iter(ipsmp::engines().into_iter().map(|engine| engine.name));
    let has_settings = |name: &str| names.iter().any(|other| other.starts_with(&format!("{name}:")));
    names.iter().copied().filter(|name| !TESTED_ELSEWHERE.contains(name) && !has_settings(name)).collect()
}

fn each_engine_has_each_role() {
    let manual = fs::read_to_string(repository("docs/engines.md")).unwrap();
    for name in settings() {
        assert!(manual.contains(&format!("| `{name}` |")), "docs/engines.md has no row for {name}");
        let is_able = |role| match role {
            "proved by:" => name != ONLY_REFUTES,
            "refuted by:" => !ONLY_PROVE.contains(&name),
            _ => true,
        };
        for (role, ..) in ROLES.into_iter().filter(|role| is_able(role.0)) {
            let is_listed = files_below(FOLDER).iter().any(|path| listed(path, role).iter().any(|own| own == name));
            assert!(is_listed, "no program is {role} {name}");
        }
    }
}
