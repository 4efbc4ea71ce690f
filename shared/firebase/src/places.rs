//! Asks the Places API (New) whether a place id is still valid.

use reqwest::Method;

use crate::http::{Http, Outage, path_segment};

pub const URL: &str = "https://places.googleapis.com";

pub struct Places {
    pub http: Http,
    pub base_url: String,
    pub api_key: String,
}

impl Places {
    /// Returns `false` only if Google says that the id is invalid or unknown, or that the place has moved, which makes
    /// a stored position wrong. The status alone is not enough, because a bad API key also gives a 400 and a proxy can
    /// give a 404.
    pub async fn is_valid(&self, place_id: &str) -> Result<bool, Outage> {
        let Some(segment) = path_segment(place_id) else { return Ok(false) };
        let url = format!("{}/v1/places/{segment}", self.base_url);
        // These two fields are free of charge.
        let prepare = |request: reqwest::RequestBuilder| {
            request.header("X-Goog-Api-Key", &self.api_key).header("X-Goog-FieldMask", "id,movedPlaceId")
        };
        let reply = self.http.send("Places", Method::GET, &url, prepare).await?;
        let body = reply.error_body();
        let error = &body["error"];
        let about_the_id = error["message"].as_str().is_some_and(|message| message.to_lowercase().contains("place id"));
        match (reply.status.as_u16(), error["status"].as_str()) {
            (200, _) => Ok(body["movedPlaceId"].as_str().is_none_or(str::is_empty)),
            (404, Some("NOT_FOUND")) => Ok(false),
            (400, Some("INVALID_ARGUMENT")) if about_the_id => Ok(false),
            _ => Err(reply.outage()),
        }
    }
}
