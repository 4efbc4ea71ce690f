//! No message in the policy spells out a number that `limits.rs` holds.

use crate::layers::sources;
use crate::support::project_file;

/// These describe the form of an id or a time, which is not the policy's to change.
const OF_FORM: [&str; 2] = ["ids.rs", "time.rs"];

#[test]
fn no_message_spells_out_a_limit() {
    let files = sources(&project_file("shared/policy/src"));
    for file in files.iter().filter(|file| !OF_FORM.iter().any(|name| file.ends_with(name))) {
        let source = std::fs::read_to_string(file).unwrap();
        let source: String = source.lines().filter(|line| !line.trim_start().starts_with("//")).collect();
        let literals = source.split('"').skip(1).step_by(2);
        let spelt = literals.filter(|text| {
            let mut numbers = text.split([' ', '.']).filter(|word| word.starts_with(|first: char| first.is_numeric()));
            text.contains(' ') && numbers.any(|number| number != "1")
        });
        let spelt: Vec<_> = spelt.collect();
        assert_eq!(spelt, [""; 0], "in {}", file.display());
    }
}
