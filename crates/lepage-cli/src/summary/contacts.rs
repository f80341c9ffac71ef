//! The lines of a summary on what touches what.

use super::Summary;
use lepage::ContactState;

impl Summary<'_> {
    fn contact(&self, own: &ContactState) -> String {
        let (result, units) = (self.result, self.units);
        let (place, rod) = (
            |s: f64| units.length.one(s, result.length),
            |number: Option<usize>| Some(&result.rods.get(number?)?.name),
        );
        let on = rod(own.rod).map_or(String::new(), |name| format!("{name} "));
        let along = match own.from < own.to {
            true => format!("from s = {} to {}", place(own.from), place(own.to)),
            false => format!("at s = {}", place(own.s)),
        };
        let other = match own.obstacle {
            Some(number) => format!("obstacle {}", number + 1),
            None => format!(
                "{} at s = {}",
                rod(own.other_rod).map_or("itself", String::as_str),
                place(own.other_s.unwrap_or_default())
            ),
        };
        format!("{on}{along}, on {other}, with {}", units.force.one(own.normal_force, 0.0))
    }

    pub(super) fn contacts(&mut self) {
        let Some(contacts) = &self.result.contacts else { return };
        if contacts.is_empty() {
            self.line("contacts", "none".to_owned());
        }
        for (own, number) in contacts.iter().zip(1..).take(self.shown(contacts.len())) {
            self.line(&format!("contact {number}"), self.contact(own));
        }
        self.rest(contacts.len(), "contacts");
        let pressed = self.result.obstacles.iter().zip(1..).filter(|own| own.0.force != [0.0; 3]);
        pressed.for_each(|(own, number)| {
            self.line(&format!("obstacle {number} force"), self.units.force.list(&own.force))
        });
    }
}
