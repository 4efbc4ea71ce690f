//! One JSON object per line, in the form that Cloud Logging and CloudWatch both index.
//!
//! Nothing from a request's headers or body is logged, so no token, position or user's text can be.

use std::io::Write;

use serde::Serialize;

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "UPPERCASE")]
pub enum Severity {
    Info,
    Warning,
    Error,
}

#[derive(Clone, Copy)]
pub struct Log {
    enabled: bool,
}

#[derive(Serialize)]
struct Line<'a, Fields> {
    severity: Severity,
    #[serde(flatten)]
    fields: &'a Fields,
}

impl Log {
    pub fn stdout() -> Self {
        Self { enabled: true }
    }

    pub fn silent() -> Self {
        Self { enabled: false }
    }

    pub fn write(self, severity: Severity, fields: &impl Serialize) {
        if self.enabled
            && let Ok(mut line) = serde_json::to_vec(&Line { severity, fields })
        {
            line.push(b'\n');
            // A closed log is no reason to fail a request.
            let _ = std::io::stdout().write_all(&line);
        }
    }
}
