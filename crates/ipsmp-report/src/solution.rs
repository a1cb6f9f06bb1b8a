//! The user's source file with every hole filled, and no other byte changed.

mod tokens;

use std::collections::BTreeMap;
use std::ops::Range;
use std::rc::Rc;

use ipsmp_check::Conclusion;
use ipsmp_ir::{Hole, HoleId, HoleParameter, InputError, Location, Program, SourceFile, Spelling, View};

use self::tokens::{Call, Tokens};
use crate::c::CExpression;
use crate::c_expression::fill_hole;
use crate::c_expression::names::{leaf, spell_in};

const BY_HAND: &str = "the solution is in the report, to be filled in by hand";

/// Each file that has holes, by its name.
pub fn fill_holes(program: &Program, conclusion: &Conclusion) -> Result<Vec<(String, Vec<u8>)>, InputError> {
    let mut files = BTreeMap::<_, BTreeMap<Location, Vec<HoleId>>>::new();
    for (id, hole) in &program.holes {
        let unplaced = || {
            InputError::new("the input does not say where its holes are in the source").with_help("compile it with -g")
        };
        files.entry(hole.location.file.ok_or_else(unplaced)?).or_default().entry(hole.location).or_default().push(id);
    }
    if files.is_empty() {
        return Err(InputError::new("the program has no holes to fill"));
    }
    let files = files.into_iter().map(|(file, holes)| (&program.files[file], holes));
    files.map(|(file, holes)| Ok((file.name.clone(), fill_file(program, conclusion, file, holes)?))).collect()
}

fn fill_file(
    program: &Program,
    conclusion: &Conclusion,
    file: &SourceFile,
    holes: BTreeMap<Location, Vec<HoleId>>,
) -> Result<Vec<u8>, InputError> {
    let saved =
        std::fs::read(&file.path).map_err(|error| InputError::new(format!("cannot read {}: {error}", file.name)))?;
    let source = ipsmp_c::text::without_mark(&saved);
    let tokens = Tokens::of(&source);
    let mut edits: Vec<(Range<usize>, String)> = Vec::new();
    for (location, holes) in &holes {
        let refuse = |message: &str| InputError::new(message).at(program, *location).with_help(BY_HAND);
        let calls = find_calls(program, &tokens, *location, holes)
            .ok_or_else(|| refuse("cannot find the call of this hole; a macro may hide it, or the file has changed"))?;
        for (hole, call) in holes.iter().zip(calls) {
            if edits.iter().any(|(other, _)| other.start < call.bytes.end && call.bytes.start < other.end) {
                return Err(refuse("this call stands for several holes, and each needs its own text"));
            }
            let text = replacement(program, conclusion, *hole, &call)
                .ok_or_else(|| refuse("the solution for this hole has no short form in C"))?;
            edits.push((call.bytes, text));
        }
    }
    edits.sort_by_key(|(bytes, _)| std::cmp::Reverse(bytes.start));
    let mut filled = source.to_vec();
    for (bytes, text) in edits {
        filled.splice(bytes, text.into_bytes());
    }
    Ok(ipsmp_c::text::saved_like(&saved, filled))
}

/// The compiler places all that a macro expands to at the macro's name. So the calls are the one at
/// `location`, or those among the arguments of the macro there, or those in its definition.
fn find_calls(program: &Program, tokens: &Tokens, location: Location, holes: &[HoleId]) -> Option<Vec<Call>> {
    let start = tokens.at(location.line, location.column)?;
    let names: Vec<_> = holes.iter().map(|hole| program.holes[*hole].callee.as_str()).chain(["synth"]).collect();
    let fit = |calls: &Vec<Call>| {
        let mut pairs = holes.iter().map(|hole| &program.holes[*hole]).zip(calls);
        calls.len() == holes.len()
            && pairs.all(|(hole, call)| hole.is_expanded || hole.parameters.len() >= call.arguments.len())
    };
    let spans = [Some(tokens.invocation(start)), tokens.macro_body(start)];
    spans.into_iter().flatten().map(|span| tokens.calls(span, &names)).find(fit)
}

fn replacement(program: &Program, conclusion: &Conclusion, id: HoleId, call: &Call) -> Option<String> {
    let hole = &program.holes[id];
    let typed = |(text, parameter): (&String, &HoleParameter)| {
        let written = leaf(text, parameter.scalar);
        match parameter.scalar.view {
            _ if has_its_type(program, hole, parameter, text) => written,
            // Whatever the argument's own type is, only this comparison makes a truth value of it.
            View::Boolean => leaf(&format!("{written} != 0"), parameter.scalar),
            _ => Rc::new(CExpression::Cast(parameter.scalar, written)),
        }
    };
    let arguments: Vec<_> = match hole.is_expanded || hole.parameters.len() != call.arguments.len() {
        true if hole.parameters.iter().zip(1..).any(|(it, place)| it.text == format!("argument{place}")) => {
            return None;
        }
        true => hole.parameters.iter().map(|parameter| leaf(&parameter.text, parameter.scalar)).collect(),
        false => call.arguments.iter().zip(&hole.parameters).map(typed).collect(),
    };
    let filling = fill_hole(program, conclusion, id, &arguments)?;
    let text = spell_in(program, &filling, hole.template);
    Some(match *filling {
        // The file need not know `true` and `false`.
        CExpression::Boolean(value) if call.stands_alone => u8::from(value).to_string(),
        CExpression::Boolean(value) => format!("({})", u8::from(value)),
        _ if call.stands_alone => text,
        _ => format!("({text})"),
    })
}

/// Whether the argument as written surely has the type that the solution takes it to have.
fn has_its_type(program: &Program, hole: &Hole, parameter: &HoleParameter, written: &str) -> bool {
    let variables = program.functions[program.templates[hole.template].function].variables.values();
    let mut namesakes =
        variables.filter(|variable| variable.name.as_ref().is_some_and(|name| name.text == written)).peekable();
    match namesakes.peek() {
        // In C++ a member may be a scoped enumeration too.
        None => {
            written == parameter.text && hole.location.file.is_some_and(|file| program.files[file].name.ends_with(".c"))
        }
        Some(_) => namesakes.all(|variable| {
            // A scoped enumeration, whose values we do not name, cannot be compared with numbers.
            variable.name.as_ref().is_some_and(|name| name.spelling != Spelling::Enumeration(Rc::default()))
                && variable.view == parameter.scalar.view
                && (variable.view == View::Boolean || variable.ty.width() == parameter.scalar.width)
        }),
    }
}
