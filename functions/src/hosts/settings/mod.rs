//! Settings are environment variables. All are checked at start, and every problem is named at once.

mod build;

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

/// The settings by name, not yet checked. [`App::new`](crate::App::new) checks them.
pub struct Settings {
    values: HashMap<String, String>,
    problems: Vec<String>,
}

/// What is wrong with the settings. It names variables and never quotes a secret.
#[derive(Debug)]
pub struct Problems(pub Vec<String>);

impl fmt::Display for Problems {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "cannot start: {}", self.0.join("; "))
    }
}

impl std::error::Error for Problems {}

impl Settings {
    pub fn new(values: impl IntoIterator<Item = (String, String)>) -> Self {
        Self { values: values.into_iter().collect(), problems: Vec::new() }
    }

    pub fn from_environment() -> Self {
        Self::new(
            std::env::vars_os().filter_map(|(name, value)| Some((name.into_string().ok()?, value.into_string().ok()?))),
        )
    }

    pub(super) fn with(mut self, name: &str, value: &str) -> Self {
        self.values.insert(name.to_owned(), value.to_owned());
        self
    }

    /// An empty value counts as unset, since deployment templates cannot always leave a variable out.
    fn get(&self, name: &str) -> Option<String> {
        self.values.get(name).map(|value| value.trim().to_owned()).filter(|value| !value.is_empty())
    }

    fn list(&self, name: &str) -> Vec<String> {
        list(&self.get(name).unwrap_or_default())
    }

    fn url(&mut self, name: &str) -> Option<String> {
        let url = self.get(name)?;
        if !reqwest::Url::parse(&url).is_ok_and(|url| url.has_host()) {
            self.add_problem(name, "must be a URL");
        }
        Some(url.trim_end_matches('/').to_owned())
    }

    fn url_or(&mut self, name: &str, default: &str) -> String {
        self.url(name).unwrap_or_else(|| default.to_owned())
    }

    fn parsed<T: FromStr>(&mut self, name: &str, expected: &str) -> Option<T> {
        let parsed = self.get(name)?.to_lowercase().parse().ok();
        if parsed.is_none() {
            self.add_problem(name, &format!("must be {expected}"));
        }
        parsed
    }

    fn flag(&mut self, name: &str) -> bool {
        self.parsed(name, "true or false").unwrap_or(false)
    }

    /// Reads settings that work only together. All must be set, or none if they are not `required`.
    fn together<const N: usize>(&mut self, names: [&str; N], required: bool) -> Option<[String; N]> {
        let values = names.map(|name| self.get(name));
        if values.iter().all(Option::is_some) {
            return Some(values.map(Option::unwrap_or_default));
        }
        if required || values.iter().any(Option::is_some) {
            for (name, _) in names.iter().zip(&values).filter(|(_, value)| value.is_none()) {
                self.add_problem(name, "is not set");
            }
        }
        None
    }

    fn add_problem(&mut self, name: &str, problem: &str) {
        self.problems.push(format!("{name} {problem}"));
    }
}

fn list(text: &str) -> Vec<String> {
    text.split(',').map(str::trim).filter(|item| !item.is_empty()).map(str::to_owned).collect()
}
