//! Makes the files that back up a verdict.

use ipsmp_check::Conclusion;
use ipsmp_ir::{Failure, Program};
use ipsmp_report::{Artifact, Integers, Outcome, Verdict, assemble, buffers, harness, solution, sv_witness};

use crate::options::Options;
use crate::problem::Problem;
use crate::property;
use crate::property::Property;

/// A file that cannot be made costs a warning, and not the verdict.
pub(crate) fn attach(
    outcome: &mut Outcome,
    problem: &Problem,
    options: &Options,
    program: &Program,
    conclusion: &Conclusion,
) {
    let verdict = outcome.verdict;
    for &artifact in options.artifacts.iter().filter(|artifact| verdicts_for(**artifact).contains(&verdict)) {
        let made = match artifact {
            Artifact::Solution => solution::fill_holes(program, conclusion)
                .map(|files| assemble::attach_solutions(outcome, files))
                .map_err(|error| error.to_string()),
            _ => make(artifact, problem, program, conclusion, &mut outcome.warnings)
                .map(|contents| assemble::attach(outcome, artifact, contents)),
        };
        outcome.warnings.extend(made.err().map(|cause| format!("there is no {artifact}: {cause}")));
    }
}

/// A warning for each artifact that was asked for and does not go with the verdict.
pub(crate) fn not_applicable(verdict: Verdict, options: &Options) -> impl Iterator<Item = String> {
    options.artifacts.iter().filter(move |artifact| !verdicts_for(**artifact).contains(&verdict)).map(move |artifact| {
        let verdicts: Vec<_> = verdicts_for(*artifact).iter().map(Verdict::to_string).collect();
        format!("there is no {artifact}: the verdict is {verdict}, not {}", verdicts.join(" or "))
    })
}

fn verdicts_for(artifact: Artifact) -> &'static [Verdict] {
    match artifact {
        Artifact::Solution => &[Verdict::Realizable],
        Artifact::Harness => &[Verdict::Unsafe, Verdict::Unrealizable],
        Artifact::Input => &[Verdict::Unsafe],
        Artifact::Certificate => &[Verdict::Safe, Verdict::Realizable],
        Artifact::Witness => &[Verdict::Safe, Verdict::Unsafe],
        _ => &[],
    }
}

pub(crate) fn make(
    artifact: Artifact,
    problem: &Problem,
    program: &Program,
    conclusion: &Conclusion,
    warnings: &mut Vec<String>,
) -> Result<Vec<u8>, String> {
    let load = &problem.load;
    match (artifact, conclusion) {
        (Artifact::Certificate, Conclusion::Holds(proof)) => {
            let missing = "the proof is not one by invariants; `--engine spacer` gives only such proofs";
            proof.certificate().map(Vec::from).ok_or_else(|| missing.to_owned())
        }
        (Artifact::Input, Conclusion::Violated(replay)) => buffers::file(program, replay, warnings),
        (Artifact::Harness, _) if program.functions.values().any(|it| *it.name == *ipsmp_llvm::FUZZ_DRIVER) => {
            Err("the program is a fuzz target; --emit-input writes a file for its fuzzer".to_owned())
        }
        (Artifact::Harness | Artifact::Witness, _) if program.specification.has_contracts() => {
            Err("a compiler cannot run contracts".to_owned())
        }
        (Artifact::Harness | Artifact::Witness, Conclusion::Violated(_)) if program.schedule_site().is_some() => {
            Err("it could not say when threads take turns".to_owned())
        }
        (Artifact::Harness, Conclusion::Violated(replay))
            if replay.executions.iter().any(|it| it.cycle_start.is_some()) =>
        {
            Err("a run cannot show that it never ends".to_owned())
        }
        (Artifact::Harness, Conclusion::Violated(replay)) => {
            let build = harness::Build {
                entry: &load.entry,

                is_cxx: load.files.iter().any(ipsmp_llvm::InputFile::is_cxx),
                files: problem.files().collect(),
                clang_arguments: &load.clang_arguments,
            };
            Ok(harness::harness(program, replay, &build, warnings).into_bytes())
        }
        (Artifact::Witness, Conclusion::Violated(_))
            if problem.has_own_checks()
                || problem.property == Property::Assertions
                    && matches!(conclusion.failure(), Some(Failure::Check(_))) =>
        {
            Err("SV-COMP has no property that includes the checks that were asked for".to_owned())
        }
        (Artifact::Witness, _) => {
            let violated = conclusion.failure().map(|failure| program.specification.kind_of(failure));
            let specification = property::formula(&load.entry, &problem.property, violated);
            if problem.property == Property::Assertions {
                warnings.push(format!("no property file was given, so the witness names {specification}"));
            }
            if problem.integer_model() == Integers::Math {
                warnings.push("the witness is for mathematical integers, and a validator will read it as C".to_owned());
            }
            let task = sv_witness::Task { files: problem.files().collect(), specification };
            sv_witness::witness(program, conclusion, &task).map(String::into_bytes)
        }
        _ => Err("it does not go with this verdict".to_owned()),
    }
}
