//! AWS Lambda: HTTP events go to the router, and a scheduled event runs a sweep.

use std::collections::HashMap;
use std::sync::Arc;

use axum::Router;
use axum::body::{Body, to_bytes};
use axum::http::header::CONTENT_ENCODING;
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use lambda_http::{Error, LambdaEvent, Service, lambda_runtime, service_fn};
use octane_store::documents::Sweep;
use serde::Deserialize;
use serde::de::IgnoredAny;
use serde_json::value::RawValue;
use serde_json::{Value, json};
use tracing::Instrument;

use crate::app::App;
use crate::app::request::Request;
use crate::hosts::command;
use crate::hosts::http::router;
use crate::jobs::sweeps;

/// The top level of an event. For an HTTP event, API Gateway builds this level and always includes `requestContext`.
/// So an HTTP caller cannot send `{"sweep": name}` or `{"command": name}`: that takes `lambda:InvokeFunction`.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Envelope {
    request_context: Option<IgnoredAny>,
    sweep: Option<String>,
    command: Option<String>,
}

pub async fn serve(app: Arc<App>) -> Result<(), Error> {
    let router = router(app.clone());
    lambda_runtime::run(service_fn(async |event: LambdaEvent<Box<RawValue>>| {
        let LambdaEvent { payload, context } = event;
        let span =
            tracing::info_span!("lambda", awsRequestId = context.request_id, xrayTraceId = context.xray_trace_id);
        answer(&app, &router, payload.get()).instrument(span).await
    }))
    .await
}

async fn answer(app: &App, router: &Router, event: &str) -> Result<Value, Error> {
    let request = Request::begin(None);
    let outcome = match serde_json::from_str(event) {
        Ok(Envelope { request_context: Some(_), .. }) => answer_http(router.clone(), event).await,
        Ok(Envelope { sweep: Some(name), .. }) => request.run(run_sweep(app, &name)).await,
        Ok(Envelope { command: Some(name), .. }) => request.run(command::answer(app, name)).await.map_err(Error::from),
        Ok(Envelope { .. }) => Err("the event is neither an HTTP request nor {\"sweep\": name}".into()),
        Err(_) => Err("the event is not a JSON object".into()),
    };
    outcome.inspect_err(|error| tracing::error!(parent: &request.span, %error, "an event failed"))
}

/// Answers in payload format 2.0, which an HTTP API and a Function URL share.
async fn answer_http(mut router: Router, event: &str) -> Result<Value, Error> {
    let request = lambda_http::request::from_str(event).map_err(|_| "the HTTP event is of an unknown form")?;
    let (parts, body) = router.call(request.map(Body::new)).await?.into_parts();
    let values = |name| parts.headers.get_all(name).iter().filter_map(|value| value.to_str().ok()).collect::<Vec<_>>();
    let headers: HashMap<_, _> = parts.headers.keys().map(|name| (name.as_str(), values(name).join(", "))).collect();
    let body = to_bytes(body, usize::MAX).await?;
    let is_binary = parts.headers.contains_key(CONTENT_ENCODING);
    let body = if is_binary { STANDARD.encode(body) } else { String::from_utf8(body.into())? };
    let status = parts.status.as_u16();
    Ok(json!({"statusCode": status, "headers": headers, "cookies": [], "body": body, "isBase64Encoded": is_binary}))
}

async fn run_sweep(app: &App, name: &str) -> Result<Value, Error> {
    let sweep = Sweep::ALL.into_iter().find(|sweep| sweep.name() == name && app.served.contains(&name));
    Ok(json!(sweeps::run(app, sweep.ok_or("this function does not serve that sweep")?).await?))
}
