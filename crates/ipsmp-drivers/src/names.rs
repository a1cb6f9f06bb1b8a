//! What the words in a name suggest.

const SIZES: [&str; 21] = [
    "len", "length", "size", "sz", "count", "cnt", "n", "num", "nb", "nmemb", "bytes", "nbytes", "cap", "capacity",
    "max", "room", "limit", "l", "nelem", "nitems", "avail",
];
const PLACES: [&str; 8] = ["index", "idx", "offset", "off", "pos", "position", "flags", "id"];
const SOURCES: [&str; 5] = ["src", "source", "in", "input", "from"];
const TARGETS: [&str; 6] = ["dst", "dest", "destination", "out", "output", "to"];
const MAKERS: [&str; 14] = [
    "init",
    "initialize",
    "initialise",
    "create",
    "new",
    "open",
    "opencfg",
    "setup",
    "begin",
    "start",
    "starts",
    "mount",
    "make",
    "reset",
];
const ENDERS: [&str; 17] = [
    "destroy", "free", "delete", "del", "close", "deinit", "release", "cleanup", "fini", "unmount", "dispose", "final",
    "finish", "finalize", "end", "term", "unref",
];

/// In lower case. `maxOutputSize2` has three.
fn words(name: &str) -> Vec<String> {
    let mut words = vec![String::new()];
    for (character, before) in name.chars().zip(std::iter::once('_').chain(name.chars())) {
        if !character.is_alphabetic() || character.is_uppercase() && before.is_lowercase() {
            words.push(String::new());
        }
        words.last_mut().expect("there is one").extend(character.to_lowercase().filter(|it| it.is_alphabetic()));
    }
    words.retain(|word| !word.is_empty());
    words
}

pub fn has_word(name: &str, wanted: &[&str]) -> bool {
    words(name).iter().any(|word| wanted.contains(&word.as_str()))
}

/// Without its ending, if it is one such as `buflen`.
fn stem(word: &str) -> Option<&str> {
    ["length", "len", "size", "sz", "count"].into_iter().find_map(|ending| word.strip_suffix(ending))
}

pub fn is_size(name: &str) -> bool {
    has_word(name, &SIZES) || words(name).iter().any(|word| stem(word).is_some())
}

pub fn is_place(name: &str) -> bool {
    has_word(name, &PLACES) || ["i", "j", "k", "at"].contains(&name)
}

pub fn is_flags(name: &str) -> bool {
    has_word(name, &["flag", "flags", "options", "opts", "mode"])
}

pub fn is_end(name: &str) -> bool {
    has_word(name, &["end", "last", "limit", "stop"])
}

/// It is exported only for the library's other files, or for its headers.
pub fn is_internal(name: &str) -> bool {
    name.starts_with('_') || name.contains("__") || has_word(name, &["internal", "private", "priv", "impl"])
}

pub fn is_maker(name: &str) -> bool {
    has_word(name, &MAKERS)
}

pub fn is_ender(name: &str) -> bool {
    has_word(name, &ENDERS)
}

/// 2 if the size is named after the buffer, 1 if both speak of one direction, and otherwise 0.
pub fn affinity(buffer: &str, size: &str) -> u32 {
    let stems = Vec::from_iter(words(size).iter().map(|word| stem(word).unwrap_or(word).to_owned()));
    let (own, stems) = (words(buffer), Vec::from_iter(stems.iter().map(String::as_str).filter(|it| !it.is_empty())));
    let is_its = |word: &String| {
        stems.iter().any(|stem| {
            word == stem || stem.len() > 2 && word.starts_with(stem) || stem.strip_prefix('n') == Some(word)
        })
    };
    let share = |class: &[&str]| has_word(buffer, class) && stems.iter().any(|it| class.contains(it));
    if !own.is_empty() && own.iter().all(is_its) {
        2
    } else {
        u32::from(share(&SOURCES) || share(&TARGETS) || own.iter().any(is_its))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_size_goes_with_the_buffer_that_it_is_named_after() {
        let pairs = [
            ("dst", "dstCapacity"),
            ("buffer", "buflen"),
            ("items", "nitems"),
            ("source", "inputSize"),
            ("key", "size"),
        ];
        assert_eq!(pairs.map(|(buffer, size)| affinity(buffer, size)), [2, 2, 2, 1, 0]);
    }
}
