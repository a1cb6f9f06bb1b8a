//! The built-ins by which a clause describes memory.
//!
//! A pointer from outside is a plain number. To test it in an assumption would drop the executions in which it has an
//! object. So where a predicate is assumed it may *give* its pointer an object, and it may also come out false.

use super::built_ins::{OF_CONTRACTS, OF_VALIDITY, RESULT};
use super::expressions::{Context, Printer};
use crate::syntax::{Keyword, Kind, Node};

/// What `__builtin_classify_type` gives.
const POINTER_CLASS: u32 = 5;
const STRUCT_CLASS: u32 = 12;
const UNION_CLASS: u32 = 13;

pub fn is_pointer(value: &str) -> String {
    format!("__builtin_classify_type({value}) == {POINTER_CLASS}")
}

pub fn is_record(value: &str) -> String {
    format!("(__builtin_classify_type({value}) == {STRUCT_CLASS} || __builtin_classify_type({value}) == {UNION_CLASS})")
}

pub fn is_array(value: &str) -> String {
    format!(
        "({} && !__builtin_types_compatible_p(__typeof__({value}), __typeof__(((void)0, {value}))))",
        is_pointer(value)
    )
}

impl Printer<'_> {
    pub(super) fn predicate(
        &mut self,
        name: &str,
        index: usize,
        arguments: &[Node],
        context: Context,
    ) -> Option<String> {
        let describes = context.may_describe_memory();
        // For CBMC these only test.
        let gives_any = describes && !self.settings.is_as_cbmc;
        Some(match (name, arguments) {
            (_, [pointer] | [pointer, _]) if OF_VALIDITY.contains(&name) => {
                let value = self.value(pointer, context);
                let size = arguments.get(1).map_or(format!("sizeof *{value}"), |size| self.value(size, context));
                match self.place_of(pointer, context).filter(|_| gives_any) {
                    Some(place) => self.valid(arguments, (&place, &size), name != "r_ok", context),
                    None => format!("__CPROVER_{name}({value}, {size})"),
                }
            }
            ("same_object", [one, other]) if gives_any => self.same_object([one, other], context),
            ("is_fresh", [pointer, size]) if describes => self.fresh(pointer, size, context),
            ("pointer_equals", [left, right]) => self
                .equation(left, right, Context { is_in_helper: describes, ..context })
                .unwrap_or_else(|| format!("({} == {})", self.value(left, context), self.value(right, context))),
            ("pointer_in_range" | "pointer_in_range_dfcc", [least, pointer, most]) => {
                let [least, value, most] = [least, pointer, most].map(|it| self.value(it, context));
                let giving = self.place_of(pointer, context).filter(|_| describes).map(|place| {
                    let choice = choice(&value, context);
                    format!("__ipsmp_is_assumed() && {choice} && ({place} = __ipsmp_point_into({value}, {least}), 1), ")
                });
                format!("({}__ipsmp_is_between({least}, {value}, {most}))", giving.unwrap_or_default())
            }
            ("obeys_contract", [pointer, contract]) if describes => {
                let (value, contract) = (self.value(pointer, context), self.value(contract, context));
                let giving = self.giving(pointer, &format!("(void *){contract}"), context);
                format!("(__ipsmp_is_assumed() ? {giving} : (void *){value} == (void *){contract})")
            }
            // The function is a helper, and only its copy may run.
            _ if OF_CONTRACTS.contains(&name) && context.clause.is_none() && !context.is_in_helper => {
                format!("(__ipsmp_unsupported(\"`{name}` outside a clause, or in a function of another file\"), 0)")
            }
            ("is_fresh", _) => {
                self.fail(index, "`is_fresh` takes a pointer and a size, and belongs in a function's contract")
            }
            _ if OF_CONTRACTS.contains(&name) => {
                self.fail(index, &format!("`{name}` cannot stand here, or takes other arguments"))
            }
            _ => return None,
        })
    }

    /// What to assign a pointer to, so that this expression has it.
    pub(super) fn place_of(&mut self, pointer: &Node, context: Context) -> Option<String> {
        let mut pointer = pointer.unbracketed();
        while pointer.kind == Kind::Cast && self.tokens.at(pointer.children[0].tokens.start - 2) == "*" {
            pointer = pointer.children[0].unbracketed();
        }
        let is_constant = pointer.name(self.tokens).is_some_and(|name| self.types.is_constant(name));
        (pointer.is_path(self.tokens) && !is_constant).then(|| format!("*(void **)&{}", self.value(pointer, context)))
    }

    /// A condition that is true once it has given the pointer this value.
    fn giving(&mut self, pointer: &Node, value: &str, context: Context) -> String {
        let refusal = "(__ipsmp_unsupported(\"an assumption about the object of a pointer that is no variable\"), 0)";
        let Some(place) = self.place_of(pointer, context) else { return refusal.to_owned() };
        let own = self.value(pointer, context);
        format!("({} ? {refusal} : {} && ({place} = {value}, 1))", is_array(&own), choice(&own, context))
    }

    /// A type that the size does not name may be incomplete.
    fn alignment(&mut self, arguments: &[&Node], context: Context) -> String {
        let size = arguments.get(1).map(|size| size.unbracketed());
        let is_complete = size.is_none_or(|size| self.tokens.mentions(size.tokens.clone(), |it| it == "sizeof"));
        if !is_complete || self.settings.is_as_cbmc {
            return "0".to_owned();
        }
        let pointee = format!("*{}", self.value(arguments[0], context));
        match size.filter(|size| size.operator(self.tokens) == "sizeof") {
            // Only the size tells what a `void *` is meant to point to.
            Some(size) => format!(
                "(__builtin_types_compatible_p(__typeof__({pointee}), void) ? __alignof__ {} : __alignof__({pointee}))",
                self.tokens.spelling(size.tokens.start + 1..size.tokens.end)
            ),
            None => format!("__alignof__({pointee})"),
        }
    }

    /// A caller knows the result as that of its call.
    fn name_of_object(&self, pointer: &Node) -> String {
        self.quoted(pointer).replace(RESULT, &format!("{}()", self.owner))
    }

    fn fresh(&mut self, pointer: &Node, size: &Node, context: Context) -> String {
        let (value, alignment) = (self.value(pointer, context), self.alignment(&[pointer, size], context));
        let range = format!("{value}, (__ipsmp_size){}, {alignment}", self.value(size, context));
        let object = format!("__ipsmp_make_fresh({range}, {})", self.name_of_object(pointer));
        format!("(__ipsmp_is_assumed() ? {} : __ipsmp_is_fresh({range}))", self.giving(pointer, &object, context))
    }

    fn valid(&mut self, arguments: &[Node], (place, size): (&str, &str), is_written: bool, context: Context) -> String {
        let (value, alignment) =
            (self.value(&arguments[0], context), self.alignment(&Vec::from_iter(arguments), context));
        let bytes = format!("{value}, (__ipsmp_size){size}, {alignment}");
        let (range, choice) = (format!("{bytes}, {}", u8::from(is_written)), choice(&value, context));
        let mut test = format!("__ipsmp_is_valid({range})");
        // The function takes a fresh argument to be writable, though a caller may pass a constant.
        if is_written && context.clause != Some(Keyword::Requires) {
            test = format!("__ipsmp_is_assumed() ? __ipsmp_is_valid({bytes}, 0) : {test}");
        }
        format!(
            "(__ipsmp_is_assumed() && __ipsmp_is_open({value}) ? {choice} && ({place} = __ipsmp_make_valid({range}, {}), 1) \
             : {test})",
            self.name_of_object(&arguments[0])
        )
    }

    fn same_object(&mut self, pointers: [&Node; 2], context: Context) -> String {
        let values = pointers.map(|pointer| self.value(pointer, context));
        let mut text = "(".to_owned();
        for (side, pointer) in pointers.into_iter().enumerate() {
            let (own, other) = (&values[side], &values[1 - side]);
            if let Some(place) = self.place_of(pointer, context) {
                text += &format!(
                    "__ipsmp_is_assumed() && __ipsmp_is_open({own}) && __ipsmp_has_object({other}) \
                     ? {} && ({place} = __ipsmp_point_into({own}, {other}), 1) : ",
                    choice(own, context)
                );
            }
        }
        format!("{text}__CPROVER_same_object({}, {}))", values[0], values[1])
    }

    /// Where a number is assumed to equal a pointer, it gets that one's object. Only clang knows whether they are pointers.
    pub(super) fn equation(&mut self, left: &Node, right: &Node, context: Context) -> Option<String> {
        let is_wanted =
            context.is_in_helper || context.polarity.is_some_and(|it| it.is_positive) && !self.helpers.is_quantified;
        let is_number =
            |side: &Node| side.descendants().all(|it| it.kind != Kind::Atom || it.name(self.tokens).is_none());
        let is_long =
            |side: &Node| side.descendants().any(|it| matches!(it.operator(self.tokens), "==" | "==>" | "&&" | "||"));
        if !context.may_describe_memory()
            || !is_wanted
            || [left, right].into_iter().any(|it| is_number(it) || is_long(it))
        {
            return None;
        }
        let are_paths = [left, right].map(|side| side.is_path(self.tokens));
        if are_paths == [false; 2] {
            return None;
        }
        let values = [left, right].map(|side| self.value(side, context));
        let both = format!("{} && {}", is_pointer(&values[0]), is_pointer(&values[1]));
        let pointers =
            values.each_ref().map(|value| format!("__builtin_choose_expr({both}, {value}, __ipsmp_nothing)"));
        let mut giving = String::new();
        for side in (0..2).filter(|side| are_paths[*side]) {
            let (own, other) = (&pointers[side], &pointers[1 - side]);
            giving += &format!(
                "if (!__ipsmp_has_object({own}) && __ipsmp_has_object({other})) *(void **)&{own} = (void *){other};"
            );
        }
        Some(format!(
            "({}{}{} && __extension__({{ void *__ipsmp_nothing; if ({both}) if (__ipsmp_is_assumed()) {{ {giving} }} 1; }}))",
            values[0],
            crate::output::copy(left.tokens.end..left.tokens.end) + "==",
            values[1]
        ))
    }
}

/// Whether an assumed predicate is to be true. Null stays null, so that what was assumed of it so far still holds.
fn choice(pointer: &str, context: Context) -> String {
    if context.is_necessary { "1".to_owned() } else { format!("{pointer} && __ipsmp_choose_byte()") }
}
