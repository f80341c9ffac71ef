//! The Casimirs of each factor, and whether the loads leave them alone.

use super::finding::{Finding, Quadratic, Quantity};
use crate::model::Factor;
use lepage_expr::{Syntax, print_number};
use lepage_lie::Kind;

fn written(form: &Quadratic) -> String {
    let term = |&(i, j, weight): &(usize, usize, f64)| {
        let size = Some(print_number(weight.abs(), Syntax::Text)).filter(|size| size != "1");
        let product = if i == j { format!("p[{}]^2", i + 1) } else { format!("p[{}]*p[{}]", i + 1, j + 1) };
        format!(" {} {}{product}", if weight < 0.0 { '-' } else { '+' }, size.map_or(String::new(), |size| size + "*"))
    };
    form.iter().map(term).collect::<String>().trim_start_matches(" + ").to_owned()
}

/// `products` names those of SE(3). `is_unloaded` says whether no load acts on that many of the factor's first strains.
pub fn find(factor: &Factor, is_alone: bool, products: [&str; 2], is_unloaded: impl Fn(usize) -> bool) -> Vec<Finding> {
    let (first, n) = (factor.strain.start, factor.strain.len());
    let product = |offset: usize| (first..first + 3).map(|i| (i, i + offset, 1.0)).collect::<Quadratic>();
    let casimirs = match factor.group.kind() {
        Kind::So3 => vec![("p.p", product(0), 3, "orientation")],
        Kind::Se3 => {
            vec![(products[0], product(0), 3, "position"), (products[1], product(3), 6, "position or the orientation")]
        }
        Kind::General => Vec::from_iter(factor.group.quadratic_casimir().map(|c| {
            let pairs = (0..n).flat_map(|i| (i..n).map(move |j| (i, j))).filter(|&pair| c[pair] != 0.0);
            let form = pairs.map(|(i, j)| (first + i, first + j, c[(i, j)] * if i == j { 1.0 } else { 2.0 }));
            ("C2", form.collect(), n, "configuration")
        })),
        _ => Vec::new(),
    };
    let finding = |(label, form, count, what): (&str, Quadratic, usize, &str)| {
        let which = match factor.group.kind() {
            Kind::General => format!("the Casimir {}", written(&form)),
            _ => "a Casimir".to_owned(),
        };
        Finding {
            name: if is_alone { label.to_owned() } else { format!("{label} of {}", factor.name) },
            quantity: is_unloaded(count).then_some(Quantity::Casimir(form)),
            reason: match is_unloaded(count) {
                true => format!("it is {which}, and no load acts on the {what}"),
                false => format!("it is {which}, but a load can act on the {what}"),
            },
        }
    };
    casimirs.into_iter().map(finding).collect()
}
