//! Scenes whose geometry is known exactly.

use lepage::scene::Scene;
use serde_json::{Value, json};

/// A body on a circle of unit radius, which starts at `(0, y, 0)` along z and bends towards x.
pub fn arc(name: &str, outline: &str, size: [f64; 2], y: f64, length: f64) -> Value {
    let s: Vec<f64> = (0..=120).map(|i| length * f64::from(i) / 120.0).collect();
    json!({
        "name": name,
        "outline": outline,
        "position": s.iter().map(|s| [1.0 - s.cos(), y, s.sin()]).collect::<Vec<_>>(),
        "quaternion": s.iter().map(|s| [(s / 2.0).cos(), 0.0, (s / 2.0).sin(), 0.0]).collect::<Vec<_>>(),
        "size": vec![size; s.len()],
        "s": s,
    })
}

pub fn scene(bodies: &[Value], arrows: &[Value]) -> Scene {
    serde_json::from_value(json!({ "bodies": bodies, "tendons": [], "arrows": arrows, "mounts": [] })).unwrap()
}

/// Three tubes without sections, of which the innermost is the longest.
pub fn tubes() -> Scene {
    let tubes = [("inner", 1.5), ("middle", 1.0), ("outer", 0.5)];
    scene(&tubes.map(|(name, length)| arc(name, "unspecified", [0.0; 2], 0.0, length)), &[])
}

/// One arrow of each kind.
pub fn loaded() -> Scene {
    let kinds = [
        "force",
        "moment",
        "force-per-length",
        "moment-per-length",
        "magnet",
        "magnetization",
        "gravity",
        "magnetic-field",
    ];
    let arrow = |(i, kind): (usize, &&str)| {
        let s = 1.6 - 0.25 * i as f64;
        json!({ "kind": kind, "position": [1.0 - s.cos(), 0.0, s.sin()], "vector": [-s.cos(), 0.0, s.sin()] })
    };
    scene(&[arc("rod", "round", [0.01, 0.0], 0.0, 1.6)], &kinds.iter().enumerate().map(arrow).collect::<Vec<_>>())
}
