//! The first checks on a call: the form of the request, then the ID token, then App Check.

use std::sync::Arc;

use axum::body::Body;
use axum::http::{HeaderMap, HeaderName, header};
use octane_firebase::{TokenError, app_check, callable};
use octane_policy::Refuse;

use super::{bearer, header_text, read_json};
use crate::app::App;
use crate::app::error::Result;
use crate::call::{self, Caller};
use crate::registry::CallableSpec;

pub async fn answer(
    app: &Arc<App>,
    name: &'static str,
    spec: &'static CallableSpec,
    headers: &HeaderMap,
    body: Body,
) -> Result<String> {
    if !header_text(headers, header::CONTENT_TYPE).is_some_and(callable::is_json) {
        return Err(Refuse::NotJson.into());
    }
    let data = read_json(body, callable::BODY_LIMIT, callable::parse_request).await?;
    let caller = authenticate(app, headers).await?;
    check_app(app, headers).await?;
    Ok(format!("{{\"result\":{}}}", call::invoke(app, name, spec, caller, data).await?))
}

async fn authenticate(app: &App, headers: &HeaderMap) -> Result<Caller> {
    let token = bearer(headers).ok_or(Refuse::SignInFirst)?;
    let identity = app.id_tokens.verify(token).await?;
    let uid = identity.uid.try_into().map_err(|_| TokenError::Rejected("names no valid user"))?;
    Ok(Caller {
        uid,
        operator: identity.operator,
        providers: identity.providers,
        sign_in_provider: identity.sign_in_provider,
    })
}

async fn check_app(app: &App, headers: &HeaderMap) -> Result {
    let Some(app_check) = &app.app_check else { return Ok(()) };
    let refuse = |problem| Refuse::BadAppCheckToken { problem }.into();
    let Some(token) = header_text(headers, HeaderName::from_static(app_check::HEADER)) else {
        return Err(refuse("is missing"));
    };
    app_check.verify(token).await.map_err(|error| match error {
        TokenError::Rejected(problem) => refuse(problem),
        TokenError::KeysUnavailable(outage) => outage.into(),
    })
}
