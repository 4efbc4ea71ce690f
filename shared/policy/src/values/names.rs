//! Names and titles, which are shown on one line and must be visible.

/// A character that draws nothing by itself. Some still shape their neighbours.
pub fn is_invisible(letter: char) -> bool {
    matches!(
        letter,
        '\u{ad}' | '\u{34f}' | '\u{61c}' | '\u{115f}' | '\u{1160}' | '\u{17b4}' | '\u{17b5}' | '\u{180b}'..='\u{180f}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{2800}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}' | '\u{feff}' | '\u{ffa0}' | '\u{fff0}'..='\u{fffb}' | '\u{1bca0}'..='\u{1bca3}' | '\u{1d173}'..='\u{1d17a}' | '\u{e0000}'..='\u{e0fff}'
    )
}

/// Tidies a name as typed. Line breaks become spaces. Control characters, characters that change the direction of the
/// text, and invisible characters at either end are dropped. The result is empty if nothing visible is left.
pub fn clean(typed: &str) -> String {
    let breaks_line =
        |letter: char| letter.is_whitespace() && (letter.is_control() || matches!(letter, '\u{2028}' | '\u{2029}'));
    let is_harmful =
        |letter: char| letter.is_control() || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let lines: Vec<_> = typed.split(breaks_line).map(str::trim).filter(|line| !line.is_empty()).collect();
    let line = lines.join(" ").replace(is_harmful, "");
    let is_blank = |letter: char| letter.is_whitespace() || is_invisible(letter);
    let visible = line.trim_start_matches(is_blank);
    let (body, tail) = visible.split_at(visible.trim_end_matches(is_blank).len());
    if body.ends_with(|last: char| last.is_ascii()) {
        return body.to_owned();
    }
    // Some invisible characters belong to the last letter and must stay. A joiner ends some Malayalam and Marathi
    // words, and a variation selector or tags end some emoji.
    let shapes_previous = |letter: &char| matches!(letter, '\u{200c}' | '\u{200d}' | '\u{180b}'..='\u{180f}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0000}'..='\u{e0fff}');
    body.chars().chain(tail.chars().take_while(shapes_previous)).collect()
}
