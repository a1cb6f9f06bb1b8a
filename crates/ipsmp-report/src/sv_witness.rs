//! SV-COMP witnesses, in format 2.0, or 2.1 where they speak of termination.

mod columns;
mod earlier_rounds;

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::time::SystemTime;

use ipsmp_check::Conclusion;
use ipsmp_ir::eval::floats::decode;
use ipsmp_ir::{Choice, Event, Execution, InputKind, Location, Program, Scalar, Shown, Step, View};
use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::c::CExpression;
use crate::c_expression;
use crate::source_text::SourceText;
use crate::users_code::is_users;

pub struct Task<'a> {
    pub files: Vec<&'a Path>,
    /// As a property file states it.
    pub specification: String,
}

/// An `invariant_set` for a proof, or a `violation_sequence` for a counterexample. The error says why there is none.
pub fn witness(program: &Program, conclusion: &Conclusion, task: &Task) -> Result<String, String> {
    let files = InputFiles::read(program, &task.files)?;
    let (entry_type, content) = match conclusion {
        Conclusion::Violated(replay) => {
            let execution = replay.executions.last().expect("a replay ends in a violation");
            ("violation_sequence", segments(program, execution, &files)?)
        }
        _ => ("invariant_set", invariants(program, conclusion, &files)),
    };
    let metadata = Metadata {
        format_version: if program.must_terminate() { "2.1" } else { "2.0" },
        uuid: uuid::Uuid::new_v4().to_string(),
        creation_time: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
        producer: Producer { name: "ipsmp", version: env!("CARGO_PKG_VERSION") },
        task: TaskMetadata {
            input_files: files.files.iter().map(|file| file.name.clone()).collect(),
            input_file_hashes: files.files.iter().map(|file| (file.name.clone(), file.hash.clone())).collect(),
            specification: task.specification.clone(),
            data_model: if program.pointer_width == 32 { "ILP32" } else { "LP64" },
            language: "C",
        },
    };
    // Unquoted, the version would read as a number and the time as a date.
    let options = serde_saphyr::ser_options! { quote_all: true };
    serde_saphyr::to_string_with_options(&[Entry { entry_type, metadata, content }], options)
        .map_err(|error| error.to_string())
}

