//! Triangles from STL, in text or binary, and from OBJ.

use crate::{Fault, Text};
use std::path::Path;

/// The corners of a triangle.
pub type Triangle = [[f64; 3]; 3];

/// The most that a mesh may have.
pub const MAX_TRIANGLES: usize = 2_000_000;

/// As text, those take about so much.
const MAX_MEGABYTES: u64 = 600;

/// A binary STL has a header and a count, and then a record for each triangle.
const HEADER: usize = 84;
const RECORD: usize = 50;

/// Reads a mesh. What the file holds decides its format, whatever its name.
pub fn read(path: &Path) -> Result<Vec<Triangle>, Fault> {
    let unreadable = |cause: &dyn std::fmt::Display| Fault(format!("cannot read {}: {cause}", path.display()));
    let metadata = path.metadata().map_err(|cause| unreadable(&cause))?;
    if !metadata.is_file() {
        return Err(unreadable(&"it is not a regular file"));
    } else if metadata.len() > MAX_MEGABYTES << 20 {
        return Err(unreadable(&format!("it is larger than the limit of {MAX_MEGABYTES} MB")));
    }
    parse(std::fs::read(path).map_err(|cause| unreadable(&cause))?).map_err(|cause| unreadable(&cause))
}

fn parse(bytes: Vec<u8>) -> Result<Vec<Triangle>, String> {
    let triangles = match binary(&bytes)? {
        Some(triangles) => triangles,
        None => {
            let text = Text::new(Box::new(std::io::Cursor::new(bytes)), None, None);
            from_text(&text.and_then(|text| text.whole(MAX_MEGABYTES)).map_err(|cause| cause.to_string())?)?
        }
    };
    match triangles.iter().position(|own| !own.as_flattened().iter().all(|x| x.is_finite())) {
        Some(number) => Err(format!("triangle {} has a coordinate that is not finite", number + 1)),
        None if triangles.is_empty() => Err("it has no triangles: a mesh is an STL or an OBJ file".to_owned()),
        None if triangles.len() > MAX_TRIANGLES => Err(too_many()),
        None => Ok(triangles),
    }
}

fn too_many() -> String {
    format!("it has more than the limit of {MAX_TRIANGLES} triangles")
}

/// `None` for text. Many programs begin a binary file with `solid` too, so the count tells: as text, it would be huge.
fn binary(bytes: &[u8]) -> Result<Option<Vec<Triangle>>, String> {
    let Some(&[a, b, c, d]) = bytes.get(HEADER - 4..HEADER) else { return Ok(None) };
    let (count, (records, _)) = (u32::from_le_bytes([a, b, c, d]) as usize, bytes[HEADER..].as_chunks::<RECORD>());
    let is_utf16 = [a, c] == [0, 0] && b != 0 && d != 0 || [b, d] == [0, 0] && a != 0 && c != 0;
    if d != 0 || (is_utf16 && count != records.len()) {
        return Ok(None);
    } else if records.len() < count {
        return Err(format!("it is cut short: it has {} of its {count} triangles", records.len()));
    }
    let triangle = |record: &[u8; RECORD]| {
        let numbers = record.as_chunks().0;
        [1, 2, 3].map(|corner| [0, 1, 2].map(|i| f64::from(f32::from_le_bytes(numbers[3 * corner + i]))))
    };
    // Some programs leave the count at zero.
    Ok(Some(records[..if count == 0 { records.len() } else { count }].iter().map(triangle).collect()))
}

fn from_text(text: &str) -> Result<Vec<Triangle>, String> {
    let (mut vertices, mut triangles, mut polygon) = (Vec::<[f64; 3]>::new(), Vec::new(), Vec::new());
    let joined = text.contains('\\').then(|| text.replace("\\\r\n", " ").replace("\\\n", " "));
    for (number, line) in (1..).zip(joined.as_deref().unwrap_or(text).lines()) {
        let mut words = line.split('#').next().unwrap_or_default().split_whitespace();
        let keyword = words.next().unwrap_or_default();
        let is = |word: &str| keyword.eq_ignore_ascii_case(word);
        let mut point = || {
            let coordinates =
                [(); 3].map(|()| words.next().and_then(|word| fast_float2::parse(word.replace(',', ".")).ok()));
            let [Some(x), Some(y), Some(z)] = coordinates else {
                return Err(format!("the vertex on line {number} has no three numbers"));
            };
            Ok([x, y, z])
        };
        if is("v") {
            vertices.push(point()?);
        } else if is("vertex") {
            polygon.push(point()?);
        } else if is("f") || is("endloop") {
            for word in words {
                let missing = || format!("the face on line {number} names the vertex `{word}`, which is not there");
                polygon.push(vertex(&vertices, word).ok_or_else(missing)?);
            }
            if polygon.len() < 3 {
                return Err(format!("the face that ends on line {number} has fewer than three corners"));
            }
            triangulate(&mut polygon, &mut triangles);
        }
        if triangles.len() > MAX_TRIANGLES {
            return Err(too_many());
        }
    }
    if polygon.is_empty() { Ok(triangles) } else { Err("it is cut short in its last triangle".to_owned()) }
}

