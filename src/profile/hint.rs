//! The parts of a message that say what to write instead.

/// Comparing two words is quadratic, so choices that are long, or far from the word's length, are passed over.
const LONGEST_CHOICE: usize = 200;
const MOST_LENGTH_DIFFERENCE: usize = 16;
/// A misspelling has at most one wrong letter in so many.
const CHARS_PER_MISTAKE: usize = 4;

/// "a, b or c".
pub fn list(choices: &[&str]) -> String {
    match choices {
        [rest @ .., last] if !rest.is_empty() => format!("{} or {last}", rest.join(", ")),
        _ => choices.concat(),
    }
}

/// "; did you mean `x`?" for the choice nearest to a misspelt word, or nothing.
pub fn suggestion<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> String {
    match nearest(word, choices) {
        Some(choice) => format!("; did you mean `{choice}`?"),
        None => String::new(),
    }
}

/// The choice that `word` is most likely a misspelling of. Of equally near ones, it is the first.
pub fn nearest<'a>(word: &str, choices: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let most_mistakes = word.chars().count().div_ceil(CHARS_PER_MISTAKE);

    let (choice, mistakes) = choices
        .into_iter()
        .filter(|choice| choice.len() <= LONGEST_CHOICE && choice.len().abs_diff(word.len()) <= MOST_LENGTH_DIFFERENCE)
        .map(|choice| (choice, strsim::osa_distance(&word, &choice.to_lowercase())))
        .min_by_key(|&(_, mistakes)| mistakes)?;
    (mistakes <= most_mistakes).then_some(choice)
}
