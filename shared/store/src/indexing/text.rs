//! The form in which names are sorted and searched by prefix. Stored names are in this form, so it must not change.

use unicode_normalization::UnicodeNormalization;

/// Removes case and accents, and collapses each run of spaces into one.
///
/// Only Latin, Greek and Cyrillic accents are removed. The vowel signs of Indic scripts are letters in their own right.
pub fn fold(name: &str) -> String {
    let mut folded = String::with_capacity(name.len());
    for word in name.split_whitespace() {
        if !folded.is_empty() {
            folded.push(' ');
        }
        for letter in word.nfkd().flat_map(char::to_lowercase) {
            match letter {
                '\u{300}'..='\u{36f}' => {}
                'ß' => folded.push_str("ss"),
                'æ' => folded.push_str("ae"),
                'œ' => folded.push_str("oe"),
                'ø' => folded.push('o'),
                'đ' => folded.push('d'),
                'ł' => folded.push('l'),
                'ı' => folded.push('i'),
                'ς' => folded.push('σ'),
                other => folded.push(other),
            }
        }
    }
    // Firestore indexes 1,500 bytes of a value, and a few characters decompose into dozens.
    folded.truncate(folded.floor_char_boundary(1_000));
    folded
}

#[cfg(test)]
mod tests {
    use super::fold;

    #[test]
    fn ignores_case_accents_and_spacing() {
        assert_eq!(fold("  ÉLODIE   Muñoz "), "elodie munoz");
        assert_eq!(fold("Søren Groß İnan Łuk"), "soren gross inan luk");
        assert_eq!(fold("E\u{301}"), fold("é"));
    }

    #[test]
    fn keeps_indic_vowel_signs() {
        assert_ne!(fold("कुमार"), fold("कमर"));
    }
}
