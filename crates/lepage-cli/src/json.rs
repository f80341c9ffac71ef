//! Results as JSON, one field to a line.

use lepage::{Equilibrium, Error};
use serde::Serialize;
use serde_json::{Value, json};

pub fn document(status: &str, body: Value) -> String {
    let head = [("format".to_owned(), json!(Equilibrium::FORMAT)), ("status".to_owned(), json!(status))];
    let body = if let Value::Object(fields) = body { fields } else { Default::default() };
    let lines: Vec<String> =
        head.into_iter().chain(body).map(|(name, value)| format!("  {}: {value}", json!(name))).collect();
    format!("{{\n{}\n}}\n", lines.join(",\n"))
}

/// The fields of one result, followed by those of another.
pub fn joined(first: &impl Serialize, second: Value) -> Value {
    let mut all = json!(first);
    all.as_object_mut().into_iter().zip(second.as_object()).for_each(|(all, more)| all.extend(more.clone()));
    all
}

pub fn success(result: &impl Serialize) -> String {
    document("converged", json!(result))
}

pub fn failure(error: &Error) -> String {
    let mut body = json!({ "message": error.to_string() });
    if error.kind() == lepage::ErrorKind::BadInput {
        (body["key"], body["line"]) = (json!(error.key()), json!(error.line()));
    }
    if let Some(fraction) = error.load_reached() {
        body["load_reached"] = json!(fraction);
    }
    if let Some(collapse) = error.collapse() {
        body["collapse_tension"] = json!(collapse.tension);
        body["collapse_place"] = json!(collapse.place);
        body["collapse_tendon"] = json!(collapse.tendon);
    }
    document(error.kind().status(), body)
}
