//! The colours of the rods of an assembly, and what a key calls them.

use crate::colour::Colour;

/// With more than this, colours would repeat.
pub const MOST_COLOURS: usize = 9;

/// What the copies of a part have in common: `leg` for `leg2`, and `rod` for `rod 7`.
fn family(name: &str) -> &str {
    name.trim_end_matches(|letter: char| letter.is_ascii_digit()).trim_end()
}

/// A label and a colour for each name. A few rods have their own, more have their family's, and many families are one.
pub fn looks(names: &[&str]) -> Vec<(String, Colour)> {
    if names.len() <= MOST_COLOURS {
        return names.iter().enumerate().map(|(number, &name)| (name.to_owned(), Colour::nth(number))).collect();
    }
    let mut families: Vec<(&str, usize)> = Vec::new();
    let mut numbers = Vec::new();
    for name in names {
        let number = families.iter().position(|own| family(own.0) == family(name)).unwrap_or(families.len());
        match families.get_mut(number) {
            Some((_, count)) => *count += 1,
            None if number < MOST_COLOURS => families.push((name, 1)),
            None => return vec![(format!("rod × {}", names.len()), Colour::BLUE); names.len()],
        }
        numbers.push(number);
    }
    let label = |(first, count)| if count > 1 { format!("{} × {count}", family(first)) } else { first.to_owned() };
    numbers.into_iter().map(|number| (label(families[number]), Colour::nth(number))).collect()
}
