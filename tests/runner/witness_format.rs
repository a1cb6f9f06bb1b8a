//! The keys and values that format 2.0 of SV-COMP's witnesses requires and allows.

use serde_json::Value;

pub fn validate(entry: &Value) {
    has_keys(entry, "entry_type metadata content", "");
    let metadata = &entry["metadata"];
    has_keys(metadata, "format_version uuid creation_time producer task", "");
    has_keys(&metadata["producer"], "name version", "configuration command_line description");
    has_keys(&metadata["task"], "input_files input_file_hashes specification data_model language", "");
    let pattern = |key: &str, is_digit: fn(char) -> bool| metadata[key].as_str().unwrap().replace(is_digit, "0");
    assert_eq!(pattern("uuid", |c| c.is_ascii_hexdigit()), "00000000-0000-0000-0000-000000000000");
    assert_eq!(pattern("creation_time", |c| c.is_ascii_digit()), "0000-00-00T00:00:00Z");

    let content = entry["content"].as_array().unwrap();
    for (index, item) in content.iter().enumerate() {
        match entry["entry_type"].as_str().unwrap() {
            "invariant_set" => invariant(item),
            "violation_sequence" => segment(item, index + 1 == content.len()),
            other => panic!("{other} is no type of entry"),
        }
    }
}

fn invariant(item: &Value) {
    has_keys(item, "invariant", "");
    let invariant = &item["invariant"];
    has_keys(invariant, "type location value format", "");
    assert!(invariant["type"] == "loop_invariant" && invariant["format"] == "c_expression", "{item}");
    assert!(invariant["value"].is_string(), "{item}");
    location(&invariant["location"]);
}

fn segment(item: &Value, is_last: bool) {
    has_keys(item, "segment", "");
    let [wrapped] = item["segment"].as_array().unwrap().as_slice() else { panic!("expected one waypoint in {item}") };
    has_keys(wrapped, "waypoint", "");
    let waypoint = &wrapped["waypoint"];
    assert_eq!(waypoint["type"], if is_last { "target" } else { "function_return" });
    assert_eq!(waypoint["action"], "follow");
    has_keys(waypoint, if is_last { "type action location" } else { "type action location constraint" }, "");
    location(&waypoint["location"]);
    if !is_last {
        has_keys(&waypoint["constraint"], "value format", "");
        assert_eq!(waypoint["constraint"]["format"], "acsl_expression");
        assert!(waypoint["constraint"]["value"].as_str().unwrap().starts_with("\\result "), "{item}");
    }
}

fn location(place: &Value) {
    has_keys(place, "file_name line", "column function");
    let is_positive = |number: &Value| number.as_u64() >= Some(1);
    assert!(is_positive(&place["line"]) && place.get("column").is_none_or(is_positive), "{place}");
}

fn has_keys(object: &Value, required: &str, optional: &str) {
    let keys: Vec<_> = object.as_object().unwrap().keys().map(String::as_str).collect();
    assert!(required.split(' ').all(|key| keys.contains(&key)), "expected {required} in {object}");
    let is_allowed = |key: &&str| required.split(' ').chain(optional.split(' ')).any(|allowed| allowed == *key);
    assert!(keys.iter().all(is_allowed), "expected only {required} {optional} in {object}");
}
