//! The file format as a JSON Schema, made from the same lists of keys that the reader accepts.

use super::Problem;
use super::assembly::*;
use super::tables::*;
use super::{Contact, Obstacle};
use serde_json::{Map, Value, json};

const SINGLE: [(&str, Manual); 6] = [
    ("contact", Contact::MANUAL),
    ("assembly", Assembly::MANUAL),
    ("filament", Filament::MANUAL),
    ("environment", Environment::MANUAL),
    ("base", Base::MANUAL),
    ("tip", Tip::MANUAL),
];

const REPEATED: [(&str, Manual); 20] = [
    ("obstacle", Obstacle::MANUAL),
    ("rod", Rod::MANUAL),
    ("body", RigidBody::MANUAL),
    ("support", Support::MANUAL),
    ("segment", Segment::MANUAL),
    ("tube", Tube::MANUAL),
    ("load", Load::MANUAL),
    ("tendon", Tendon::MANUAL),
    ("chamber", Chamber::MANUAL),
    ("mass", Mass::MANUAL),
    ("magnet", Magnet::MANUAL),
    ("dipole", Dipole::MANUAL),
    ("marker", Marker::MANUAL),
    ("sensor", Sensor::MANUAL),
    ("factor", Factor::MANUAL),
    ("strand", Strand::MANUAL),
    ("energy", Energy::MANUAL),
    ("constraint", Constraint::MANUAL),
    ("tie", Tie::MANUAL),
    ("integral", Integral::MANUAL),
];

/// One of some words, in any case. An editor completes them from the list.
fn choice(words: &[&str]) -> Value {
    let any_case =
        |word: &&str| String::from_iter(word.chars().map(|own| format!("[{own}{}]", own.to_ascii_uppercase())));
    let pattern = format!("^({})$", Vec::from_iter(words.iter().map(any_case)).join("|"));
    json!({ "anyOf": [{ "enum": words }, { "type": "string", "pattern": pattern }] })
}

fn kind(table: &str, key: &str) -> Value {
    let defined = |name: &str| json!({ "allOf": [{ "$ref": format!("#/definitions/{name}") }] });
    match (table, key) {
        ("obstacle", "shape") => choice(&["plane", "sphere", "cylinder", "box", "channel", "mesh"]),
        ("obstacle", "normal" | "size" | "points") => defined("list"),
        ("obstacle", "file") => defined("data"),
        ("obstacle", "stiffness") => defined("number"),
        (_, "planar" | "follower" | "internal" | "load" | "rods" | "inside") => json!({ "type": "boolean" }),
        (_, "model") => choice(&["kirchhoff", "cosserat"]),
        ("tendon", "from" | "to") => self::table("anchor", &Anchor::MANUAL),
        ("assembly", "tip") | (_, "on") => json!({ "type": "string" }),
        (_, "center_of_mass" | "tip_forces") => defined("list"),
        ("base" | "body" | "support", "support") => choice(&["clamped", "pinned", "hinged", "free"]),
        ("tip", "support") => choice(&["free", "clamped", "pinned", "hinged", "ring"]),
        ("factor", "group") => json!({ "type": "string", "examples": ["SO(2)", "SO(3)", "SE(2)", "SE(3)", "R(3)"] }),
        (_, "name" | "factor") | ("factor", "strain") => json!({ "type": "string" }),
        ("tube", "curvature" | "rotation") | ("tendon", "stiffness") => defined("number"),
        (_, "base" | "tip" | "zero" | "rate" | "measures") => defined("value"),
        (_, "centerline") => defined("data"),
        (_, "curvature" | "stiffness" | "axial_stiffness" | "magnetization" | "gravity" | "magnetic_field")
        | (_, "position" | "rotation" | "turn" | "axis" | "slide" | "offset" | "strain" | "generators" | "inertia")
        | (_, "force" | "moment" | "force_per_length" | "moment_per_length") => defined("list"),
        _ => defined("number"),
    }
}

fn table(name: &str, manual: &Manual) -> Value {
    let property = |&(key, about): &(&str, &str)| {
        let mut kind = kind(name, key);
        kind["description"] = about.trim().into();
        (key.to_owned(), kind)
    };
    let properties: Map<String, Value> = manual.keys.iter().map(property).collect();
    json!({ "description": manual.about.trim(), "type": "object", "properties": properties, "additionalProperties": false })
}

impl Problem {
    /// A JSON Schema of the file format, with which editors complete and check keys.
    pub fn schema() -> String {
        let named = |about: &str, kind: &str| json!({ "description": about, "type": "object", "additionalProperties": { "$ref": format!("#/definitions/{kind}") } });
        let mut properties = json!({
            "parameters": named("Numbers that formulas can use, and that --set and the columns of a table change. A list is a vector of them.", "value"),
            "data": named("Tables for formulas to use: the path of a file, or columns by their headers.", "data"),
            "ranges": named("For each parameter, the least and the greatest value that it is meant to take.", "list"),
            "limits": named("Inequalities among the parameters, such as \"t1 <= t2\", which reach and fit keep to.", "number"),
            "definitions": named("Formulas with names, for other formulas to use. A name may have arguments.", "value"),
            "outputs": named("Formulas that are reported of each solution.", "value"),
        });
        let value = json!({ "$ref": "#/definitions/value" });
        let mut definitions = json!({
            "number": { "type": ["number", "string"] },
            "list": { "type": ["array", "string"], "items": value },
            "value": { "type": ["number", "string", "array"], "items": value },
            "data": { "type": ["string", "array", "object"], "items": value, "additionalProperties": { "type": "array" } },
        });
        for (name, manual) in &SINGLE {
            properties[name] = table(name, manual);
        }
        for (name, manual) in &REPEATED {
            let own = json!({ "$ref": format!("#/definitions/{name}") });
            definitions[name] = table(name, manual);
            properties[name] = json!({ "anyOf": [{ "type": "array", "items": own }, own] });
        }
        for name in OF_ROD {
            definitions["rod"]["properties"][name] = properties[name].clone();
        }
        let schema = json!({
            "$schema": "http://json-schema.org/draft-07/schema#",
            "title": "A Lepage problem",
            "type": "object",
            "properties": properties,
            "additionalProperties": false,
            "definitions": definitions,
        });
        format!("{schema:#}\n")
    }
}
