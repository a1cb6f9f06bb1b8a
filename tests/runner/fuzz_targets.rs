//! Buffers as inputs: fuzz targets, samples, and the file that a violation gives.

use crate::support::Scratch;

trials![
    a_fuzz_target_is_the_entry,
    a_right_target_is_proved_after_its_initialiser,
    a_target_beside_main_is_named,
    a_sample_leads_past_a_checksum,
    a_buffer_is_edited_with_its_length,
    an_input_file_says_what_it_lacks,
    bad_samples_are_refused,
    a_search_says_how_far_it_got,
    the_solver_passes_a_comparison_for_the_fuzzer,
];

const HEADERS: &str =
    "#include <assert.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <string.h>\n";

fn target(body: &str, rest: &str) -> Scratch {
    let source =
        format!("{HEADERS}{rest}\nint LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {{ {body} return 0; }}");
    Scratch::with(&[("a.c", &source)])
}

fn a_fuzz_target_is_the_entry() {
    let scratch = target(r#"if (size >= 3 && !memcmp(data, "\"??", 3)) return data[3];"#, "");
    let outcome = scratch.ipsmp("check a.c --emit-input found --emit-harness h.c --format json").exits(10).json();
    assert_eq!(scratch.read("found"), "\"??");
    assert_eq!(outcome["violation"]["buffers"][0], r#""\"?\?""#);
    assert!(!outcome["violation"].to_string().contains("fuzz_target.c"), "{outcome}");
    assert!(outcome["warnings"][0].as_str().unwrap().contains("--emit-input"), "{outcome}");
    scratch.ipsmp("check a.c").exits(10).prints(r#"input "\"?\?""#);
}

fn a_right_target_is_proved_after_its_initialiser() {
    let start =
        "int is_ready; int LLVMFuzzerInitialize(int *count, char ***words) { is_ready = *count && **words; return 0; }";
    let body = "assert(is_ready); for (size_t at = 0; at + 1 < size; at++) if (data[at] == data[at + 1]) break;";
    let outcome = target(body, start).ipsmp("check a.c --check leak --keep-going --format json").exits(0).json();
    assert!(outcome["checks"].as_array().unwrap().iter().all(|row| row["file"] == "a.c"), "{outcome}");
    target("return *data;", start).ipsmp("check a.c").exits(10).prints("input \"\"");
}

fn a_target_beside_main_is_named() {
    let scratch = target("assert(size != 2);", "int main(void) {}");
    scratch.ipsmp("check a.c").exits(0);
    scratch.ipsmp("check a.c --entry LLVMFuzzerTestOneInput").exits(10);
}

fn a_sample_leads_past_a_checksum() {
    let sample = "the quick brown fox";
    let hash = sample.bytes().fold(1_u64, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    let body =
        format!("uint64_t hash = 1; while (size--) hash = (hash ^ *data++) * 0x100000001b3; assert(hash != {hash}u);");
    let scratch = target(&body, "");
    scratch.write("corpus/empty", "");
    scratch.write("corpus/fox", sample);
    scratch.ipsmp("check a.c --engine fuzz --samples corpus --emit-input found").exits(10);
    assert_eq!(scratch.read("found"), sample);
}

fn a_buffer_is_edited_with_its_length() {
    let source = "size_t any(void); void __VERIFIER_nondet_memory(void *, size_t);
        int main(void) {
          size_t length = any(), at = 0;
          char *text = length < SIZE_MAX ? malloc(length + 1) : 0;
          if (!text) return 0;
          __VERIFIER_nondet_memory(text, length + 1), text[length] = 0;
          if (text[at++] == '<' && text[at++] == 'a' && text[at++] == '=' && text[at++] == '\\\\') return text[at + 1];
        }";
    let scratch = Scratch::with(&[("a.c", &format!("{HEADERS}{source}"))]);
    scratch.ipsmp("check a.c --engine fuzz").exits(10).prints(r#"input "<a=\\\000""#);
}

fn an_input_file_says_what_it_lacks() {
    let failing = target("char *copy = malloc(1); *copy = 0; free(copy);", "");
    failing.ipsmp("check a.c --emit-input found").exits(10).prints("an allocation fails in its execution");
    let reading = Scratch::with(&[("a.c", &format!("{HEADERS}int main(void) {{ assert(getchar() != 'q'); }}"))]);
    reading.ipsmp("check a.c --emit-input found").exits(10);
    assert_eq!(reading.read("found"), "q");
    let neither = Scratch::with(&[("a.c", &format!("{HEADERS}int main(void) {{ assert(0); }}"))]);
    neither.ipsmp("check a.c --emit-input found").exits(10).prints("there is no input file");
}

fn bad_samples_are_refused() {
    let scratch = target("assert(!size);", "");
    scratch.ipsmp("check a.c --samples missing").refuses("cannot read the samples at missing");
    scratch.write("corpus/one", "1");
    scratch.ipsmp("check a.c --samples corpus --emit-input corpus/one").refuses("corpus/one");
    assert_eq!(scratch.read("corpus/one"), "1");
}

fn a_search_says_how_far_it_got() {
    let body = "size_t at = 0; while (at < size && data[at] == 'a') at++; assert(at != 1000000);";
    let outcome = target(body, "").ipsmp("check a.c --engine explore --timeout 5 --format json").exits(5).json();
    assert_eq!(outcome["searched"]["is_of_bytes"], true, "{outcome}");
    assert!((1..1_000_000).contains(&outcome["searched"]["size"].as_u64().unwrap()), "{outcome}");
    let source = "size_t any(void); void __VERIFIER_nondet_memory(void *, size_t);
        int main(void) {
          size_t room = any(), size = 1, at = 0;
          if (any()) size++;
          char *text = malloc(size), *scratch = malloc(room);
          if (!text || !scratch) return 0;
          for (__VERIFIER_nondet_memory(text, size); at < room; at++) scratch[at] = *text;
          assert(at != 1000000);
        }";
    let other = Scratch::with(&[("a.c", &format!("{HEADERS}{source}"))]);
    let outcome = other.ipsmp("check a.c --engine explore --timeout 3 --format json").exits(5).json();
    assert_ne!(outcome["searched"]["is_of_bytes"], true, "{outcome}");
}

fn the_solver_passes_a_comparison_for_the_fuzzer() {
    let body =
        "uint32_t word; if (size < 4) return 0; memcpy(&word, data, 4); assert(word * 40503u + 7 != 123456789u);";
    let scratch = target(body, "");
    scratch.ipsmp("check a.c --engine fuzz --emit-input found --timeout 100").exits(10);
    let word = u32::from_le_bytes(std::fs::read(scratch.path("found")).unwrap()[..4].try_into().unwrap());
    assert_eq!(word.wrapping_mul(40503).wrapping_add(7), 123_456_789);
}
