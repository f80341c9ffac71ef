//! One step of an ordinary differential equation, by Gragg's midpoint rule and Richardson's extrapolation.

use crate::mechanics::jets::Vector;

/// Each level raises the order by two.
const LEVELS: u32 = 7;

pub struct Step {
    pub end: Vector,
    /// By how much the next step may be longer.
    pub growth: f64,
}

/// Raises the order until `error`, of the last correction, is below 1. `None` if the step is too long.
pub fn step(
    rate: &mut impl FnMut(f64, &Vector) -> Option<Vector>,
    s: f64,
    h: f64,
    y: &Vector,
    error: impl Fn(&Vector, &Vector) -> f64,
) -> Option<Step> {
    let (first, mut table) = (rate(s, y)?, Vec::<Vector>::new());
    for level in 1..=LEVELS {
        // Changes from y, which round less than values do.
        let dt = h / f64::from(2 * level);
        let (mut before, mut now) = (y * 0.0, &first * dt);
        for i in 1..2 * level {
            before += rate(s + f64::from(i) * dt, &(y + &now))? * (2.0 * dt);
            std::mem::swap(&mut before, &mut now);
        }
        // Gragg's smoothing, which also looks at the step's end.
        now = (rate(s + h, &(y + &now))? * dt + before + now) * 0.5;
        for (k, earlier) in (1..).zip(&mut table) {
            let better = &now + (&now - &*earlier) / ((f64::from(level) / f64::from(level - k)).powi(2) - 1.0);
            *earlier = std::mem::replace(&mut now, better);
        }
        if let Some(lower) = table.last().filter(|_| level > 2) {
            let end = y + &now;
            if error(&(&now - lower), &end) <= 1.0 {
                return Some(Step { end, growth: [2.0, 1.3, 0.8][(level + 2).saturating_sub(LEVELS) as usize] });
            }
        }
        table.push(now);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_order_is_six() {
        let error = |h: f64| {
            let end = step(&mut |s, y| Some(y * s.cos()), 0.3, h, &Vector::repeat(1, 1.0), |_, _| 0.0).unwrap().end[0];
            (end - ((0.3 + h).sin() - 0.3f64.sin()).exp()).abs()
        };
        assert!(((error(0.1) / error(0.05)).log2() - 7.0).abs() < 0.4);
    }
}