/// One of an OBJ face: counted from 1, or back from the last, before any slash.
fn vertex(vertices: &[[f64; 3]], word: &str) -> Option<[f64; 3]> {
    let number: isize = word.split('/').next()?.parse().ok()?;
    let place =
        if number < 0 { vertices.len().checked_add_signed(number)? } else { (number as usize).checked_sub(1)? };
    vertices.get(place).copied()
}

/// Cuts ears off a polygon until it is empty. It need not be convex.
fn triangulate(polygon: &mut Vec<[f64; 3]>, triangles: &mut Vec<Triangle>) {
    let area = |[a, b, c]: Triangle| {
        [(1, 2), (2, 0), (0, 1)].map(|(i, j)| (b[i] - a[i]) * (c[j] - a[j]) - (b[j] - a[j]) * (c[i] - a[i]))
    };
    let fan = polygon[1..].windows(2).map(|pair| area([polygon[0], pair[0], pair[1]]));
    let normal = fan.fold([0.0; 3], |sum, own| [0, 1, 2].map(|i| sum[i] + own[i]));
    let turn = |triangle| area(triangle).iter().zip(normal).map(|(a, b)| a * b).sum::<f64>();
    while polygon.len() > 2 {
        let corner = |k: usize| [polygon.len() - 1, 0, 1].map(|step| polygon[(k + step) % polygon.len()]);
        let is_ear = |&k: &usize| {
            let ear @ [a, b, c] = corner(k);
            let is_within = |&p: &[f64; 3]| {
                !ear.contains(&p) && [[a, b, p], [b, c, p], [c, a, p]].map(turn).iter().all(|&own| own >= 0.0)
            };
            turn(ear) > 0.0 && !polygon.iter().any(is_within)
        };
        let k = (1..polygon.len()).find(is_ear).unwrap_or(0);
        triangles.push(corner(k));
        polygon.remove(k);
    }
    polygon.clear();
}

#[cfg(test)]
mod tests {
    use super::*;

    const ONE: Triangle = [[0.0, 0.0, 0.0], [1.5, 0.0, 0.0], [0.0, -2.0, 0.25]];

    #[test]
    fn each_format_gives_the_same_triangle() {
        let stl = "solid a\r\n facet normal 0 0 1\r\n outer loop\r\n VERTEX 0 0 0\r\n vertex 1.5E+00 0 0\r\n vertex 0 -2 0,25\r\n endloop\r\n endfacet\r\nendsolid";
        let obj = "# one\nv 0 0 0 1\nv 1.5 0 0\nvn 0 0 1\nv 0 -2 0.25\nf 1/1/1 -2//1 \\\n3\n";
        let mut binary = [b"solid".as_slice(), &[b' '; 75], &1u32.to_le_bytes(), &[0; 12]].concat();
        binary.extend(ONE.as_flattened().iter().flat_map(|&x| (x as f32).to_le_bytes()).chain([0, 0]));
        let wide = stl.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [stl.into(), obj.into(), binary.clone(), wide] {
            assert_eq!(parse(bytes), Ok(vec![ONE]));
        }
        assert!(parse(binary[..120].to_vec()).unwrap_err().contains("cut short"));
        assert!(parse(obj.replace("-2//1", "4").into()).unwrap_err().contains("not there"));
    }

    #[test]
    fn a_face_that_is_not_convex_keeps_its_area() {
        let triangles = parse("v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nf 1 2 3 4 5 6".into()).unwrap();
        let area = |[a, b, c]: &Triangle| ((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).abs() / 2.0;
        assert_eq!(triangles.iter().map(area).sum::<f64>(), 3.0);
    }
}