fn invariants(program: &Program, conclusion: &Conclusion, files: &InputFiles) -> Vec<Item> {
    let item = |location, function, value, [r#type, format]: [&'static str; 2]| {
        let (file, start) = files.find(location)?;
        // A loop made of jumps has no place for one.
        let location = file.place(columns::loop_keyword(&file.text, start)?, Some(function));
        Some(Item::Invariant { invariant: Invariant { r#type, location, value, format } })
    };
    let of_states = c_expression::invariants(program, conclusion).into_iter().filter(|invariant| invariant.is_c);
    let of_states =
        of_states.filter_map(|it| item(it.location, it.function, it.expression, ["loop_invariant", "c_expression"]));
    let of_transitions = c_expression::rankings(program, conclusion).into_iter().filter_map(|it| {
        item(it.location, it.function, it.transition_invariant?, ["loop_transition_invariant", "ext_c_expression"])
    });
    of_states.chain(of_transitions).collect()
}

/// The result of every call of a bodiless function, and then the target, or else the cycle.
fn segments(program: &Program, execution: &Execution, files: &InputFiles) -> Result<Vec<Item>, String> {
    let returned = |choice: &Choice| {
        let Choice::Value { site, value: Shown::Number { value, scalar } } = choice else { return None };
        let site = &program.inputs[*site];
        let InputKind::Result(function) = site.kind else { return None };
        let function = Some(&program.externals[function]).filter(|function| function.results.len() == 1)?;
        let (file, start) = files.find(site.location)?;
        let location = file.place(columns::end_of_call(&file.text, start, &function.name)?, None);
        let constraint =
            Some(Constraint { value: result_constraint(*value, *scalar), format: Some("acsl_expression") });
        Some(Waypoint { r#type: "function_return", action: "follow", constraint, location })
    };
    let frame = execution.stack.iter().find(|frame| is_users(program, frame.location));
    let target = frame.and_then(|frame| Some((frame, files.find(frame.location)?)));
    let (frame, (file, within)) = target.ok_or("the violation is not on a line of an input file")?;
    let function = Some(frame.function.clone());
    let (stem, cycle) = execution.choices.split_at(execution.cycle_start.unwrap_or(execution.choices.len()));
    let mut waypoints = Vec::from_iter(stem.iter().filter_map(returned));
    if execution.cycle_start.is_none() {
        let location = file.place(columns::start_of_full_expression(&file.text, within), function);
        waypoints.push(Waypoint { r#type: "target", action: "follow", constraint: None, location });
    } else if cycle.iter().any(|choice| returned(choice).is_some()) {
        waypoints.extend(cycle.iter().filter_map(returned).map(|waypoint| Waypoint { action: "cycle", ..waypoint }));
    } else {
        let keyword =
            columns::loop_keyword(&file.text, within).ok_or("the cycle has no input and no loop statement")?;
        let has_waypoint = |step: &Step| match &step.event {
            Event::Input { site, value } => returned(&Choice::Value { site: *site, value: value.clone() }).is_some(),
            _ => false,
        };
        let last_steps = execution.steps.rsplit(has_waypoint).next().unwrap_or_default();
        let earlier = earlier_rounds::outcomes(program, last_steps, frame.location)?;
        for (action, holds) in earlier.into_iter().map(|holds| ("follow", holds)).chain([("cycle", true)]) {
            let constraint = Some(Constraint { value: holds.to_string(), format: None });
            let location = file.place(keyword, function.clone());
            waypoints.push(Waypoint { r#type: "branching", action, constraint, location });
        }
    }
    let waypoints = waypoints.into_iter();
    Ok(waypoints.map(|waypoint| Item::Segment { segment: [Wrapped { waypoint }] }).collect())
}

/// The format allows only a comparison with a constant. Where that cannot single out the value, it holds of more.
fn result_constraint(value: i128, scalar: Scalar) -> String {
    let comparison = match scalar.view {
        View::Float => match decode(value, scalar.width) {
            number if number.is_nan() => "!= 0".to_owned(),
            f64::INFINITY => format!("> {:?}", f64::MAX),
            f64::NEG_INFINITY => format!("< {:?}", f64::MIN),
            number => format!("== {number:?}"),
        },
        View::Pointer if value != 0 => "!= 0".to_owned(),
        _ if scalar.width > 64 && (i64::try_from(value).is_err() || scalar.view == View::Unsigned && value < 0) => {
            format!("== {}", CExpression::Number { value, scalar: scalar.rounded_up() })
        }
        View::Unsigned if value > i32::MAX.into() => format!("== {value}U"),
        _ if value == i64::MIN.into() => format!("== (-{} - 1)", i64::MAX),
        _ => format!("== {}", scalar.decimal(value)),
    };
    format!("\\result {comparison}")
}

struct InputFiles<'a> {
    program: &'a Program,
    files: Vec<InputFile>,
    /// For each of the program's files, its index in `files`.
    indices: Vec<Option<usize>>,
}

struct InputFile {
    name: String,
    hash: String,
    text: SourceText,
}

impl<'a> InputFiles<'a> {
    fn read(program: &'a Program, paths: &[&Path]) -> Result<Self, String> {
        let read = |path: &&Path| {
            let name = path.display().to_string();
            if !path.extension().is_some_and(|extension| extension == "c" || extension == "i") {
                return Err(format!("the format is for C source, and {name} is not"));
            }
            let bytes = fs::read(path).map_err(|error| format!("cannot read {name}: {error}"))?;
            Ok(InputFile {
                name,
                hash: format!("{:x}", Sha256::digest(&bytes)),
                text: SourceText::new(&ipsmp_c::text::without_mark(&bytes)),
            })
        };
        let resolved: Vec<_> = paths.iter().map(|path| fs::canonicalize(path).ok()).collect();
        let index = |path| {
            fs::canonicalize(path).ok().and_then(|path| resolved.iter().position(|other| other.as_ref() == Some(&path)))
        };
        let indices = program.files.values().map(|file| index(&file.path)).collect();
        Ok(Self { program, files: paths.iter().map(read).collect::<Result<_, _>>()?, indices })
    }

    /// A witness may only point into input files.
    fn find(&self, location: Location) -> Option<(&InputFile, columns::Point)> {
        let file = location.file.filter(|_| location.line > 0)?;
        let point = |line| columns::Point { line, column: location.column };
        if let [only] = self.files.as_slice()
            && let Some(line) =
                columns::physical_line(&only.text, &only.name, &self.program.files[file].name, location.line)
        {
            return Some((only, point(line)));
        }
        Some((&self.files[self.indices[file.as_u32() as usize]?], point(location.line)))
    }
}

impl InputFile {
    fn place(&self, point: columns::Point, function: Option<String>) -> Place {
        // clang counts bytes, and the format counts characters.
        let column = self
            .text
            .line(point.line, point.column)
            .and_then(|line| Some(line.text[..line.offset?].chars().count() as u32 + 1));
        Place { file_name: self.name.clone(), line: point.line, column, function }
    }
}

#[derive(Serialize)]
struct Entry {
    entry_type: &'static str,
    metadata: Metadata,
    content: Vec<Item>,
}

#[derive(Serialize)]
struct Metadata {
    format_version: &'static str,
    uuid: String,
    creation_time: String,
    producer: Producer,
    task: TaskMetadata,
}

#[derive(Serialize)]
struct Producer {
    name: &'static str,
    version: &'static str,
}

#[derive(Serialize)]
struct TaskMetadata {
    input_files: Vec<String>,
    input_file_hashes: BTreeMap<String, String>,
    specification: String,
    data_model: &'static str,
    language: &'static str,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Item {
    Invariant { invariant: Invariant },
    Segment { segment: [Wrapped; 1] },
}

#[derive(Serialize)]
struct Invariant {
    r#type: &'static str,
    location: Place,
    value: String,
    format: &'static str,
}

#[derive(Serialize)]
struct Wrapped {
    waypoint: Waypoint,
}

#[derive(Serialize)]
struct Waypoint {
    r#type: &'static str,
    action: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    constraint: Option<Constraint>,
    location: Place,
}

#[derive(Serialize)]
struct Constraint {
    value: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    format: Option<&'static str>,
}

#[derive(Serialize)]
struct Place {
    file_name: String,
    line: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    column: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    function: Option<String>,
}
